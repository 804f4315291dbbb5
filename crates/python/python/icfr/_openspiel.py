"""An OpenSpiel game as rules that the library compiles, and its policies as strategies."""

import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ._arguments import require

# Each state on the path holds its whole history, so memory grows with the square of the depth.
MOST_MOVES = 4_000
_CHANCE = -1
_NO_ACTION = -1
# What OpenSpiel's own algorithms enter for a player who has no legal action.
_IDLE_ACTION = 0
# So many states are kept for policies, beyond the first and last of each infoset.
_MORE_STATES = 50_000
# A policy that computes in single precision may differ so much between two states by rounding.
_ROUNDING = 1e-6

# What came before, and one more step: each player's observation or action as JSON, or nothing.
_History = tuple["_History", list[str]] | tuple[()]


class Node:
    """A node of the tree, in which the players of a simultaneous move take turns.

    They all share the state from before the move, so none can see what the others `chose`.
    `history` is kept only in a game without information-state strings.
    """

    __slots__ = (
        "actions", "chose", "depth", "history", "payoffs", "player", "probabilities", "state",
    )  # fmt: skip
    outcome = ""
    sources = ()

    def __init__(
        self, state: Any, depth: int, history: _History | None, chose: tuple[int, ...] = ()
    ) -> None:
        if depth > MOST_MOVES:
            raise ValueError(
                f"{state.get_game()}: the game is endless, or deeper than the limit of "
                f"{MOST_MOVES} moves for an OpenSpiel game"
            )
        self.state, self.depth, self.history = state, depth, history
        self.chose: tuple[int, ...] | None = None
        self.payoffs: Sequence[float] | None = None
        self.player: int | None = None
        self.actions: list[int] = []
        self.probabilities: list[float] = []
        if state.is_terminal():
            self.payoffs = list(state.returns())
        elif state.is_chance_node():
            for action, probability in state.chance_outcomes():
                self.actions.append(action)
                self.probabilities.append(probability)
        elif state.is_simultaneous_node():
            self.chose = _pass_idle_players(state, chose)
            if len(self.chose) < state.num_players():
                self.player = len(self.chose)
                self.actions = list(state.legal_actions(self.player))
            else:
                self.chose, self.actions, self.probabilities = self.chose[1:], [_NO_ACTION], [1.0]
        else:
            self.player = int(state.current_player())
            self.actions = list(state.legal_actions(self.player))
        if history is not None and not chose and self.payoffs is None:
            seen = map(state.observation_string, range(state.num_players()))
            self.history = history, [json.dumps(it, ensure_ascii=False) for it in seen]

    def child(self, index: int) -> "Node":
        if self.chose is None:
            action = self.actions[index]
            return Node(
                self.state.child(action), self.depth + 1, self._after({self.player: action})
            )
        chose = _pass_idle_players(self.state, (*self.chose, self.actions[index]))
        if len(chose) < self.state.num_players():
            return Node(self.state, self.depth, self.history, chose)
        state = self.state.clone()
        state.apply_actions([_IDLE_ACTION if it == _NO_ACTION else it for it in chose])
        return Node(state, self.depth + 1, self._after(dict(enumerate(chose))))

    def _after(self, moves: Mapping[int | None, int]) -> _History | None:
        if self.history is None:
            return None
        actions = (moves.get(player, _NO_ACTION) for player in range(self.state.num_players()))
        return self.history, ["" if action == _NO_ACTION else str(action) for action in actions]

    def infoset(self) -> str:
        assert self.player is not None
        if self.history is None:
            return str(self.state.information_state_string(self.player))
        steps, history = [], self.history
        while history:
            history, step = history
            steps.append(step[self.player])
        return f"[{', '.join(filter(None, reversed(steps)))}]"

    def own_bytes(self) -> int:
        """A guess, since Python cannot see into a state, which holds at least its history."""
        return 1000 + 32 * self.depth

    def other_actions(self) -> Exception:
        """The error for a node whose actions are not those of an earlier one of its infoset."""
        assert self.player is not None
        return ValueError(
            f"{self.state.get_game()}: player {self.player + 1}'s information state "
            f"{self.infoset()!r} has the legal actions {self.actions} in one place and others in "
            "another, so it leaves out something that they know. ICFR needs perfect recall"
        )

    def label(self, index: int) -> str:
        if self.player is None and self.chose is not None:
            return "nobody moves"
        mover = _CHANCE if self.player is None else self.player
        return str(self.state.action_to_string(mover, self.actions[index]))


def _pass_idle_players(state: Any, chose: tuple[int, ...]) -> tuple[int, ...]:
    while len(chose) < state.num_players() and not state.legal_actions(len(chose)):
        chose = (*chose, _NO_ACTION)
    return chose


def is_game(value: object) -> bool:
    """Without importing OpenSpiel, which whoever has one of its games has done."""
    return isinstance(value, getattr(sys.modules.get("pyspiel"), "Game", ()))


@contextmanager
def as_our_error(what: str) -> Iterator[None]:
    import pyspiel

    try:
        yield
    except pyspiel.SpielError as error:
        raise ValueError(f"{what}. OpenSpiel says: {str(error).strip()}") from error


