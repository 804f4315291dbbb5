#!/usr/bin/env python3
"""Times `icfr optimum` beside HiGHS on ordinary games. It needs scipy, and an idle machine.

HiGHS gets the program that one would write by hand: the textbook's for a table, and that of von
Stengel and Forges (2008) for a tree. Its time is that of the quicker of its two methods, without
building the program. Ours is that of the whole process.

Usage: scripts/highs.py > results/highs.md
"""

import itertools
import json
import math
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path

import ordinary_games as games
import program
from ordinary_games import Leaf, Move
from scipy.optimize import linprog
from scipy.sparse import coo_array

GAMES = {
    "random table, 30x30": games.random_table(2, 30),
    "random table, 45x45": games.random_table(2, 45),
    "random table, 15x15x15": games.random_table(3, 15),
    "random table, 8x8x8x8": games.random_table(4, 8),
    "all-pay auction, 2 bidders, 31 bids": games.all_pay(2, 31),
    "all-pay auction, 3 bidders, 15 bids": games.all_pay(3, 15),
    "Bertrand, 51 prices": games.bertrand(51),
    "Cournot, 2 firms, 60 quantities": games.cournot(2, 60),
    "Cournot, 3 firms, 20 quantities": games.cournot(3, 20),
    "traveller's dilemma, 99 claims": games.traveller(99),
    "prisoner's dilemma, 5 rounds": games.prisoners(5),
    "3 rounds of half-seen moves": games.half_seen(3, 3),
    "Cournot, 4 private costs": games.private_costs(4, 10),
    "first-price auction, 6 private values": games.first_price(6, 7),
}

#: Coefficients by variable. The variables of a row of inequalities come to at most 0.
Row = list[tuple[Hashable, float]]
#: A player's own moves so far.
Sequence = tuple[Move, ...]


class Program:
    """Maximize `objective`. The first equation comes to 1, and the others to 0."""

    def __init__(self) -> None:
        self.objective: Row = []
        self.equations: list[Row] = []
        self.inequalities: list[Row] = []
        self.free: set[Hashable] = set()

    def solve(self, method: str, seconds: float) -> tuple[float, float]:
        """The seconds that HiGHS takes, and the optimum."""
        parts = [[self.objective], self.inequalities, self.equations]
        names = dict.fromkeys(name for rows in parts for row in rows for name, _ in row)
        columns = {name: column for column, name in enumerate(names)}
        matrices = []
        for rows in parts:
            entries = [(it, at, columns[name]) for at, row in enumerate(rows) for name, it in row]
            values, *places = zip(*entries, strict=True)
            matrices.append(coo_array((values, places), (len(rows), len(columns))).tocsr())
        start = time.perf_counter()
        found = linprog(
            -matrices[0].toarray()[0],
            matrices[1],
            [0] * len(self.inequalities),
            matrices[2],
            [1] + [0] * (len(self.equations) - 1),
            [(None if name in self.free else 0, None) for name in columns],
            method,
            options={"time_limit": seconds},
        )
        return (time.perf_counter() - start, -found.fun) if found.success else (math.inf, math.nan)


def of_table(leaves: list[Leaf]) -> Program:
    paid = {tuple(move.action for move in path): payoffs for path, payoffs in leaves}
    rows: dict[Hashable, Row] = defaultdict(list)
    for cell, payoffs in paid.items():
        for player, told in enumerate(cell):
            for other in set(range(leaves[0].path[player].actions)) - {told}:
                instead = paid[(*cell[:player], other, *cell[player + 1 :])]
                rows[player, told, other].append((cell, float(instead[player] - payoffs[player])))
    linear = Program()
    linear.objective = [(cell, float(sum(payoffs))) for cell, payoffs in paid.items()]
    linear.equations = [[(cell, 1) for cell in paid]]
    linear.inequalities = list(rows.values())
    return linear


def siblings(sequence: Sequence) -> list[Sequence]:
    *before, last = sequence
    return [(*before, last._replace(action=it)) for it in range(last.actions)]


def first(sequence: Sequence) -> Sequence:
    """The first sequence of its infoset, which stands for that."""
    return (*sequence[:-1], sequence[-1]._replace(action=0)) if sequence else ()


def of_tree(leaves: list[Leaf]) -> Program:
    """A variable is a pair of sequences, or the value of an infoset after a trigger."""
    linear = Program()
    linear.equations.append([(((), ()), 1)])
    blocks: set[tuple[Sequence, ...]] = set()
    # By trigger: what obeying earns, and what each sequence from its infoset on earns instead.
    obeying: dict[Sequence, Row] = defaultdict(list)
    instead: dict[tuple[Sequence, Sequence], Row] = defaultdict(list)
    for path, payoffs in leaves:
        chance = math.prod(1 / move.actions for move in path if move.player is None)
        pair = tuple(tuple(move for move in path if move.player == it) for it in (0, 1))
        linear.objective.append((pair, chance * float(sum(payoffs))))
        starts = [[own[:length] for length in range(len(own) + 1)] for own in pair]
        blocks.update(itertools.product(*(map(first, own) for own in starts)))
        for player, own in enumerate(pair):
            stake = chance * float(payoffs[player])
            for start in starts[player][1:]:
                obeying[start].append((pair, -stake))
                for trigger in siblings(start):
                    heard = (pair[0], trigger) if player else (trigger, pair[1])
                    instead[trigger, own].append((heard, stake))
                    for later in starts[player][len(start) + 1 :]:
                        value = ((trigger, first(later), "value"), 1.0)
                        if value not in instead[trigger, later[:-1]]:
                            instead[trigger, later[:-1]].append(value)
    for (trigger, sequence), row in instead.items():
        linear.free.add((trigger, first(sequence), "value"))
        linear.inequalities.append([*row, ((trigger, first(sequence), "value"), -1)])
    linear.inequalities += [[*row, ((it, first(it), "value"), 1)] for it, row in obeying.items()]
    for block, player in itertools.product(sorted(blocks, key=repr), (0, 1)):
        if own := block[player]:
            for other in siblings(block[1 - player]) if block[1 - player] else [()]:
                terms = [(own[:-1], -1)] + [(it, 1) for it in siblings(own)]
                linear.equations.append(
                    [((other, it) if player else (it, other), sign) for it, sign in terms]
                )
    return linear


def main() -> None:
    print("| game | leaves | HiGHS's value | its seconds | our welfare | ends | our seconds |")
    print("|---|--:|--:|--:|--:|---|--:|")
    speeds = []
    for name, leaves in GAMES.items():
        is_table = len(leaves[0].path) == len(leaves[0].payoffs)
        linear = of_table(leaves) if is_table else of_tree(leaves)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "game.efg"
            file.write_text(games.efg(leaves))
            program.path()
            start = time.perf_counter()
            best = json.loads(program.icfr("optimum", file, "--quiet", "--json"))
            ours = time.perf_counter() - start
        interior = linear.solve("highs-ipm", 60)
        theirs, value = min(interior, linear.solve("highs-ds", min(60, interior[0])))
        speeds.append(theirs / ours)
        ends = "exact" if best["exact"] else "met" if best["met"] else "not met"
        cells = f"{value:.6f} | {theirs:.2f} | {best['welfare']:.6f} | {ends} | {ours:.2f}"
        print(f"| {name} | {len(leaves)} | {cells} |", flush=True)
    speed = statistics.geometric_mean(speeds)
    print("\nFrom `scripts/highs.py`.", end=" ")
    print(f"In the geometric mean, icfr has {speed:.1f} times HiGHS's speed.")


if __name__ == "__main__":
    main()
