"""An equilibrium as a value: what it comes to, and what can be done with it."""

import math
import random
import sys
import tempfile
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy

from . import _native
from ._arguments import (
    ArgumentError,
    Size,
    StrPath,
    as_path,
    data_frame,
    file_to_write,
    limits,
    real_or_none,
    whole,
)
from ._certify import Certificate, certificate
from ._game import Game, Recommendation, as_game, labelled
from ._labels import distinct
from ._mediator import Mediator
from ._picture import Picture, svg_if_small
from ._tables import Layout, Vector

if TYPE_CHECKING:
    import pandas


class Equilibrium:
    """Weighted profiles of a game: the mediator draws one, and recommends its moves.

    It comes from `optimum`, `Result.equilibrium` or `Equilibrium.load`. How near to an equilibrium
    it is, `certificate` says. `len` gives the number of profiles. Its tables are computed from all
    of them, not sampled.
    """

    #: If `compress` returned it, the most that a player's utility changed.
    utility_shift: float | None = None
    # The play file that it was read or compressed from.
    _file: Path | None = None

    def __init__(self, game: Game, held: _native.Equilibrium) -> None:
        if not (isinstance(game, Game) and isinstance(held, _native.Equilibrium)):
            raise ArgumentError(
                "an Equilibrium cannot be made from a table of probabilities. Get one from "
                "optimum(game).equilibrium, Result.equilibrium() or Equilibrium.load(game, path). "
                "To measure the gaps of a table, give an Evaluator each cell as a pure profile, "
                "with the cell's probability as its weight"
            )
        self._game, self._held = game, held

    @classmethod
    def load(cls, game: Game | StrPath, path: StrPath, *, max_memory: Size = None) -> "Equilibrium":
        """Reads a play file of `game`."""
        game, path = as_game(game, max_memory), as_path("path", path)
        play = cls(game, _native.Equilibrium.load(game._compiled, path, limits(max_memory)))
        play._file = path.resolve()
        return play

    def save(self, path: StrPath) -> None:
        """Writes a play file, in place of any file at `path`."""
        target = file_to_write(path)
        self._held.save(target, target == self._file)

    @property
    def game(self) -> Game:
        """The game that it is for."""
        return self._game

    @cached_property
    def certificate(self) -> Certificate:
        """Its gaps and utilities, from the evaluator."""
        return certificate(*self._held.certify())

    @property
    def weights(self) -> Vector:
        """The probability of each profile."""
        weights = numpy.frombuffer(self._held.weights())
        weights /= weights.max()
        weights /= weights.sum()
        return weights

    def profile(self, index: int) -> list[Vector]:
        """One profile, in the form that `Learner.recommend` returns."""
        joined = self._held.profile(whole("index", index, 0, len(self) - 1))
        return Layout(self._game.num_sequences).split(joined)

    def outcomes(self, most: int | None = None) -> "pandas.DataFrame":
        """How the game can end when all obey, the likeliest first, with each player's payoff."""
        columns = ["probability", "outcome"]
        players = distinct(self._game.players, taken=columns)
        ends = self._held.outcomes(sys.maxsize if most is None else whole("most", most))
        rows = [(probability, outcome, *payoffs) for probability, outcome, payoffs in ends]
        return data_frame("Equilibrium.outcomes", rows, [*columns, *players])

    def recommendations(self) -> "pandas.DataFrame":
        """How often each action is recommended, at each infoset that has a choice.

        `reached` is the probability that play gets there when all obey, and `probability` is given
        that it does. If it never does, that is given only that the player's earlier recommendations
        lead there, and NaN if they never do.
        """
        rows: list[tuple[str, str, float, str, float]] = []
        players = zip(distinct(self._game.players), self._game.infosets(), strict=True)
        for player, (name, infosets) in enumerate(players):
            for at, reached, probabilities in self._held.advice(player):
                label, actions = infosets[at].label, infosets[at].actions
                shares = zip(actions, probabilities or [math.nan] * len(actions), strict=True)
                rows += [(name, label, reached, action, share) for action, share in shares]
        columns = ["player", "infoset", "reached", "action", "probability"]
        return data_frame("Equilibrium.recommendations", rows, columns)

    def joint(self) -> Vector:
        """The probability of each cell of a matrix game, with an axis for each player."""
        table = self._held.joint()
        if table is None:
            raise ValueError(
                f"{self._game.name} is not a matrix game, in which each player moves once and "
                "sees nothing; use outcomes() or recommendations()"
            )
        return numpy.reshape(table[1], table[0])

    def sample(self, count: int = 1, random_seed: int | None = None) -> list[Recommendation]:
        """Draws `count` independent recommendations.

        Each has a plan for each player: a dict from the label of every infoset that the plan can
        reach to the label of its action.
        """
        return labelled(self._game, self._draw(whole("count", count), generator(random_seed)))

    def mediator(self, random_seed: int | None = None) -> Mediator:
        """Draws a recommendation, and reveals it move by move during one play of the game."""
        source = generator(random_seed)
        return Mediator(self._game, self._draw(1, source)[0], source)

    @cached_property
    def _totals(self) -> list[float]:
        return list(self.weights.cumsum())

    def _draw(self, count: int, source: random.Random) -> list[list[list[tuple[int, int]]]]:
        profiles = source.choices(range(len(self)), cum_weights=self._totals, k=count)
        return self._held.draw([source.getrandbits(64) for _ in profiles], profiles)

    def compress(
        self,
        gap: float | None = None,
        *,
        pure: bool = False,
        free_utilities: bool = False,
        time_limit: float | None = None,
        threads: int | None = None,
        max_memory: Size = None,
    ) -> "Equilibrium":
        """One with few profiles and an EFCE gap of at most `gap`, by default 1.5 times its own.

        No player's utility changes by more than `gap` either, unless `free_utilities`; the result's
        `utility_shift` is the largest change. With `pure`, pure plans stay pure. If the bound is
        out of reach, the error says what is not. The limits are as in `verify`.
        """
        gap, allowed = real_or_none("gap", gap), limits(max_memory, threads, time_limit)
        held, shift = self._held.compress(gap, bool(pure), bool(free_utilities), allowed)
        small = Equilibrium(self._game, held)
        small.utility_shift, small._file = shift, self._file
        return small

    def picture(self, *, tree: bool = False) -> Picture:
        """The probabilities on a small game's tree; of a matrix game, a heat map unless `tree`."""
        # A game that is too large is refused before the evaluator is put to work.
        self._game.picture(tree=tree)
        return Picture(self._held.svg(self.certificate.efce, bool(tree)))

    def __len__(self) -> int:
        return len(self._held)

    def __repr__(self) -> str:
        profiles = f"{len(self)} profile{'s' * (len(self) != 1)}"
        gap = f"EFCE gap {self.certificate.efce:.3g}"
        return f"<icfr.Equilibrium of {self._game.name}: {profiles}, {gap}>"

    def __str__(self) -> str:
        return f"{self!r}\n{self._held.describe() or ''}".rstrip()

    def _repr_svg_(self) -> str | None:
        return svg_if_small(self.picture)

    def __deepcopy__(self, _: object) -> "Equilibrium":
        return self

    def __getstate__(self) -> tuple[Game, bytes]:
        with tempfile.TemporaryDirectory(prefix="icfr-") as folder:
            self.save(path := Path(folder) / "play.jsonl")
            return self._game, path.read_bytes()

    def __setstate__(self, state: tuple[Game, bytes]) -> None:
        self._game, play = state
        with tempfile.TemporaryDirectory(prefix="icfr-") as folder:
            (path := Path(folder) / "play.jsonl").write_bytes(play)
            # It has passed whatever limit its maker set.
            self._held = Equilibrium.load(self._game, path, max_memory=2**63)._held


def generator(random_seed: Any) -> random.Random:
    """From all that `random` takes as a seed, and numpy's whole numbers."""
    if random_seed is None or isinstance(random_seed, int | float | str | bytes | bytearray):
        return random.Random(random_seed)
    return random.Random(whole("random_seed", random_seed))
