"""Trees and rules whose infosets, actions and states are the user's own objects."""

import copy
import os
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pytest

import icfr
from icfr import Chance, Decision, Game, Leaf
from own import Kuhn

END = Leaf([0])


@dataclass(frozen=True)
class Secret:
    value: object = field(repr=False)


def guessing(*infosets: object) -> Game:
    """Chance picks one of `infosets`, and the player wins 1 by saying which."""

    def guess(truth: int) -> Decision:
        guesses = {it: Leaf([it == truth]) for it in range(len(infosets))}
        return Decision(0, infosets[truth], guesses)

    outcomes = {it: (1 / len(infosets), guess(it)) for it in range(len(infosets))}
    return Game.from_tree(Chance(outcomes))


def labels(game: Game) -> list[str]:
    return [it.label for it in game.infosets()[0]]


def fingerprint(rules: icfr.Rules) -> str:
    return Game.from_rules(rules)._compiled.fingerprint


@pytest.mark.parametrize(
    "pair",
    [
        (1, "1"),
        ("1", 1),
        (None, "None"),
        ((1, 2), "(1, 2)"),
        ((1, 2), (2, 1)),
        (Secret(1), Secret(2)),
        (object(), object()),
        (np.arange(2000), np.arange(2000) * (np.arange(2000) != 999)),
    ],
)
def test_unequal_infosets_are_two(pair: tuple) -> None:
    game = guessing(*pair)
    assert (len(set(labels(game))), icfr.optimum(game).welfare) == (2, 1)


@pytest.mark.parametrize(
    "pair",
    [
        (1, 1.0),
        (1, True),
        (np.int64(1), 1),
        ((1, "a"), (1.0, "a")),
        (frozenset([0, 8]), frozenset([8, 0])),
        (Secret(1), Secret(1)),
        (np.arange(2), np.arange(2)),
    ],
)
def test_equal_infosets_are_one(pair: tuple) -> None:
    game = guessing(*pair)
    assert (game.num_infosets, icfr.optimum(game).welfare) == ((1,), 0.5)


def test_a_numbered_label_clashes_with_no_other() -> None:
    assert len(set(labels(guessing("1 #2", 1, "1", "1 #2 #2", "1 #3")))) == 5
    assert labels(guessing((1, 2), 7, "seen")) == ["(1, 2)", "7", "seen"]


def test_labels_are_the_same_in_every_process() -> None:
    program = """if True:
        import collections, dataclasses, icfr
        cards = frozenset(["king", "queen", "jack", "ace"])
        Hand = dataclasses.make_dataclass("Hand", ["cards"], frozen=True, slots=True)
        Pair = collections.namedtuple("Pair", "mine")
        keys = [cards, (1, frozenset([cards, 2, 10])), Hand(cards), Pair(cards), object(), object()]
        moves = dict.fromkeys(keys, icfr.Leaf([0]))
        tree = icfr.Chance({it: (1 / 6, icfr.Decision(0, it, moves)) for it in keys})
        game = icfr.Game.from_tree(tree)
        print(game.infosets(), icfr.optimum(game).equilibrium.outcomes().outcome.tolist())
    """
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed}, text=True
        )
        for seed in "123"
    }
    assert len(printed) == 1
    assert "Hand(cards=frozenset({'ace', 'jack', 'king', 'queen'}))" in printed.pop()


def test_rules_with_tuples_for_infosets_are_the_same_game() -> None:
    class Tuples(Kuhn):
        def turn(self, state: str) -> Leaf | Chance | Decision:
            turn = super().turn(state)
            if isinstance(turn, Decision):
                return Decision(turn.player, Secret(tuple(turn.infoset)), turn.actions)
            return turn

    assert fingerprint(Tuples()) == fingerprint(Kuhn())


class View:
    """It has no `__eq__`."""


class Blind(icfr.Rules):
    """A coin is tossed, and the player guesses it, knowing what `view` returns at the toss."""

    players = 1

    def __init__(self, view: Callable[[], Hashable]) -> None:
        self.view = view

    def root(self) -> tuple:
        return ()

    def turn(self, state: tuple) -> Leaf | Chance | Decision:
        if not state:
            return Chance({0: 0.5, 1: 0.5})
        return Leaf([state[0] == state[2]]) if state[2:] else Decision(0, state[1], [0, 1])

    def next(self, state: tuple, action: int) -> tuple:
        return (*state, action) if state else (action, self.view())


def test_an_infoset_that_never_equals_another_is_refused() -> None:
    with pytest.raises(ValueError, match=r"after .*View object> does not equal itself"):
        Game.from_rules(Blind(View))
    with pytest.raises(ValueError, match=r'after ".": the infoset \(1, nan\) holds a NaN'):
        guessing((1, float("nan")), (1, float("nan")))
    shared = View()
    assert icfr.optimum(Game.from_rules(Blind(lambda: shared))).welfare == 0.5


