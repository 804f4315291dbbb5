"""A user's own game: a tree of nodes, or rules that give one node at a time."""

import gc
import reprlib
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeVar

from ._arguments import ArgumentError, by_player, listed, real, text, whole, wrong
from ._infosets import InfosetLabels, StartAgain
from ._labels import distinct, labels_of
from ._sources import Source, source

_Compiled = TypeVar("_Compiled")

_MOST_PLAYERS = 1000
# A message can say where an infoset was first met if it is among so many.
_REMEMBERED = 10_000
_END_MOVES = 10
# What `sys.getrefcount` says of a part with one owner: that, the list of parts, and the call.
_UNSHARED = 3
# What a node takes besides: its attributes, labels and path, and the library's copy of its turn.
_NODE_BYTES = 600

# The moves to a node: those to its parent, and its action's label and index.
Moves = tuple["Moves", str, int] | None


@dataclass(frozen=True, eq=False)
class Leaf:
    """The end of the game, with a payoff for each player. `label` names the outcome."""

    payoffs: Iterable[SupportsFloat]
    label: str = ""


@dataclass(frozen=True, eq=False)
class Chance:
    """A move of chance. An outcome maps to `(probability, node)`; in `Rules`, to a probability."""

    outcomes: Mapping[Any, Any]

    def __repr__(self) -> str:
        return f"Chance({_brief(self.outcomes)})"


@dataclass(frozen=True, eq=False)
class Decision:
    """A move of `player`: a number from 0, or a label. `infoset` is all that they know.

    It is any hashable value, and a player's nodes with equal `infoset` form one infoset. `actions`
    maps each action to its node; in `Rules`, it is a list of the actions.
    """

    player: int | str
    infoset: Hashable
    actions: Mapping[Any, "Leaf | Chance | Decision"] | Iterable[Any]

    def __repr__(self) -> str:
        return f"Decision({self.player!r}, {self.infoset!r}, {_brief(self.actions)})"


def _brief(moves: object) -> str:
    """Without the nodes below, which may be more than can be printed."""
    if not isinstance(moves, Mapping):
        return reprlib.repr(moves)
    return "{" + ", ".join(f"{move!r}: ..." for move in moves) + "}"


class Rules(ABC):
    """The rules of a finite game with perfect recall, for `Game.from_rules`.

    A state is any object. States are visited in no fixed order, and some more than once. If `next`
    or `turn` changes its state, `root` must make a new one each time, and compiling is slower.
    """

    #: How many players there are, or their labels.
    players: int | Sequence[str] = 2
    #: The game's name in results; by default, the class's.
    name: str | None = None

    @abstractmethod
    def root(self) -> Any:
        """The state before any move."""

    @abstractmethod
    def turn(self, state: Any) -> Leaf | Chance | Decision:
        """What happens in `state`."""

    @abstractmethod
    def next(self, state: Any, action: Any) -> Any:
        """The state after an action or an outcome of chance."""


def player_labels(players: object) -> list[str]:
    """From a number of players, or a list of their labels."""
    if hasattr(players, "__index__") and not isinstance(players, Iterable):
        count = whole("players", players, 1, _MOST_PLAYERS)
        return [f"Player {number}" for number in range(1, count + 1)]
    return [str(label) for label in listed("players", "a number or a list of labels", players)]


def count_players(tree: object) -> int:
    """How many payoffs the first leaf has. What is wrong on the way there is left to the walk."""
    seen = set()
    while isinstance(tree, Chance | Decision) and tree not in seen:
        seen.add(tree)
        below = tree.outcomes if isinstance(tree, Chance) else tree.actions
        first = next(iter(below.values()), None) if isinstance(below, Mapping) else None
        tree = first[-1] if isinstance(first, tuple | list) and first else first
    if isinstance(tree, Leaf) and hasattr(tree.payoffs, "__len__"):
        return min(max(1, tree.payoffs.__len__()), _MOST_PLAYERS)
    return _MOST_PLAYERS


class Walk:
    """A tree, as the library compiles it."""

    is_tree = True
    #: Whether the rules change a state, so that only the latest node's is still good.
    in_place = False

    def __init__(self, source: object, name: str, players: list[str]) -> None:
        self.source, self.name, self.players = source, name, players
        self.firsts: dict[Hashable, tuple[Sequence[Hashable], Moves]] = {}
        self._kinds: set[type] = set()
        self.infosets = [InfosetLabels(self._kinds) for _ in players]

    def compile(self, run: Callable[[], _Compiled]) -> _Compiled:
        """`run` has the library walk it. After `StartAgain`, call `restart` and then this again."""
        return run()

    def restart(self, cause: StartAgain) -> None:
        self.firsts.clear()
        self.infosets = [InfosetLabels(self._kinds) for _ in self.players]

    def root(self) -> "Node":
        return Node(self, self.source, None)

    def child(self, parent: "Node", index: int) -> "Node":
        return Node(self, parent.below[index], parent.path_to(index))

    def knows_again(self, node: "Node") -> object:
        """The node's infoset on a second visit."""
        return node.knows

    def player(self, player: object) -> int:
        if isinstance(player, str) and self.players.count(player) == 1:
            return self.players.index(player)
        if hasattr(player, "__index__") and 0 <= player.__index__() < len(self.players):
            return int(player.__index__())
        labels = reprlib.repr(self.players)
        raise wrong("the player", f"from 0 to {len(self.players) - 1} or one of {labels}", player)


