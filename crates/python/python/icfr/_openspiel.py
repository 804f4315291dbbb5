"""An OpenSpiel game as rules that the library compiles, and its policies as strategies."""

from collections.abc import Mapping, Sequence
from typing import Any

from ._arguments import require

# Each state on the path holds its whole history, so memory grows with the square of the depth.
MOST_MOVES = 4_000
_CHANCE = -1
_NO_ACTION = -1


class Node:
    """A node of the tree, in which the players of a simultaneous move take turns.

    They all share the state from before the move, so none can see what the others `chose`.
    """

    __slots__ = ("actions", "chose", "depth", "payoffs", "player", "probabilities", "state")

    def __init__(self, state: Any, depth: int, chose: tuple[int, ...] = ()) -> None:
        if depth > MOST_MOVES:
            raise ValueError(
                f"{state.get_game()}: the game is endless, or deeper than the limit of "
                f"{MOST_MOVES} moves for an OpenSpiel game"
            )
        self.state, self.depth = state, depth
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
            self.player = min(len(self.chose), state.num_players() - 1)
            self.actions = list(state.legal_actions(self.player))
        else:
            self.player = int(state.current_player())
            self.actions = list(state.legal_actions(self.player))

    def child(self, index: int) -> "Node":
        if self.chose is None:
            return Node(self.state.child(self.actions[index]), self.depth + 1)
        chose = _pass_idle_players(self.state, (*self.chose, self.actions[index]))
        if len(chose) < self.state.num_players():
            return Node(self.state, self.depth, chose)
        state = self.state.clone()
        state.apply_actions(list(chose))
        return Node(state, self.depth + 1)

    def label(self, index: int) -> str:
        mover = _CHANCE if self.player is None else self.player
        return str(self.state.action_to_string(mover, self.actions[index]))


def _pass_idle_players(state: Any, chose: tuple[int, ...]) -> tuple[int, ...]:
    while len(chose) < state.num_players() and not state.legal_actions(len(chose)):
        chose = (*chose, _NO_ACTION)
    return chose


class Rules:
    """The rules of `game`. Compiling them leaves a node of each infoset, to ask policies about."""

    def __init__(self, game: Any) -> None:
        require("pyspiel", "openspiel", "Reading an OpenSpiel game")
        import pyspiel

        if not isinstance(game, pyspiel.Game):
            raise TypeError(f"expected a game from pyspiel.load_game, not {game!r}")
        kind = game.get_type()
        if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
            raise ValueError(f"{game} is a mean-field game, and icfr needs finitely many players")
        if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
            raise ValueError(f"{game} samples its chance moves, and icfr needs their probabilities")
        if not kind.provides_information_state_string:
            raise ValueError(f"{game} has no information-state strings to define its infosets")
        self._game = game
        # For each player, in the order of the infosets' numbers.
        self._infosets: list[dict[str, Node]] = [{} for _ in range(game.num_players())]

    def root(self) -> Node:
        return Node(self._game.new_initial_state(), 0)

    def infoset(self, node: Node) -> str:
        assert node.player is not None
        label = str(node.state.information_state_string(node.player))
        first = self._infosets[node.player].setdefault(label, node)
        # The compiler checks recall, but sees only how many actions there are.
        if first.actions != node.actions:
            raise ValueError(
                f"{self._game}: player {node.player + 1}'s information state {label!r} has the "
                f"legal actions {first.actions} in one place and {node.actions} in another, so it "
                "leaves out something that they know. ICFR needs perfect recall"
            )
        return label

    def strategies(self, policy: Any, name: str) -> list[dict[int, list[float]]]:
        """`policy` as the `strategies` of a play file, less the infosets that it does not know."""
        strategies = []
        for player, infosets in enumerate(self._infosets):
            strategy = {}
            for number, (label, node) in enumerate(infosets.items(), start=1):
                chances = _ask(policy, node.state, player, label)
                for action, chance in chances.items():
                    if not 0 <= chance < 2 or (chance and action not in node.actions):
                        raise ValueError(
                            f"{name} gives action {action!r} the probability {chance} at {label!r}"
                            f", where player {player + 1}'s legal actions are {node.actions}"
                        )
                if chances:
                    strategy[number] = [float(chances.get(action, 0)) for action in node.actions]
            strategies.append(strategy)
        return strategies


def _ask(policy: Any, state: Any, player: int, label: str) -> dict[int, float]:
    import pyspiel

    if isinstance(policy, Mapping):
        return dict(policy.get(label, ()))
    if isinstance(policy, pyspiel.Policy):
        # Subclasses hide this overload, the only one that serves a simultaneous move.
        return dict(pyspiel.Policy.get_state_policy(policy, state, player))
    if not hasattr(policy, "action_probabilities"):
        raise TypeError(f"expected an OpenSpiel policy or a dict, not {policy!r}")
    return dict(policy.action_probabilities(state, player))