def test_an_infoset_that_changes_afterwards_is_refused() -> None:
    @dataclass(unsafe_hash=True)
    class Mutable:
        moves: int = 0

    class Spoiling(Blind):
        def next(self, state: tuple, action: int) -> tuple:
            if state:
                state[1].moves += 1
            return super().next(state, action)

    with pytest.raises(ValueError, match="has changed since it was given"):
        Game.from_rules(Spoiling(Mutable))


@pytest.mark.parametrize("keys", [(1, "1"), (Secret(1), Secret(2)), (View(), View())])
def test_actions_and_outcomes_that_read_alike_stay_apart(keys: tuple) -> None:
    def tree(order: tuple) -> Chance:
        nodes = (Decision(0, "x", dict.fromkeys(it, END)) for it in (keys, order))
        return Chance({key: (0.5, node) for key, node in zip(keys, nodes, strict=True)})

    game = Game.from_tree(tree(keys))
    evenly = icfr.solve(game, algorithm="cfr", iterations=1).equilibrium()
    assert evenly.outcomes().outcome.nunique() == 4
    with pytest.raises(ValueError, match="same actions in the same order"):
        Game.from_tree(tree(keys[::-1]))


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_payoffs_that_name_their_players_may_come_in_any_order(kind: type) -> None:
    game = Game.from_tree(Leaf(kind({"Bob": 2, "Ann": 1})), ["Ann", "Bob"])
    assert icfr.optimum(game).utilities == (1, 2)
    assert icfr.optimum(Game.from_tree(Leaf(kind({1: 2, 0: 1})))).utilities == (1, 2)
    assert icfr.optimum(game, weights=kind({"Bob": 10, "Ann": 1})).objective == 21


def test_a_series_that_does_not_name_the_players_goes_by_position_with_a_warning() -> None:
    row = pd.Series({"B": 5, "A": 7})
    with pytest.warns(UserWarning, match=r"payoffs have the labels \['B', 'A'\].*to_numpy"):
        game = Game.from_tree(Leaf(row))
    with pytest.warns(UserWarning, match="weights have the labels"):
        assert icfr.optimum(game, weights=row).objective == 5 * 5 + 7 * 7


class Listed(Kuhn):
    """Kuhn poker on a list, which `next` changes."""

    def root(self) -> Any:
        return []

    def turn(self, state: Any) -> Leaf | Chance | Decision:
        return super().turn("".join(state))

    def next(self, state: Any, action: str) -> Any:
        state.append(action)
        return state


class ReturnsACopy(Listed):
    def next(self, state: list, action: str) -> list:
        return super().next(state, action).copy()


class OnlyLate(Listed):
    def next(self, state: list, action: str) -> list:
        return super().next(state if state == [*"32pb"] else state.copy(), action).copy()


class ShallowCopy(Listed):
    def root(self) -> dict:
        return {"moves": []}

    def turn(self, state: dict) -> Leaf | Chance | Decision:
        return super().turn(state["moves"])

    def next(self, state: dict, action: str) -> dict:
        state = copy.copy(state)
        super().next(state["moves"], action)
        return state


class Unpicklable(ShallowCopy):
    def root(self) -> dict:
        return {"moves": [], "rounds": (it for it in range(3))}


class TurnPops(Listed):
    def root(self) -> tuple:
        return [], []

    def turn(self, state: tuple) -> Leaf | Chance | Decision:
        moves, pending = state
        moves += [pending.pop()] if pending else []
        return super().turn(moves)

    def next(self, state: tuple, action: str) -> tuple:
        return state[0], [action]


class InTheRules(Listed):
    def root(self) -> None:
        self.moves = []

    def turn(self, state: None) -> Leaf | Chance | Decision:
        return super().turn(self.moves)

    def next(self, state: None, action: str) -> None:
        self.moves.append(action)


class CountsItsMoves(InTheRules):
    def next(self, state: int | None, action: str) -> int:
        self.moves.append(action)
        return len(self.moves)


@pytest.mark.parametrize(
    "rules",
    [
        Listed,
        ReturnsACopy,
        OnlyLate,
        ShallowCopy,
        Unpicklable,
        TurnPops,
        InTheRules,
        CountsItsMoves,
    ],
)
def test_rules_that_change_their_state_give_the_game_that_they_play(rules: type) -> None:
    assert fingerprint(rules()) == fingerprint(Kuhn())


