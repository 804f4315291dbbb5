"""An OpenSpiel game of all-pay auctions, in which a player with an empty purse has no legal bid."""

import pyspiel
from pyspiel import GameType


class State(pyspiel.State):
    def __init__(self, game: "Auction") -> None:
        super().__init__(game)
        self.purses, self.prize, self.rounds = game.rules
        self.bids: list[list[int]] = []

    def is_terminal(self) -> bool:
        return len(self.bids) == self.rounds

    def current_player(self) -> pyspiel.PlayerId:
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else pyspiel.PlayerId.SIMULTANEOUS

    def _legal_actions(self, player: int) -> list[int]:
        left = self.purses[player] - sum(bids[player] for bids in self.bids)
        return list(range(left + 1)) if left else []

    def _apply_actions(self, bids: list[int]) -> None:
        self.bids.append(list(bids))

    def _action_to_string(self, player: int, action: int) -> str:
        return f"bid {action}"

    def returns(self) -> list[float]:
        def gain(bids: list[int], own: int) -> float:
            return self.prize * (own == max(bids)) / bids.count(max(bids)) - own

        return [sum(gain(it, it[player]) for it in self.bids) for player in range(2)]

    def __str__(self) -> str:
        return str(self.bids)


class Observer:
    def __init__(self) -> None:
        self.tensor, self.dict = None, {}

    def set_from(self, state: State, player: int) -> None:
        pass

    def string_from(self, state: State, player: int) -> str:
        return f"{player} {state.bids}"


class Auction(pyspiel.Game):
    def __init__(self, purses: tuple[int, int], prize: int, rounds: int) -> None:
        kind = GameType(
            short_name="purses",
            long_name="Purses",
            dynamics=GameType.Dynamics.SIMULTANEOUS,
            chance_mode=GameType.ChanceMode.DETERMINISTIC,
            information=GameType.Information.PERFECT_INFORMATION,
            utility=GameType.Utility.GENERAL_SUM,
            reward_model=GameType.RewardModel.TERMINAL,
            max_num_players=2,
            min_num_players=2,
            provides_information_state_string=True,
            provides_information_state_tensor=False,
            provides_observation_string=True,
            provides_observation_tensor=False,
        )
        super().__init__(kind, pyspiel.GameInfo(max(purses) + 1, 0, 2, -99, 99, None, rounds), {})
        self.rules = purses, prize, rounds

    def new_initial_state(self) -> State:
        return State(self)

    def make_py_observer(self, *_: object) -> Observer:
        return Observer()
