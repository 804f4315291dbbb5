"""How far given play is from equilibrium."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Size, StrPath, as_path, limits, real
from ._game import Game, as_game
from ._tables import Layout, Vector

_Record = TypeVar("_Record")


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


def record(kind: type[_Record], found: dict[str, Any]) -> _Record:
    """A dataclass from the library's JSON, which may have more keys, and has null for no bound."""

    def frozen(value: Any) -> Any:
        if isinstance(value, dict):
            return record(Gaps, value)
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    wanted = [key for key in kind.__annotations__ if found[key] is not None]
    return kind(**{key: frozen(found[key]) for key in wanted})


def certificate(report: str, description: str) -> Certificate:
    found = json.loads(report) | {"description": description}
    largest = {key: max(it[key] for it in found["players"]) for key in _native.CONCEPTS}
    return record(Certificate, found | largest)


def verify(
    game: Game | StrPath,
    play: StrPath | None = None,
    *,
    uniform: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    max_memory: Size = None,
) -> Certificate:
    """Computes from scratch the gaps of the play file at `play`, or of uniform play.

    After `time_limit` seconds it raises `TimeoutError`. `max_memory` is the game's by default.
    """
    if uniform == (play is not None):
        raise ValueError("give either a play file or uniform=True")
    path = None if play is None else as_path("play", play)
    allowed = limits(max_memory, threads, time_limit)
    return certificate(*_native.verify(as_game(game, max_memory)._compiled, path, allowed))


def verify_policies(game: Any, policies: Any) -> Certificate:
    """Computes the gaps of an OpenSpiel policy, or of a list of `(weight, policy)` pairs.

    `game` is a `pyspiel.Game`, or what `Game.from_openspiel` made of one. A policy covers all the
    players. It is a `pyspiel.Policy`, an `open_spiel.python.policy.Policy`, or a dict from
    information-state strings to the probabilities of actions; or a list of those, one for each
    player. Weights are normalised.
    """
    is_mix = isinstance(policies, Sequence) and any(isinstance(it, Sequence) for it in policies)
    pairs = policies if is_mix else [(1.0, policies)]
    if not all(isinstance(pair, Sequence) and len(pair) == 2 for pair in pairs):
        raise TypeError("expected a policy, or a list of (weight, policy) pairs")
    weights = [real("a policy's weight", weight) for weight, _ in pairs]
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
    return certificate(*_native.verify_profiles(compiled._compiled, profiles))


class Evaluator:
    """Measures the gaps of profiles that come one at a time, in memory that does not grow."""

    def __init__(self, game: Game | StrPath) -> None:
        game = as_game(game)
        self._sums, self._layout = _native.Evaluator(game._compiled), Layout(game.num_sequences)
        self._is_empty = True

    def observe(self, profile: Sequence[ArrayLike], weight: float = 1.0) -> list[Vector]:
        """Adds `profile`, and returns each player's utilities against it, both as in `Learner`.

        An invalid profile or weight is refused, and leaves the evaluator as it was.
        """
        joined = self._layout.join("profile", profile)
        utilities = self._sums.observe(joined, real("weight", weight))
        self._is_empty = False
        return self._layout.split(utilities)

    @property
    def certificate(self) -> Certificate:
        """The gaps of the weighted average so far."""
        if self._is_empty:
            raise ValueError("the evaluator has seen no profile; call observe first")
        return certificate(*self._sums.certify())
