"""The best equilibrium, and the payoffs of all equilibria."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, cast

import numpy

from . import _native
from ._arguments import (
    Size,
    StrPath,
    by_player,
    duration,
    listed,
    memory,
    note,
    real,
    real_or_none,
    text,
    warn,
    whole,
    whole_or_none,
    wrong,
)
from ._equilibrium import Equilibrium
from ._game import Game, as_game
from ._labels import distinct
from ._picture import Picture
from ._progress import Progress, observer

_Polygon = tuple[tuple[float, float], ...]
_CONCEPTS = ("efce", "efcce", "nfcce")
_APPROXIMATION = (
    ". A play with the gap {1:.2g} has the objective {0:.7g}, though no equilibrium need come near "
    "that; a larger max_gap accepts such a play"
)
_UNFINISHED = "A filled region is what was found, and its dotted outline all that the bounds allow."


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
    #: Whether the objective is within the tolerance of the bound, with a gap that `max_gap` allows.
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
    #: Whether the two polygons met within the tolerance.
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
        """The three regions in one figure."""
        regions = {concept.upper(): getattr(self, concept) for concept in _CONCEPTS}
        layers = [(name, it.corners, () if it.met else it.outline) for name, it in regions.items()]
        notes = [] if all(it.met for it in regions.values()) else [_UNFINISHED]
        title = f"Equilibrium payoffs of {self.game}"
        return Picture(_native.region_svg(title, self.players, layers, notes))

    def _repr_svg_(self) -> str:
        return self.picture().svg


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
    limit = duration("time_limit", time_limit)
    keywords = _keywords(text("concept", concept), tolerance, max_gap, limit, threads, max_memory)
    game = as_game(game, max_memory, progress)
    if weights is not None:
        weights = by_player("weights", weights, list(game.players))
        weights = list(map(_weight, weights))
    with _watching(progress, limit) as watch:
        found, stopped = _native.optimum(game._compiled, keywords, weights, bool(fair), watch)
        welfare, utilities, objective, bound, gap, exact, met, held, is_true, near = found
        play = Equilibrium(game, held)
        best = Optimum(welfare, tuple(utilities), objective, bound, gap, exact, met, play, is_true)
        _raise_if(stopped, best)
    if not met:
        other = "" if near is None else _APPROXIMATION.format(*near)
        warn(
            f"{game.name}: the search has not converged: the play has the objective "
            f"{objective:.7g} and the gap {gap:.2g}, and the bound is {bound:.7g}. Raise "
            "time_limit to go further" + other
        )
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
        raise wrong("players", wanted, players)
    limit, start, regions = duration("time_limit", time_limit), time.monotonic(), []
    with _watching(progress, limit) as watch:
        for done, concept in enumerate(_CONCEPTS):
            spent = timedelta(seconds=time.monotonic() - start)
            share = limit and max(limit - spent, timedelta()) / (len(_CONCEPTS) - done)
            keywords = _keywords(concept, tolerance, max_gap, share, threads, max_memory)
            found, stopped = _native.region(game._compiled, keywords, pair, watch)
            corners, outline = (tuple((x, y) for x, y in polygon) for polygon in found[:2])
            regions.append(Region(corners, outline, *found[2:]))
            if stopped is not None:
                raise stopped
    if not all(region.met for region in regions):
        message = (
            f"{game.name}: the regions are unfinished. Raise time_limit to go further, or accept "
            "approximate equilibria with max_gap"
        )
        warn(message)
    names = distinct(game.players)
    return PayoffRegion(game.name, (names[pair[0]], names[pair[1]]), *regions)


def _weight(value: object) -> float:
    """A `float32` is taken as it prints, since widening it would show digits that nobody meant."""
    weight = real("each of weights", value)
    return float(str(value)) if isinstance(value, numpy.float32) else weight


def _keywords(
    concept: str,
    tolerance: object,
    max_gap: object,
    limit: timedelta | None,
    threads: object,
    max_memory: Size,
) -> dict[str, object]:
    return {
        "concept": concept,
        "tolerance": real_or_none("tolerance", tolerance),
        "max_gap": real_or_none("max_gap", max_gap),
        "time_limit": limit,
        "threads": whole_or_none("threads", threads),
        "max_memory": memory(max_memory),
    }


@contextmanager
def _watching(
    progress: Progress, limit: timedelta | None
) -> Iterator[Callable[[float | None, float | None, float], None]]:
    """Shows the two ends of a search, and how much of its time is used."""
    start = time.monotonic()
    with observer(progress) as observe:

        def watch(objective: float | None, gap: float | None, bound: float) -> None:
            used = min(1.0, (time.monotonic() - start) / limit.total_seconds()) if limit else 0.0
            reached = "no play yet" if objective is None else f"reached {objective:.7g}"
            observe(used, None, gap, f"{reached}, bound {bound:.7g}")

        yield watch


def _raise_if(stopped: BaseException | None, best: Optimum) -> None:
    """To return after Ctrl-C would let the caller's loop go on."""
    if stopped is not None:
        stopped.__dict__["best"] = best
        note(stopped, f"The best so far is this exception's .best (sys.last_value.best): {best}")
        raise stopped
