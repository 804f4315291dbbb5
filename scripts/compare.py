#!/usr/bin/env python3
"""Times a round of icfr beside its dense version, LiteEFG's CFR and OpenSpiel's C++ CFR.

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
from LiteEFG.baselines import CFR
from program import PAPER_GAMES, icfr

SECONDS = 1.0
OURS = {
    "icfr, 1 seed": ["--iterations", "10000"],
    "icfr, 16 seeds": ["--iterations", "2000", "--seeds", "16"],
    "icfr-dense": ["--iterations", "500", "--algorithm", "icfr-dense"],
    "icfr-mixed": ["--iterations", "2000", "--algorithm", "icfr-mixed"],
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


def write_for_liteefg(game: pyspiel.Game, path: Path) -> None:
    """Writes the tree in the text format of LiteEFG's FileEnv."""
    lines = ["# Opt {", "#     openspiel,", f"#     players: {game.num_players()},", "# }"]
    infosets: dict[tuple[int, str], list[str]] = {}
    waiting = [("root", game.new_initial_state())]
    while waiting:
        name, state = waiting.pop()
        if state.is_terminal():
            payoffs = (f"{player}={value!r}" for player, value in enumerate(state.returns(), 1))
            lines.append(f"node {name} leaf payoffs {' '.join(payoffs)}")
            continue
        if state.is_chance_node():
            moves = (f"{name}.{action}={p!r}" for action, p in state.chance_outcomes())
            lines.append(f"node {name} chance actions {' '.join(moves)}")
        else:
            player = state.current_player() + 1
            moves = (f"{name}.{action}" for action in state.legal_actions())
            lines.append(f"node {name} player {player} actions {' '.join(moves)}")
            infosets.setdefault((player, state.information_state_string()), []).append(name)
        waiting += [(f"{name}.{action}", state.child(action)) for action in state.legal_actions()]
    for number, ((player, _), nodes) in enumerate(infosets.items()):
        lines.append(f"infoset pl{player}_{number} nodes {' '.join(nodes)}")
    path.write_text("\n".join(lines) + "\n")


def liteefg_round(game: pyspiel.Game, path: Path) -> float:
    """Seconds that LiteEFG takes to update its regrets and its average strategy."""
    write_for_liteefg(game, path)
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
            times.append(liteefg_round(game, efg.with_suffix(".txt")))
            times.append(peer_round(pyspiel.CFRSolver(game).evaluate_and_update_policy))
        cells = (f"{float(f'{seconds * 1e6:.3g}'):,.10g}" for seconds in times)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or PAPER_GAMES)
