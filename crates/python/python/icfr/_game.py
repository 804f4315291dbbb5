"""A compiled game."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy
from numpy.typing import ArrayLike

from . import _arguments, _native, _openspiel
from ._arguments import Size, StrPath, also, file_to_write, text_or_none, warn, whole, wrong
from ._infosets import StartAgain
from ._labels import distinct
from ._matrix import compile_arrays
from ._picture import Picture, svg_if_small
from ._progress import Progress, loading
from ._rules import RulesWalk
from ._tables import Tables
from ._tree import Chance, Decision, Leaf, Rules, Walk, count_players, player_labels

Recommendation = tuple[dict[str, str], ...]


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

    The `from_` methods make one of your own. In all, `max_memory` is the limit past which the game
    is refused: bytes, or a size such as `"16GB"`; `name` is its name in results; and `progress`
    says whether a long load is shown. The limit also holds for `verify` and for its equilibria.
    """

    _compiled: _native.Game
    _rules: _openspiel.Rules | None = None

    @also(name_or_path="source")
    def __init__(self, source: StrPath, *, max_memory: Size = None, progress: bool = True) -> None:
        if not isinstance(source, str | os.PathLike):
            raise TypeError(
                f"expected a game's name or path, not {type(source).__name__}; make an icfr.Game "
                "with from_arrays, from_tree, from_rules, from_gambit, from_nashpy, "
                "from_quantecon or from_openspiel"
            )
        if isinstance(source, str) and source.lstrip().startswith(("EFG 2 ", "NFG 1 ")):
            raise ValueError("this is the text of a game file; read it with Game.from_text")
        with loading(progress, max_memory) as load:
            self._compiled = _native.Game.load(source, load)
        warn_of_notes(self._compiled)

    @classmethod
    def from_arrays(
        cls,
        *payoffs: ArrayLike,
        players: Sequence[str] | None = None,
        actions: Sequence[Sequence[str]] | None = None,
        name: str = "game",
        max_memory: Size = None,
        progress: bool = True,
    ) -> "Game":
        """A matrix game, from an array for each player with an axis for each player's actions.

        Player 1's action is the first axis of every array. QuantEcon's arrays start with their own
        player's action, and would load as another game: use `from_quantecon`.

        Data frames and series are matched by their labels, which name the actions. One table whose
        cells hold a payoff for each player also serves. `players` has the players' labels, and
        `actions` a list of labels for each.
        """
        name = _arguments.text("name", name)
        with loading(progress, max_memory) as load:
            return wrap(compile_arrays(payoffs, players, actions, name, load))

    @classmethod
    def from_tree(
        cls,
        tree: Chance | Decision | Leaf,
        players: Sequence[str] | int | None = None,
        *,
        name: str = "game",
        max_memory: Size = None,
        progress: bool = True,
    ) -> "Game":
        """The game of a tree. A node may stand in many places. `players` has their labels."""
        labels = player_labels(count_players(tree) if players is None else players)
        walk = Walk(tree, _arguments.text("name", name), labels)
        return _compile(walk, name, labels, max_memory, progress)

    @classmethod
    def from_rules(cls, rules: Rules, *, max_memory: Size = None, progress: bool = True) -> "Game":
        """Compiles an instance of a subclass of `Rules`."""
        if not isinstance(rules, Rules):
            raise wrong("rules", "an instance of a subclass of icfr.Rules", rules)
        name = text_or_none("name", rules.name) or type(rules).__name__
        labels = player_labels(rules.players)
        return _compile(RulesWalk(rules, name, labels), name, labels, max_memory, progress)

    @classmethod
    def from_text(
        cls, text: str, *, name: str | None = None, max_memory: Size = None, progress: bool = True
    ) -> "Game":
        """Reads the text of an `.efg` or `.nfg` file. Its title is the default name."""
        text, name = _arguments.text("text", text), text_or_none("name", name)
        with loading(progress, max_memory) as load:
            compiled = _native.Game.parse(text, name, load)
        warn_of_notes(compiled)
        return wrap(compiled)

    @classmethod
    def from_gambit(cls, game: Any, *, name: str | None = None, max_memory: Size = None) -> "Game":
        """Converts a game of pygambit 16.3 or later: a tree as a tree, and a table as a table."""
        if not (hasattr(game, "to_efg") and hasattr(game, "to_nfg")):
            raise wrong("game", "a game of pygambit 16.3 or later", game)
        # Version 17 has a class for trees in place of the attribute.
        kinds = [kind.__name__ for kind in type(game).__mro__]
        is_tree = "ExtensiveGame" in kinds or getattr(game, "is_tree", False)
        text = game.to_efg() if is_tree else game.to_nfg()
        return cls.from_text(text, name=name, max_memory=max_memory)

    @classmethod
    def from_nashpy(cls, game: Any, **keywords: Any) -> "Game":
        """Converts a `nashpy.Game`. The keywords are those of `from_arrays`."""
        if not hasattr(game, "payoff_matrices"):
            raise wrong("game", "a nashpy.Game", game)
        return cls.from_arrays(*game.payoff_matrices, **keywords)

    @classmethod
    def from_quantecon(cls, game: Any, **keywords: Any) -> "Game":
        """Converts a `NormalFormGame` of QuantEcon. The keywords are those of `from_arrays`."""
        table = getattr(game, "payoff_profile_array", None)
        if table is None:
            raise wrong("game", "a quantecon.game_theory.NormalFormGame", game)
        return cls.from_arrays(*numpy.moveaxis(table, -1, 0), **keywords)

    @classmethod
    def from_openspiel(cls, game: Any, *, max_memory: Size = None, progress: bool = True) -> "Game":
        """Compiles a sequential or simultaneous `pyspiel.Game`.

        Its information-state strings are the infosets, and must have perfect recall. Without
        those, an infoset is a player's history of observations and actions.
        """
        rules = _openspiel.Rules(game)
        players = player_labels(game.num_players())
        with _openspiel.as_our_error(f"{game} fails as its tree is walked"):
            made = _compile(rules, str(game), players, max_memory, progress)
        made._rules = rules
        return made

    @property
    def name(self) -> str:
        """The name in results: a built-in game's, a file's without its folder, or OpenSpiel's."""
        return self._compiled.name

    @property
    def players(self) -> tuple[str, ...]:
        """The players' labels."""
        return tuple(label for label, _, _ in self._compiled.sizes)

    @property
    def num_leaves(self) -> int:
        """How many terminal nodes the tree has."""
        return self._compiled.num_leaves

    @property
    def num_nodes(self) -> int:
        """How many nodes the tree has."""
        return self._compiled.num_nodes

    @property
    def num_infosets(self) -> tuple[int, ...]:
        """How many infosets each player has."""
        return tuple(infosets for _, infosets, _ in self._compiled.sizes)

    @property
    def num_sequences(self) -> tuple[int, ...]:
        """How many sequences each player has, the empty one included."""
        return tuple(sequences for _, _, sequences in self._compiled.sizes)

    def infosets(self) -> tuple[tuple[Infoset, ...], ...]:
        """Each player's infosets, parents first."""
        return self._infosets

    @cached_property
    def _infosets(self) -> tuple[tuple[Infoset, ...], ...]:
        return tuple(self._infosets_of(player) for player in range(len(self.players)))

    def _infosets_of(self, player: int) -> tuple[Infoset, ...]:
        rows = self._compiled.infosets(player)
        labels = distinct([label for _, label, _ in rows], [number for number, _, _ in rows])
        return tuple(
            Infoset(number, label, distinct(actions))
            for (number, _, actions), label in zip(rows, labels, strict=True)
        )

    def tables(self, player: int) -> Tables:
        """The infosets and sequences of `player`, counted from 0, as arrays for a `Learner`."""
        tables = self._compiled.tables(whole("player", player, 0, len(self.players) - 1))
        return Tables(*(numpy.frombuffer(table, numpy.intp) for table in tables))

    def picture(self, *, tree: bool = False) -> Picture:
        """A small game's tree; of a matrix game, its table unless `tree`."""
        return Picture(self._compiled.svg(bool(tree)))

    def export(self, path: StrPath) -> None:
        """Writes the game as an `.efg` file, in place of any file at `path`."""
        warn(self._compiled.export(file_to_write(path)))

    def __repr__(self) -> str:
        return f"<icfr.Game {self.name}: {self.num_leaves} leaves, infosets {self.num_infosets}>"

    def _repr_svg_(self) -> str | None:
        return svg_if_small(self.picture)

    def __getstate__(self) -> tuple[str, bytes]:
        return self.name, self._compiled.to_bytes()

    def __setstate__(self, state: tuple[str, bytes]) -> None:
        self._compiled = _native.Game.from_bytes(*state)