def test_a_cache_in_the_state_does_no_harm() -> None:
    @dataclass
    class State:
        moves: str

        @cached_property
        def turn(self) -> Leaf | Chance | Decision:
            return Kuhn().turn(self.moves)

    class Cached(Kuhn):
        start = State("")

        def root(self) -> State:
            return self.start

        def turn(self, state: State) -> Leaf | Chance | Decision:
            return state.turn

        def next(self, state: State, action: str) -> State:
            return State(state.moves + action)

    assert fingerprint(Cached()) == fingerprint(Kuhn())


@dataclass(frozen=True)
class Position:
    table: Any
    moves: tuple = ()

    @cached_property
    def total(self) -> int:
        return sum(self.moves)


class Quantities(icfr.Rules):
    """Two players choose at once, and every state refers to one table of prices."""

    def __init__(self, choices: int, table: Any) -> None:
        self.choices, self.start, self.steps = choices, Position(table), 0

    def root(self) -> Position:
        return self.start

    def turn(self, state: Position) -> Leaf | Decision:
        if len(state.moves) < 2:
            return Decision(len(state.moves), "", range(self.choices))
        return Leaf([it * (9 - state.table[state.total]) for it in state.moves])

    def next(self, state: Position, action: int) -> Position:
        self.steps += 1
        assert state.total >= 0
        return Position(state.table, (*state.moves, action))


def test_a_shared_cache_that_fills_late_does_no_harm() -> None:
    assert fingerprint(Quantities(3, defaultdict(int))) == fingerprint(Quantities(3, [0] * 5))


def test_rules_that_leave_their_states_alone_cost_a_few_steps_a_node_whatever_they_share() -> None:
    class Huge(list):
        def __reduce_ex__(self, protocol: object) -> Any:
            pytest.fail("the table was copied")

    rules = Quantities(60, Huge(range(120)))
    assert Game.from_rules(rules).num_nodes * 3 > rules.steps


@pytest.mark.parametrize("spoilt", [0, 17, 39])
def test_a_change_at_one_node_that_only_payoffs_show_is_noticed(spoilt: int) -> None:
    class Tipping(Quantities):
        def root(self) -> Position:
            return Position([0] * 80)

        def next(self, state: Position, action: int) -> Position:
            table = state.table if self.in_place else state.table.copy()
            if (*state.moves, action) == (23, spoilt):
                table[:] = [1] * 80
            return Position(table.copy(), (*state.moves, action))

    changing, pure = Tipping(40, None), Tipping(40, None)
    changing.in_place, pure.in_place = True, False
    assert fingerprint(changing) == fingerprint(pure)


def test_a_root_that_is_changed_for_good_is_refused() -> None:
    class OneList(Listed):
        start: list = []  # noqa: RUF012

        def root(self) -> list:
            return self.start

    class NeverReset(InTheRules):
        moves: list = []  # noqa: RUF012

        def root(self) -> None:
            pass

    class SharedPot(Kuhn):
        """Only the payoffs would show it."""

        pot: list = []  # noqa: RUF012

        def root(self) -> tuple:
            return "", self.pot

        def turn(self, state: tuple) -> Leaf | Chance | Decision:
            turn = super().turn(state[0])
            return Leaf([len(state[1]), 0]) if isinstance(turn, Leaf) else turn

        def next(self, state: tuple, action: str) -> tuple:
            state[1].append(action)
            return state[0] + action, state[1]

    class OneDeck(Kuhn):
        deck = list(range(10_000))  # noqa: RUF012

        def root(self) -> list:
            return self.deck

        def turn(self, state: list) -> Leaf:
            return Leaf([state.pop(), 0])

    class OverAfterOneGame(Quantities):
        def __init__(self) -> None:
            super().__init__(2, [0] * 9)

        def next(self, state: Position, action: int) -> Position:
            self.start = super().next(state, action)
            return self.start

    for rules in (OneList, NeverReset, SharedPot, OverAfterOneGame):
        with pytest.raises(ValueError, match=r"(root|\"): the same moves from a new root.*copy"):
            Game.from_rules(rules())
    # To take from a deck is to draw a payoff.
    with pytest.warns(UserWarning, match="one draw of each"):
        Game.from_rules(OneDeck())


def test_rules_that_draw_their_payoffs_give_one_game_with_a_warning() -> None:
    rng = random.Random(0)

    class Drawn(icfr.Rules):
        def root(self) -> int:
            return 0

        def turn(self, moves: int) -> icfr.Leaf | icfr.Decision:
            if moves == 2:
                return icfr.Leaf([rng.randrange(3), rng.random()])
            return icfr.Decision(moves, "", range(3))

        def next(self, moves: int, action: int) -> int:
            return moves + 1

    with pytest.warns(UserWarning, match="one draw of each"):
        assert icfr.Game.from_rules(Drawn()).num_leaves == 9
