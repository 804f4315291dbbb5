"""The best equilibrium, and the payoffs of all equilibria."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy

from . import _arguments, _native
from ._arguments import Limits, Size, StrPath, limits, listed, note, real_or_none, warn, whole
from ._certify import record
from ._equilibrium import Equilibrium
from ._game import Game, as_game
from ._labels import distinct
from ._picture import Picture
from ._progress import Progress, observer

_Polygon = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Optimum:
    """The best equilibrium that was found, and how much better any could be.

    `objective`, `welfare` and `utilities` are those of `equilibrium`, and only they are compared.
    """

    welfare: float
    utilities: tuple[float, ...]
    objective: float
    #: No exact equilibrium has a larger objective. It is always proven.
    bound: float = field(default=math.inf, compare=False)
    #: The concept's gap of `equilibrium`, from the evaluator.
    gap: float = field(default=math.inf, compare=False)
    #: Whether rational arithmetic confirmed that `objective` is the optimum.
    exact: bool = field(default=False, compare=False)
    #: Whether it has converged: to the tolerance of the bound, with a gap that `max_gap` allows.
    met: bool = field(default=False, compare=False)
    #: The play. Only a record that `optimum` did not make is without one.
    equilibrium: Equilibrium = field(default=cast(Any, None), compare=False, repr=False)
    #: Whether rounding explains the gap. Only then is the objective known to be an equilibrium's.
    within_rounding: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Region:
    """The utilities of two players over one concept's equilibria, between two convex polygons."""

    #: The hull of the equilibria that were found, counter-clockwise.
    corners: _Polygon
    #: What the proven bounds leave possible.
    outline: _Polygon
    #: Whether rational arithmetic confirmed every corner and edge.
    exact: bool
    #: Whether it has converged: the two polygons are within the tolerance of each other.
    met: bool


@dataclass(frozen=True)
class PayoffRegion:
    """What two `players` of a `game` can get in each kind of equilibrium."""

    game: str
    players: tuple[str, str]
    efce: Region
    efcce: Region
    nfcce: Region

    def picture(self) -> Picture:
        """The regions in one figure."""
        return Picture(_native.regions_svg(self.game, self.players, self))

    def _repr_svg_(self) -> str:
        return self.picture().svg


class Request:
    """What every search is given."""

    def __init__(self, tolerance: object, max_gap: object, allowed: Limits) -> None:
        self.tolerance = real_or_none("tolerance", tolerance)
        self.max_gap, self.limits = real_or_none("max_gap", max_gap), allowed


def optimum(
    game: Game | StrPath,
    concept: str = "efce",
    weights: Sequence[float] | None = None,
    *,
    fair: bool = False,
    tolerance: float | None = None,
    max_gap: float | None = None,
    time_limit: float | None = 30,
    threads: int | None = None,
    max_memory: Size = None,
    progress: Progress = True,
) -> Optimum:
    """Finds the best `"efce"`, `"efcce"` or `"nfcce"` of any game.

    It maximises the sum of the utilities under `weights`, one for each player and 1 by default, or
    with `fair`, the least utility. It stops once the proven bound is within `tolerance` of the
    objective, or with a warning after `time_limit` seconds. After Ctrl-C, the exception's `best` is
    the best so far.

    A play with a small gap can be far better than any equilibrium, so the answer is one whose gap
    is only rounding, if any is found. `max_gap` accepts a play with a gap up to that instead.
    """
    if weights is not None and fair:
        raise ValueError("give weights or fair=True, not both")
    concept = _arguments.text("concept", concept)
    request = Request(tolerance, max_gap, limits(max_memory, threads, time_limit))
    game = as_game(game, max_memory, progress)
    if weights is not None:
        weights = list(map(_weight, _arguments.by_player("weights", weights, list(game.players))))
    with observer(progress) as observe:
        (figures, held), warning, stopped = _native.optimum(
            game._compiled, request, concept, weights, bool(fair), observe
        )
        best = record(Optimum, json.loads(figures) | {"equilibrium": Equilibrium(game, held)})
        # To return after Ctrl-C would let the caller's loop go on.
        if stopped is not None:
            stopped.__dict__["best"] = best
            where = "this exception's .best (sys.last_value.best)"
            note(stopped, f"The best so far is {where}: {best}")
            raise stopped
    warn(warning)
    return best


def payoff_region(
    game: Game | StrPath,
    players: Sequence[int] = (0, 1),
    *,
    tolerance: float | None = None,
    max_gap: float | None = None,
    time_limit: float | None = 30,
    threads: int | None = None,
    max_memory: Size = None,
    progress: Progress = True,
) -> PayoffRegion:
    """Finds the utilities that two `players`, counted from 0, can get in each kind of equilibrium.

    `tolerance` is a share of a region's size, and `time_limit` is for all three.
    """
    game, wanted = as_game(game, max_memory, progress), "two different players, counted from 0"
    last = len(game.players) - 1
    pair = [whole("each of players", it, 0, last) for it in listed("players", wanted, players)]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise _arguments.wrong("players", wanted, players)
    request = Request(tolerance, max_gap, limits(max_memory, threads, time_limit))
    with observer(progress) as observe:
        found, warning, stopped = _native.payoff_regions(game._compiled, request, pair, observe)
        if stopped is not None:
            raise stopped
    warn(warning and f"{game.name}: {warning}")
    names = distinct(game.players)
    regions = {concept: record(Region, it) for concept, it in json.loads(found).items()}
    return PayoffRegion(game.name, (names[pair[0]], names[pair[1]]), **regions)


def _weight(value: object) -> float:
    """A `float32` is taken as it prints, since widening it would show digits that nobody meant."""
    weight = _arguments.real("each of weights", value)
    return float(str(value)) if isinstance(value, numpy.float32) else weight