def wrap(compiled: _native.Game) -> Game:
    game = Game.__new__(Game)
    game._compiled = compiled
    return game


def _compile(
    rules: Walk | _openspiel.Rules, name: str, players: list[str], max_memory: Size, progress: bool
) -> Game:
    with loading(progress, max_memory) as load:
        run = partial(_native.Game.compile, rules, name, players, load)
        while isinstance(rules, Walk):
            try:
                return wrap(rules.compile(run))
            except StartAgain as cause:
                rules.restart(cause)
        return wrap(run())


def as_game(game: Game | StrPath, max_memory: Size = None, progress: Progress = True) -> Game:
    if isinstance(game, Game):
        return game
    make = Game.from_openspiel if _openspiel.is_game(game) else Game
    return make(game, max_memory=max_memory, progress=bool(progress) and not callable(progress))


def warn_of_notes(compiled: _native.Game) -> None:
    for note in compiled.notes:
        warn(note)


def labelled(game: Game, drawn: Iterable[list[list[tuple[int, int]]]]) -> list[Recommendation]:
    """The library's draws in the game's labels."""
    return [
        tuple(
            {own[infoset].label: own[infoset].actions[action] for infoset, action in plan}
            for own, plan in zip(game.infosets(), plans, strict=True)
        )
        for plans in drawn
    ]
