"""Walks a user's `Rules`, and finds out by playing them again whether they change their states.

The first walk calls `next` on a state once for each action. That is right unless the rules change
something, in which case a node depends on which others were visited before it. So some nodes are
compared with a replay from a new root, and all with a second walk in the opposite order. After any
difference the game is compiled again with every state replayed, and a difference then is refused.
"""

from array import array
from collections.abc import Callable, Hashable
from time import process_time
from typing import Any, TypeVar

from ._arguments import note, warn
from ._infosets import StartAgain
from ._labels import label
from ._tree import Moves, Node, Rules, Walk, moves_of, place

_Compiled = TypeVar("_Compiled")

# After so many nodes, the sample thins out, so that it grows with the logarithm of the game.
_CLOSELY_WATCHED = 32
# A root may be slow to make. Past these seconds, the sample takes no longer than the walk.
_FREE_SECONDS = 0.05
# A leaf is asked so many times whether its payoffs vary.
_DRAWS = 20


class _ChangesStates(StartAgain):
    """A node differs from its replay."""


class RulesWalk(Walk):
    """`Rules`, as the library compiles them."""

    is_tree = False

    def __init__(self, rules: Rules, name: str, players: list[str]) -> None:
        super().__init__(rules, name, players)
        self.rules = rules
        self._latest: Node | None = None
        #: Whether `turn` draws payoffs at random, so that they cannot be compared.
        self._draws_payoffs = False
        #: The moves to the last node that the library asked for, and that node once it is made.
        self._asked: tuple[Moves, Node | None] = None, None
        #: Nodes as a replay gave them.
        self._sample: list[tuple[Moves, Hashable]] = []
        self._nodes = self._due = self._checksum = 0
        self._start, self._sampling_seconds = process_time(), 0.0

    def compile(self, run: Callable[[], _Compiled]) -> _Compiled:
        try:
            compiled = run()
        except StartAgain:
            raise
        except Exception:
            if not self.in_place and self._was_spoilt(*self._asked):
                raise self._differs(None) from None
            raise
        self._check_sample()
        try:
            is_same = self._backwards() == self._checksum
        except Exception:
            if self.in_place:
                raise
            is_same = False
        if not is_same:
            raise self._differs(None, "at some node")
        return compiled

    def restart(self, cause: StartAgain) -> None:
        super().restart(cause)
        self.in_place |= isinstance(cause, _ChangesStates)
        if self.in_place:
            self._check_sample()

    def _check_sample(self) -> None:
        """A change that lasts, once it is made, shows only against what came before it."""
        for path, behaviour in self._sample:
            self._check(path, behaviour)

    def root(self) -> Node:
        self._nodes = self._due = self._checksum = 0
        self._asked = None, None
        return self._count(self._new_root())

    def child(self, parent: Node, index: int) -> Node:
        self._asked = parent.path_to(index), None
        return self._count(self._step(parent, index))

    def knows_again(self, node: Node) -> object:
        return self._replay(node.path).knows

    def _count(self, node: Node) -> Node:
        self._asked = node.path, node
        self._nodes += 1
        self._checksum += self._hash(node)
        # A leaf shows the most, but a spoilt state may lead to none.
        if self._nodes >= self._due * (2 if node.payoffs is None else 1):
            self._due = self._nodes + 1 if self._nodes < _CLOSELY_WATCHED else self._nodes * 5 // 4
            self._add_to_sample(node)
        return node

    def _add_to_sample(self, node: Node) -> None:
        now = process_time()
        if self._sampling_seconds > _FREE_SECONDS + (now - self._start) / 2:
            return
        if self._hash(self._replay(node.path)) != self._hash(node):
            raise self._differs(node.path)
        self._sample.append((node.path, self._behaviour(node)))
        self._sampling_seconds += process_time() - now

    def _behaviour(self, node: Node) -> Hashable:
        # As bytes, a NaN equals itself, and is left for the library to refuse.
        payoffs = None if self._draws_payoffs else node.payoffs
        numbers = array("d", payoffs or node.probabilities).tobytes()
        return node.player, numbers, *node.labels

    def _hash(self, node: Node) -> int:
        # An infoset may be named after an address or a counter, which is worth no refusal.
        names = None if self.in_place else (label(node.knows), node.outcome)
        # Through text, since a sum of tuples' hashes may stay the same when entries trade places.
        return hash(str(hash((node.key, self._behaviour(node), names))))

    def _backwards(self) -> int | None:
        """The checksum of a walk that takes the last action first."""
        root = self._new_root()
        checksum, left = self._hash(root), self._nodes - 1
        waiting = [(root, index) for index in range(len(root.labels))]
        while waiting and left:
            node = self._step(*waiting.pop())
            checksum, left = checksum + self._hash(node), left - 1
            if node.labels:
                waiting += [(node, index) for index in range(len(node.labels))]
        return None if waiting else checksum

    def _new_root(self) -> Node:
        return self._node(self._ask(None, self.rules.root), None)

    def _node(self, state: object, path: Moves, key: int = 0) -> Node:
        self._latest = Node(self, self._ask(path, self.rules.turn, state), path, state, key)
        return self._latest

    def _step(self, parent: Node, index: int) -> Node:
        if self.in_place and self._latest is not parent:
            parent = self._check(parent.path, self._behaviour(parent))
        path = parent.path_to(index)
        state = self._ask(path, self.rules.next, parent.state, parent.below[index])
        return self._node(state, path, hash((parent.key, index)))

    def _replay(self, path: Moves) -> Node:
        node = self._new_root()
        for action, index in moves_of(path):
            if node.labels[index : index + 1] != [action]:
                raise self._differs(node.path)
            node = self._step(node, index)
        return node

    def _check(self, path: Moves, behaviour: Hashable) -> Node:
        """Replays a node that had this `behaviour`."""
        again = self._replay(path)
        if self._behaviour(again) != behaviour:
            raise self._differs(path)
        return again

    def _was_spoilt(self, path: Moves, node: Node | None) -> bool:
        """Whether the node at which the walk failed is another one when it is replayed."""
        try:
            again = self._replay(path)
        except Exception as error:
            return node is not None or isinstance(error, _ChangesStates)
        return node is None or self._hash(again) != self._hash(node)

    def _is_drawn(self, path: Moves) -> bool:
        """Whether these moves lead to one state whose payoffs vary."""
        state = self._ask(None, self.rules.root)
        try:
            for _, index in moves_of(path):
                below = Node(self, self.rules.turn(state), None, state, 0).below
                state = self.rules.next(state, below[index])
            leaves = [Node(self, self.rules.turn(state), path, state, 0) for _ in range(_DRAWS)]
        except Exception:
            return False
        return len({array("d", leaf.payoffs or ()).tobytes() for leaf in leaves}) > 1

    def _differs(self, path: Moves, where: str | None = None) -> Exception:
        if not self.in_place:
            return _ChangesStates()
        if not self._draws_payoffs and any(map(self._is_drawn, [path, *dict(self._sample)])):
            self._draws_payoffs, self._sample = True, []
            warn(
                f"{self.name}: turn gives other payoffs each time that it is asked, so the game "
                "has one draw of each. To get the same game again, draw them in __init__"
            )
            return _ChangesStates()
        return ValueError(
            f"{self.name}: {where or place(path)}: the same moves from a new root give another "
            "turn than before, so next or turn has changed something that root does not make anew. "
            "Let next change and return a copy.deepcopy of its state, and leave every random draw "
            "to a Chance, or make it in __init__"
        )

    def _ask(self, path: Moves, method: Callable[..., Any], *arguments: object) -> Any:
        try:
            return method(*arguments)
        except Exception as error:
            note(error, f"in {self.name}, {place(path)}")
            raise
