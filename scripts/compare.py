#!/usr/bin/env python3
"""Times a round of icfr's kernels beside LiteEFG's CFR and OpenSpiel's C++ CFR.

All run on one thread, in one run, on the tree that `icfr export` writes. CFR tends to a weaker
equilibrium than ICFR (an NFCCE), so this compares the cost of a round, not the time to a gap.

Needs `pip install open_spiel LiteEFG`. Usage: scripts/compare.py [GAME ...]
"""

import contextlib
import csv
import io
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import LiteEFG
import pyspiel
from compare_load import write_for_liteefg
from LiteEFG.baselines import CFR
from program import PAPER_GAMES, icfr

SECONDS = 1.0
OURS = {
    "icfr, 1 seed": ["--iterations", "10000"],
    "icfr, 16 seeds": ["--iterations", "2000", "--seeds", "16"],
    "icfr-mixed": ["--iterations", "2000", "--algorithm", "icfr-mixed"],
    "trigger": ["--iterations", "1000", "--algorithm", "trigger"],
    "cfr": ["--iterations", "2000", "--algorithm", "cfr"],
}


def our_round(efg: Path, flags: list[str]) -> float:
    """Seconds that a round takes for each seed, from timing.csv."""
    out = efg.with_name("results")
    icfr("solve", efg, *flags, "--threads", "1", "--out", out, "--overwrite", "--quiet")
    with (out / "timing.csv").open() as file:
        (row,) = csv.DictReader(file)
    return float(row["learn_seconds"]) / int(row["rounds"])


def peer_round(play_round: Callable[[], object]) -> float:
    """Seconds that a round takes, after one that sets things up."""
    play_round()
    start, rounds = time.perf_counter(), 0
    while rounds < 3 or time.perf_counter() - start < SECONDS:
        play_round()
        rounds += 1
    return (time.perf_counter() - start) / rounds


def liteefg_round(efg: Path) -> float:
    """Seconds that LiteEFG takes to update its regrets and its average strategy."""
    path = efg.with_suffix(".txt")
    write_for_liteefg(efg, path)
    with contextlib.redirect_stdout(io.StringIO()):
        environment, graph = LiteEFG.FileEnv(str(path), traverse_type="Enumerate"), CFR.graph()
    environment.set_graph(graph)

    def play_round() -> None:
        graph.update_graph(environment)
        environment.update_strategy(graph.current_strategy())

    return peer_round(play_round)


def main(names: list[str]) -> None:
    """Prints a Markdown table of microseconds a round."""
    columns = ["game", *OURS, "LiteEFG CFR", "OpenSpiel CFR"]
    print("Microseconds a round for each seed. CFR computes a weaker equilibrium than ICFR.\n")
    print(f"| {' | '.join(columns)} |\n|---|{'--:|' * (len(columns) - 1)}")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            efg = Path(folder, "game.efg")
            icfr("export", name, "--out", efg)
            game = pyspiel.load_efg_game(efg.read_text())
            times = [our_round(efg, flags) for flags in OURS.values()]
            times.append(liteefg_round(efg))
            times.append(peer_round(pyspiel.CFRSolver(game).evaluate_and_update_policy))
        cells = (f"{float(f'{seconds * 1e6:.3g}'):,.10g}" for seconds in times)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or PAPER_GAMES)