class Rules:
    """The rules of `game`."""

    def __init__(self, game: Any) -> None:
        pyspiel = require("pyspiel", "openspiel", "Reading an OpenSpiel game")
        if not isinstance(game, pyspiel.Game):
            raise TypeError(f"expected a game from pyspiel.load_game, not {game!r}")
        kind = game.get_type()
        if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
            raise ValueError(f"{game} is a mean-field game, and icfr needs finitely many players")
        if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
            raise ValueError(f"{game} samples its chance moves, and icfr needs their probabilities")
        self._game = game
        self._history: _History | None = None if kind.provides_information_state_string else ()
        # Some games that have observations do not declare them.
        if self._history is not None and not kind.provides_observation_string:
            try:
                game.new_initial_state().observation_string(0)
            except (pyspiel.SpielError, NotImplementedError) as error:
                message = f"{game} has no strings of information states or observations"
                raise ValueError(f"{message} to define its infosets") from error

    def root(self) -> Node:
        return Node(self._game.new_initial_state(), 0, self._history)

    @cached_property
    def _infosets(self) -> list[dict[str, list[Node]]]:
        """Nodes of each infoset, in the order of their numbers.

        These take more memory than the game's tables, so they are found only for policies.
        """
        infosets: list[dict[str, list[Node]]] = [{} for _ in range(self._game.num_players())]
        waiting, room = [self.root()], _MORE_STATES
        while waiting:
            node = waiting.pop()
            if node.player is not None:
                nodes = infosets[node.player].setdefault(node.infoset(), [])
                # The later players of a simultaneous move have several nodes for one state.
                if not nodes or nodes[-1].state is not node.state:
                    if len(nodes) >= 2 and (room := room - 1) < 0:
                        nodes.pop()
                    nodes.append(node)
            waiting += map(node.child, reversed(range(len(node.actions))))
        return infosets

    def _each_players(self, policy: Any, name: str) -> Sequence[Any]:
        players = len(self._infosets)
        if isinstance(policy, Sequence):
            if len(policy) != players:
                raise ValueError(f"{name} is a list of {len(policy)}, for {players} players")
            return policy
        return [policy] * players

    def _key(self, table: Mapping[str, Any], node: Node, label: str) -> str:
        """Where `table` has the policy at `node`: under its label, or as `TabularPolicy` has it."""
        if self._history is None or label in table:
            return label
        if self._game.get_type().provides_observation_string:
            return str(node.state.observation_string(node.player))
        return str(node.state)

    def _ask(self, policy: Any, node: Node, label: str) -> dict[int, float]:
        import pyspiel

        if isinstance(policy, Mapping):
            return dict(policy.get(self._key(policy, node, label), ()))
        if isinstance(policy, pyspiel.Policy):
            # Subclasses hide this overload, the only one that serves a simultaneous move.
            return dict(pyspiel.Policy.get_state_policy(policy, node.state, node.player))
        if not hasattr(policy, "action_probabilities"):
            raise TypeError(f"expected an OpenSpiel policy or a dict, not {policy!r}")
        return dict(policy.action_probabilities(node.state, node.player))

    def _check_one_dict_serves(
        self, table: Mapping[str, Any], name: str, node: Node, label: str
    ) -> None:
        assert node.player is not None
        key = self._key(table, node, label)
        for other, infosets in enumerate(self._infosets):
            if other != node.player and any(
                first.actions != node.actions and self._key(table, first, own) == key
                for own, (first, *_) in infosets.items()
            ):
                raise ValueError(
                    f"{name}: one dict cannot serve this game, since players {other + 1} and "
                    f"{node.player + 1} have different legal actions at the same information state "
                    f"{key!r}. Pass a list with a dict for each player, or the policy itself"
                )

    def _check_states_agree(
        self, policy: Any, name: str, nodes: list[Node], label: str, chances: dict[int, float]
    ) -> None:
        for node in nodes[1:]:
            other = self._ask(policy, node, label)
            pairs = ((chances.get(it, 0), other.get(it, 0)) for it in chances.keys() | other.keys())
            if not all(math.isclose(*pair, abs_tol=_ROUNDING) for pair in pairs):
                assert node.player is not None
                raise ValueError(
                    f"{name} plays {_shown(chances)} after the actions {nodes[0].state.history()} "
                    f"and {_shown(other)} after {node.state.history()}, which player "
                    f"{node.player + 1} cannot tell apart: both are the infoset {label!r}. Make it "
                    "return probabilities that depend only on what that player knows"
                )

    def strategies(self, policy: Any, name: str) -> list[dict[int, list[float]]]:
        """`policy` as the `strategies` of a play file, less the infosets that it does not know."""
        strategies, policies = [], self._each_players(policy, name)
        for player, infosets in enumerate(self._infosets):
            strategy = {}
            for number, (label, nodes) in enumerate(infosets.items(), start=1):
                node = nodes[0]
                with as_our_error(f"{name} fails at player {player + 1}'s infoset {label!r}"):
                    chances = self._ask(policies[player], node, label)
                    for action, chance in chances.items():
                        if not 0 <= chance < 2 or (chance and action not in node.actions):
                            if isinstance(policy, Mapping):
                                self._check_one_dict_serves(policy, name, node, label)
                            raise ValueError(
                                f"{name} gives action {action!r} the probability {chance} at "
                                f"{label!r}, where player {player + 1}'s legal actions are "
                                f"{node.actions}"
                            )
                    self._check_states_agree(policies[player], name, nodes, label, chances)
                if chances:
                    strategy[number] = [float(chances.get(action, 0)) for action in node.actions]
            strategies.append(strategy)
        return strategies


def _shown(chances: dict[int, float]) -> dict[int, float]:
    return {int(action): float(chance) for action, chance in chances.items() if chance}
