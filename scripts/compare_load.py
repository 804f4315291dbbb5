#!/usr/bin/env python3
"""Finds the largest three-player Leduc that icfr, LiteEFG and OpenSpiel can each hold in 4 GB.

Each reads the tree that `icfr export` writes, in a process of its own, and plays one round of CFR
or ICFR on one thread. The figures are that process's CPU seconds and peak memory.

Needs Linux and `pip install open_spiel LiteEFG`. Usage: scripts/compare_load.py [TOOL ...]
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import program

LIMIT = 4_000_000_000
RANKS = [3, 4, 5, 6, 7, 9, 11, 13]
OPENSPIEL = """
import pathlib, sys, pyspiel
game = pyspiel.load_efg_game(pathlib.Path(sys.argv[1]).read_text())
pyspiel.CFRSolver(game).evaluate_and_update_policy()
"""
LITEEFG = """
import sys, LiteEFG
from LiteEFG.baselines import CFR
environment, graph = LiteEFG.FileEnv(sys.argv[1], traverse_type="Enumerate"), CFR.graph()
environment.set_graph(graph)
graph.update_graph(environment)
"""
QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')


def write_for_liteefg(efg: Path, path: Path) -> None:
    """Writes an exported tree in the text format of LiteEFG's FileEnv."""
    infosets: dict[tuple[str, str], list[str]] = {}
    waiting, count = ["root"], 0
    with efg.open() as source, path.open("w") as out:
        players = len(QUOTED.findall(next(source).partition("{")[2].partition("}")[0]))
        out.write(f"# Opt {{\n#     openspiel,\n#     players: {players},\n# }}\n")
        for line in source:
            if line[:2] not in ("c ", "p ", "t "):
                continue
            head, _, rest = QUOTED.sub("$", line).partition("{")
            items, name = rest.partition("}")[0].replace(",", " ").split(), waiting.pop()
            if line[0] == "t":
                payoffs = (f"{player}={number(it)}" for player, it in enumerate(items, 1))
                out.write(f"node {name} leaf payoffs {' '.join(payoffs)}\n")
                continue
            children = [f"n{count + at}" for at in range(items.count("$"))]
            count += len(children)
            waiting += reversed(children)
            if line[0] == "c":
                moves = (f"{it}={number(p)}" for it, p in zip(children, items[1::2], strict=True))
                out.write(f"node {name} chance actions {' '.join(moves)}\n")
            else:
                player, infoset = head.split()[2:4]
                out.write(f"node {name} player {player} actions {' '.join(children)}\n")
                infosets.setdefault((player, infoset), []).append(name)
        for (player, infoset), nodes in infosets.items():
            out.write(f"infoset pl{player}_{infoset} nodes {' '.join(nodes)}\n")


def number(text: str) -> float:
    """A decimal or a fraction."""
    above, _, below = text.partition("/")
    return float(above) / float(below or 1)


def command(tool: str, efg: Path) -> list[str]:
    """What loads the file and plays a round."""
    if tool == "OpenSpiel":
        return [sys.executable, "-c", OPENSPIEL, str(efg)]
    if tool == "LiteEFG":
        write_for_liteefg(efg, efg.with_suffix(".txt"))
        return [sys.executable, "-c", LITEEFG, str(efg.with_suffix(".txt"))]
    flags = ["--iterations", "1", "--threads", "1", "--quiet", "--overwrite"]
    return [program.path(), "solve", str(efg), *flags, "--out", str(efg.with_name("results"))]


def measure(arguments: list[str]) -> tuple[float, float] | None:
    """CPU seconds and peak megabytes, unless the process fails or passes the limit."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(arguments, stdout=quiet, stderr=quiet)
    # Address space is larger than what is in use, so this only stops a process far past the limit.
    resource.prlimit(process.pid, resource.RLIMIT_AS, (2 * LIMIT, 2 * LIMIT))
    _, status, usage = os.wait4(process.pid, 0)
    peak = usage.ru_maxrss * 1024
    return None if status or peak > LIMIT else (usage.ru_utime + usage.ru_stime, peak / 1e6)


def main(tools: list[str]) -> None:
    """Prints a Markdown row for each tool and game, up to the first that does not fit."""
    print("| tool | game | nodes | CPU s | peak MB |\n|---|---|--:|--:|--:|")
    for game in (f"L3.{ranks}" for ranks in RANKS if tools):
        nodes = json.loads(program.icfr("info", game, "--json"))["nodes"]
        with tempfile.TemporaryDirectory() as folder:
            efg = Path(folder, "game.efg")
            program.icfr("export", game, "--out", efg)
            for tool in list(tools):
                used = measure(command(tool, efg))
                cells = f"{used[0]:.3g} | {used[1]:.0f}" if used else "does not fit | "
                print(f"| {tool} | {game} | {nodes:,} | {cells} |", flush=True)
                if not used:
                    tools.remove(tool)


if __name__ == "__main__":
    main(sys.argv[1:] or ["icfr", "LiteEFG", "OpenSpiel"])
