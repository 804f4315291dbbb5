"""A compiled game."""

import os
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import StrPath, memory
from ._openspiel import Rules


@dataclass(frozen=True)
class Infoset:
    """What a player knows at a move, and what they can do.

    `number` is its key in `.efg` and play files. Labels that are empty or repeated get their
    number added, as in `"wait #2"`.
    """

    number: int
    label: str
    actions: tuple[str, ...]


class Game:
    """A checked, immutable game, from a built-in name or the path of an `.efg` or `.nfg` file.

    `max_memory` is the limit past which the game is refused: bytes, or a size such as `"16GB"`.
    """

    _compiled: _native.Game
    _rules: Rules | None = None

    def __init__(self, source: StrPath, *, max_memory: str | int | None = None) -> None:
        if not isinstance(source, str | os.PathLike):
            raise TypeError(
                f"expected a game's name or path, not {source!r}; "
                "convert an OpenSpiel game with icfr.Game.from_openspiel"
            )
        self._compiled = _native.Game.load(source, memory(max_memory))
        warn_of_notes(self._compiled)

    @classmethod
    def from_openspiel(cls, game: Any, *, max_memory: str | int | None = None) -> "Game":
        """Compiles a sequential or simultaneous `pyspiel.Game`.

        Its information-state strings are the infosets, and must have perfect recall.
        """
        rules = Rules(game)
        made = wrap(_native.Game.compile(rules, str(game), game.num_players(), memory(max_memory)))
        made._rules = rules
        return made

    @property
    def name(self) -> str:
        """The name in results: a built-in game's, a file's without its folder, or OpenSpiel's."""
        return self._compiled.name

    @property
    def players(self) -> tuple[str, ...]:
        """The players' labels."""
        return tuple(label for label, _, _ in self._compiled.players)

    @property
    def num_leaves(self) -> int:
        """How many terminal nodes the tree has."""
        return self._compiled.leaves

    @property
    def num_nodes(self) -> int:
        """How many nodes the tree has."""
        return self._compiled.nodes

    @property
    def num_infosets(self) -> tuple[int, ...]:
        """How many infosets each player has."""
        return tuple(infosets for _, infosets, _ in self._compiled.players)

    @property
    def num_sequences(self) -> tuple[int, ...]:
        """How many sequences each player has, the empty one included."""
        return tuple(sequences for _, _, sequences in self._compiled.players)

    def infosets(self) -> tuple[tuple[Infoset, ...], ...]:
        """Each player's infosets, parents first."""
        return tuple(self._infosets_of(player) for player in range(len(self.players)))

    def _infosets_of(self, player: int) -> tuple[Infoset, ...]:
        rows = self._compiled.infosets(player)
        labels = _distinct([label for _, label, _ in rows], [number for number, _, _ in rows])
        return tuple(
            Infoset(number, label, _distinct(actions, range(1, len(actions) + 1)))
            for (number, _, actions), label in zip(rows, labels, strict=True)
        )

    def export(self, path: StrPath) -> None:
        """Writes the game as an `.efg` file, in place of any file at `path`."""
        target = Path(path).resolve()
        # The file is renamed into place, which would replace a pipe or a device.
        if target.exists() and not target.is_file():
            raise FileExistsError(f"{path} exists and is not an ordinary file")
        self._compiled.export(target)

    def __repr__(self) -> str:
        return f"<icfr.Game {self.name}: {self.num_leaves} leaves, infosets {self.num_infosets}>"

    def __getstate__(self) -> tuple[str, bytes]:
        return self.name, self._compiled.to_bytes()

    def __setstate__(self, state: tuple[str, bytes]) -> None:
        self._compiled = _native.Game.from_bytes(*state)


def wrap(compiled: _native.Game) -> Game:
    game = Game.__new__(Game)
    game._compiled = compiled
    return game


def as_game(game: Game | StrPath, max_memory: str | int | None = None) -> Game:
    return game if isinstance(game, Game) else Game(game, max_memory=max_memory)


def warn_of_notes(compiled: _native.Game) -> None:
    for note in compiled.notes:
        warnings.warn(note, stacklevel=3)


def _distinct(labels: Sequence[str], numbers: Sequence[int]) -> tuple[str, ...]:
    counts = Counter(labels)
    distinct = []
    for label, number in zip(labels, numbers, strict=True):
        name = label
        if not label or counts[label] > 1:
            name = f"{label} #{number}".lstrip()
            while name in counts:
                name += f" #{number}"
        distinct.append(name)
    return tuple(distinct)
