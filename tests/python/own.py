"""Games and learners as a user would write them."""

from fractions import Fraction

import numpy as np

import icfr
from icfr import Chance, Decision, Leaf

CHICKEN = np.array([[6, 2], [7, 0]])


def chicken() -> icfr.Game:
    labels = {"players": ["Row", "Column"], "actions": [["yield", "dare"]] * 2}
    return icfr.Game.from_arrays(CHICKEN, CHICKEN.T, name="chicken", **labels)


def harbour() -> icfr.Game:
    def lanterns(admitted: Leaf) -> dict:
        answers = {"open": admitted, "bar": Leaf([0, 0], "turned away")}
        return {f"{it} lantern": Decision(1, f"sees {it}", answers) for it in ("red", "green")}

    trader = lanterns(Leaf([3, 2], "fair trade"))
    smuggler = lanterns(Leaf([3, -4], "contraband in town"))
    smuggler["sail on"] = Leaf([2, 0], "landed at the cove")
    ships = {"trader": trader, "smuggler": smuggler}
    tree = Chance({it: (0.5, Decision("Captain", it, moves)) for it, moves in ships.items()})
    return icfr.Game.from_tree(tree, players=["Captain", "Harbourmaster"], name="harbour")


class Kuhn(icfr.Rules):
    """A state is the cards, then the moves."""

    players = ("Ann", "Bob")

    def root(self) -> str:
        return ""

    def turn(self, state: str) -> Leaf | Chance | Decision:
        cards, moves = state[:2], state[2:]
        if len(cards) < 2:
            left = [card for card in "123" if card not in cards]
            return Chance(dict.fromkeys(left, Fraction(1, len(left))))
        if moves in ("", "p", "b", "pb"):
            return Decision(len(moves) % 2, cards[len(moves) % 2] + moves, ["p", "b"])
        stake = 2 if moves.endswith("bb") else 1
        won = {"bp": 1, "pbp": -1}.get(moves, stake if cards[0] > cards[1] else -stake)
        return Leaf([won, -won], "fold" if moves.endswith("bp") else "showdown")

    def next(self, state: str, action: str) -> str:
        return state + action


class Cfr(icfr.Learner):
    name, concept, deterministic = "python-cfr", "nfcce", True

    def __init__(self, game: icfr.Game, seed: int) -> None:
        self.tables = [game.tables(player) for player in range(len(game.players))]
        self.regrets = [np.zeros(tables.num_sequences) for tables in self.tables]

    def recommend(self, round: int) -> list:
        self.profile = [tables.uniform() for tables in self.tables]
        for tables, regrets, strategy in zip(self.tables, self.regrets, self.profile, strict=True):
            positive = np.maximum(regrets[1:], 0)
            totals = np.add.reduceat(positive, tables.first - 1).repeat(tables.actions)
            np.divide(positive, totals, out=strategy[1:], where=totals > 0)
        return self.profile

    def observe(self, round: int, utilities: list) -> None:
        for player, tables in enumerate(self.tables):
            values, strategy = utilities[player], self.profile[player]
            for infoset in reversed(range(tables.num_infosets)):
                own = tables.sequences(infoset)
                expected = (values[own] * strategy[own]).sum()
                self.regrets[player][own] += values[own] - expected
                values[tables.parent[infoset]] += expected

    def save_state(self) -> list:
        return self.regrets

    def restore_state(self, state: list) -> None:
        self.regrets = state


class Dice(icfr.Learner):
    """Plays at random, by its seed."""

    def __init__(self, game: icfr.Game, seed: int) -> None:
        self.seed, self.generator = seed, np.random.default_rng(seed)
        self.tables = [game.tables(player) for player in range(len(game.players))]

    def recommend(self, round: int) -> list:
        def mixes(tables: icfr.Tables) -> list:
            return [self.generator.dirichlet(np.ones(actions)) for actions in tables.actions]

        return [np.concatenate([[1], *mixes(tables)]) for tables in self.tables]

    def observe(self, round: int, utilities: list) -> None:
        pass

    def weight(self, round: int) -> float:
        return round