class Node:
    """A node that has been checked as far as the library cannot."""

    def __init__(
        self, walk: Walk, turn: object, path: Moves, state: object = None, key: int = 0
    ) -> None:
        """Only rules have a `state`, and a `key`, which is a hash of the moves."""
        self._walk, self.path, self.state, self.key = walk, path, state, key
        self.payoffs: list[float] | None = None
        self.player: int | None = None
        self.probabilities: list[float] = []
        #: Those of the payoffs or probabilities.
        self.sources: list[Source] = []
        self.outcome = self._infoset = ""
        self.knows: object = None
        # In a tree, the nodes below; in rules, the user's actions.
        self.below: list[object] = []
        self.labels: list[str] = []
        #: What the library hashes, to see that an infoset's nodes have the same actions.
        self.actions: Sequence[Hashable] = []
        try:
            self._read(turn, is_tree=walk.is_tree)
        except ArgumentError as error:
            raise self._placed(error) from None

    def _placed(self, error: ArgumentError) -> ArgumentError:
        return ArgumentError(f"{self._walk.name}: {place(self.path)}: {error}")

    def _read(self, turn: object, *, is_tree: bool) -> None:
        if isinstance(turn, Leaf):
            payoffs = by_player("the payoffs", turn.payoffs, self._walk.players)
            self.payoffs = [self._number("a payoff", payoff) for payoff in payoffs]
            self.outcome = text("a leaf's label", turn.label)
        elif isinstance(turn, Chance):
            self._read_chance(turn.outcomes, is_tree=is_tree)
        elif isinstance(turn, Decision):
            self.player = self._walk.player(turn.player)
            self.knows = turn.infoset
            if not is_tree:
                actions = self.below = listed("the actions", "a list", turn.actions)
            elif isinstance(turn.actions, Mapping):
                actions, self.below = list(turn.actions), list(turn.actions.values())
            else:
                raise wrong("the actions", "a dict from each action to its node", turn.actions)
            self._label(actions)
        else:
            what = "the node" if is_tree else "what turn returns"
            raise wrong(what, "a Leaf, a Chance or a Decision", turn)

    def _read_chance(self, outcomes: object, *, is_tree: bool) -> None:
        wanted = "a pair (probability, node)" if is_tree else "its probability"
        if not isinstance(outcomes, Mapping):
            raise wrong("the outcomes", f"a dict from each outcome to {wanted}", outcomes)
        for outcome, entry in outcomes.items():
            if is_tree and not (isinstance(entry, tuple | list) and len(entry) == 2):
                raise wrong(f"the entry of {outcome!r}", wanted, entry)
            probability, below = entry if is_tree else (entry, outcome)
            self.probabilities.append(self._number(f"the probability of {outcome!r}", probability))
            self.below.append(below)
        self._label(list(outcomes))

    def _number(self, name: str, value: object) -> float:
        rounded = real(name, value)
        self.sources.append(source(name, value))
        return rounded

    def _label(self, actions: list[object]) -> None:
        self.actions = self.labels = labels_of(actions)
        if len(set(self.labels)) < len(actions):
            # Labels that differ only by a number would not show a change of order.
            self.actions = [it if isinstance(it, Hashable) else repr(it) for it in actions]
            self.labels = list(distinct(self.labels))

    def path_to(self, index: int) -> Moves:
        return self.path, self.labels[index], index

    def child(self, index: int) -> "Node":
        return self._walk.child(self, index)

    def label(self, index: int) -> str:
        return self.labels[index]

    def infoset(self) -> str:
        assert self.player is not None
        try:
            self._infoset = self._walk.infosets[self.player].of(self.knows, self._knows_again)
        except ArgumentError as error:
            raise self._placed(error) from None
        if len(self._walk.firsts) < _REMEMBERED:
            self._walk.firsts.setdefault((self.player, self._infoset), (self.actions, self.path))
        return self._infoset

    def _knows_again(self) -> object:
        return self._walk.knows_again(self)

    def own_bytes(self) -> int:
        """About what the node and its state take, less what they share with anything else."""
        total, owned = _NODE_BYTES, [self] if self._walk.in_place else [self, self.state]
        while owned:
            total += sum(map(sys.getsizeof, owned))
            parts = gc.get_referents(*owned)
            counts = list(map(sys.getrefcount, parts))
            owned = [it for it, count in zip(parts, counts, strict=True) if count <= _UNSHARED]
        return total

    def other_actions(self) -> Exception:
        """The error for a node whose actions are not those of an earlier one of its infoset."""
        assert self.player is not None
        first = self._walk.firsts.get((self.player, self._infoset))
        others = f"{first[0]} {place(first[1])}" if first else "others elsewhere"
        return ValueError(
            f"{self._walk.name}: {place(self.path)}: {self._walk.players[self.player]}'s infoset "
            f"{self._infoset!r} has the actions {self.actions} here, and {others}. Give its nodes "
            "the same actions in the same order, or different labels"
        )


def moves_of(path: Moves) -> list[tuple[str, int]]:
    moves = []
    while path is not None:
        path, action, index = path
        moves.append((action, index))
    return moves[::-1]


def place(path: Moves) -> str:
    """As the library's own messages have it."""
    moves = [
        f'"{action}"' if action.isprintable() else repr(action) for action, _ in moves_of(path)
    ]
    if (hidden := len(moves) - 2 * _END_MOVES) > 1:
        moves[_END_MOVES:-_END_MOVES] = [f"({hidden} more moves)"]
    return f"after {', '.join(moves)}" if moves else "at the root"
