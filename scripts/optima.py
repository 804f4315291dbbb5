#!/usr/bin/env python3
"""Prints the table of optima, with their bounds and seconds. Run it on an idle machine.

Usage: scripts/optima.py [PART OF A GAME'S NAME ...] > results/optima.md
"""

import json
import sys
from typing import NamedTuple

import program

SORTED = "goofspiel(players=3,ranks=3,prizes=sorted)"
SHERIFF = "sheriff(items=10,bribe={},rounds=3)"
BATTLESHIP = "battleship(width=3,height=2,ships=[1],values=[1],shots={})"


class Case(NamedTuple):
    game: str
    tolerance: float
    goal: str = ""
    concept: str = "efce"
    seconds: int = 60
    max_gap: float | None = None


CASES = [
    Case(str(program.ROOT / "games" / "harbour.efg"), 1e-6),
    Case("sheriff", 1e-6),
    Case("sheriff", 1e-6, concept="efcce"),
    Case("sheriff", 1e-6, concept="nfcce"),
    Case("G2.3", 1e-5),
    Case("G2.3", 1e-5, "--weights=-1,-1"),
    Case("G3.3", 1e-5),
    Case(SORTED, 1e-5, "--weights=1,0,0"),
    Case(SORTED, 1e-5, "--weights=-1,-1,-1"),
    Case(SORTED, 1e-5, "--fair"),
    Case("K3.4", 1e-4, "--weights=1,0,0"),
    Case("K3.4", 1e-4, "--weights=0,1,0"),
    Case("K3.4", 1e-4, "--weights=0,0,1"),
    Case("L3.3", 1e-5),
    Case("BS", 1e-6),
    Case("G2.4", 2e-3, max_gap=1e-4),
    Case(SHERIFF.format(2), 2e-3),
    Case(SHERIFF.format(3), 2e-3),
    Case(BATTLESHIP.format(2), 1e-6),
    Case(BATTLESHIP.format(3), 1e-2),
    Case(BATTLESHIP.format(4), 3e-2, seconds=120),
]


def row(case: Case) -> str:
    limits = [f"--tolerance={case.tolerance}", f"--time-limit={case.seconds}"]
    limits += [] if case.max_gap is None else [f"--max-gap={case.max_gap}"]
    flags = [f"--concept={case.concept}", *case.goal.split(), *limits, "--quiet", "--json"]
    best = json.loads(program.icfr("optimum", case.game, *flags))
    cells = [
        f"`{case.game.rpartition('/')[2]}`",
        case.concept.upper(),
        case.goal.lstrip("-").replace("=", " ") or "welfare",
        f"{case.tolerance:.0e}",
        "" if case.max_gap is None else f"{case.max_gap:.0e}",
        "exact" if best["exact"] else "met" if best["met"] else "not met",
        f"{round(best['objective'], 6) + 0:.6f}",
        f"{round(best['bound'], 6) + 0:.6f}",
        f"{best['gap']:.0e}",
        str(best["profiles"]),
        f"{best['seconds']:.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    columns = "game concept goal tolerance max-gap ends objective bound gap profiles seconds"
    print(f"| {columns.replace(' ', ' | ')} |")
    print("|---|---|---|--:|--:|---|--:|--:|--:|--:|--:|")
    for case in CASES:
        if any(part in case.game for part in sys.argv[1:] or [""]):
            print(row(case), flush=True)
    print("\nFrom `scripts/optima.py`. The time limit is 60 s, and 120 s for four shots.")


if __name__ == "__main__":
    main()
