"""How far given play is from equilibrium, and how good an equilibrium can be."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._arguments import StrPath
from ._game import Game, as_game


@dataclass(frozen=True)
class Gaps:
    """The most that one player gains by each kind of deviation, and their expected payoff."""

    efce: float
    efcce: float
    nfcce: float
    utility: float


@dataclass(frozen=True)
class Certificate:
    """The gaps of a distribution over profiles: the largest among the players, and each one's.

    `description` says in the game's labels who gains by deviating, and how.
    """

    efce: float
    efcce: float
    nfcce: float
    players: tuple[Gaps, ...]
    description: str = field(repr=False)


@dataclass(frozen=True)
class Optimum:
    """What the players get in an optimal equilibrium. `objective` is the weighted sum."""

    welfare: float
    utilities: tuple[float, ...]
    objective: float


def _certificate(report: str, description: str) -> Certificate:
    players = tuple(
        Gaps(player["efce"], player["efcce"], player["nfcce"], player["utility"])
        for player in json.loads(report)["players"]
    )
    return Certificate(
        max(gaps.efce for gaps in players),
        max(gaps.efcce for gaps in players),
        max(gaps.nfcce for gaps in players),
        players,
        description,
    )


def verify(
    game: Game | StrPath, play: StrPath | None = None, *, uniform: bool = False
) -> Certificate:
    """Computes from scratch the gaps of the play file at `play`, or of uniform play."""
    if uniform == (play is not None):
        raise ValueError("give either a play file or uniform=True")
    return _certificate(*_native.verify(as_game(game)._compiled, play))


def verify_policies(game: Any, policies: Any) -> Certificate:
    """Computes the gaps of an OpenSpiel policy, or of a list of `(weight, policy)` pairs.

    `game` is a `pyspiel.Game`, or what `Game.from_openspiel` made of one. A policy covers all the
    players. It is a `pyspiel.Policy`, an `open_spiel.python.policy.Policy`, or a dict from
    information-state strings to the probabilities of actions. Weights are normalised.
    """
    pairs = policies if isinstance(policies, Sequence) else [(1.0, policies)]
    if not all(isinstance(pair, Sequence) and len(pair) == 2 for pair in pairs):
        raise TypeError("expected a policy, or a list of (weight, policy) pairs")
    weights = [float(weight) for weight, _ in pairs]
    if not (all(0 <= weight < math.inf for weight in weights) and any(weights)):
        raise ValueError("the weights must be finite, at least 0, and not all 0")
    compiled = game if isinstance(game, Game) else Game.from_openspiel(game)
    rules = compiled._rules
    if rules is None:
        raise ValueError(
            "policies need OpenSpiel's states, which only a Game straight from "
            "Game.from_openspiel has; pass the pyspiel.Game"
        )
    largest = max(weights)
    names = (f"policy {number}" for number in range(1, len(pairs) + 1))
    profiles = (
        (name, weight / largest, json.dumps(rules.strategies(policy, name)))
        for name, weight, (_, policy) in zip(names, weights, pairs, strict=True)
        if weight / largest > 0
    )
    return _certificate(*_native.verify_profiles(compiled._compiled, profiles))


def optimum(
    game: Game | StrPath, concept: str = "efce", *, weights: tuple[float, float] = (1.0, 1.0)
) -> Optimum:
    """Finds the best `"efce"`, `"efcce"` or `"nfcce"` of a two-player game without chance.

    It maximises the sum of the utilities under `weights`; `(-1, -1)` gives the worst welfare.
    """
    welfare, utilities, objective = _native.optimum(as_game(game)._compiled, concept, weights)
    return Optimum(welfare, tuple(utilities), objective)
