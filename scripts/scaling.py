#!/usr/bin/env python3
"""Measures how icfr's time and memory scale with the game, the rounds and the threads. Linux only.

Usage: scripts/scaling.py [size] [large] [refusals] [rounds] [threads]
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import program

REPEATS = 3


def measure(*arguments: str) -> tuple[float, float, dict[str, str]]:
    """The seconds and peak megabytes of a whole command, and the first row of its timing.csv."""
    with tempfile.TemporaryDirectory() as out:
        command = [program.path(), *arguments, "--out", out, "--quiet"]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit(f"{' '.join(command)} failed")
        with Path(out, "timing.csv").open() as file:
            return seconds, usage.ru_maxrss * 1024 / 1e6, next(csv.DictReader(file))


def size() -> None:
    """Compile time and memory against the size of the tables."""
    print("| game | nodes | compile, s | ns a node | peak MB | bytes a node |")
    print("|---|--:|--:|--:|--:|--:|")
    for game in ["L3.3", "L3.5", "G2.4", "G2.5"]:
        nodes = json.loads(program.icfr("info", game, "--json"))["nodes"]
        runs = [measure("solve", game, "--iterations", "100") for _ in range(REPEATS)]
        seconds = statistics.median(float(row["compile_seconds"]) for _, _, row in runs)
        peak = max(megabytes for _, megabytes, _ in runs)
        per_node = f"{seconds * 1e9 / nodes:.0f} | {peak:.0f} | {peak * 1e6 / nodes:.0f}"
        print(f"| {game} | {nodes:,} | {seconds:.2g} | {per_node} |", flush=True)


def large() -> None:
    """Ten rounds of the largest games: time, peak memory, and what `info` estimates for it."""
    print("| game | nodes | seconds | ns a node | peak MB | estimated MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for game in ["L3.5", "L3.9", "L3.13", "L4.3", "K5.13", "G2.5"]:
        info = json.loads(program.icfr("info", game, "--json"))
        nodes, estimate = info["nodes"], (info["table_bytes"] + info["seed_bytes"]) / 1e6
        seconds, peak, _ = measure("solve", game, "--iterations", "10")
        figures = f"{seconds:.2g} | {seconds * 1e9 / nodes:.0f} | {peak:.0f} | {estimate:.0f}"
        print(f"| {game} | {nodes:,} | {figures} |", flush=True)


def refusals() -> None:
    """The time to refuse a game that does not fit in the default memory."""
    for game in ["G6.13", "K6.13", "K7.13", "L4.5", "G2.6", "G3.5", "liars_dice(faces=11)"]:
        start = time.perf_counter()
        done = subprocess.run([program.path(), "info", game], capture_output=True, check=False)
        verdict = "refused" if done.returncode else "loaded"
        print(f"{game}: {verdict} in {time.perf_counter() - start:.2f} s", flush=True)


def rounds() -> None:
    """Peak memory against the number of rounds."""
    for count in ["1e3", "1e4", "1e5"]:
        _, peak, _ = measure("solve", "L3.3", "--iterations", count, "--threads", "1")
        print(f"L3.3, {count} rounds: {peak:.0f} MB", flush=True)


def threads() -> None:
    """One thread against two, in turns, so that a noisy machine slows both."""
    print("| command | 1 thread, s | 2 threads, s | gain | peak MB |\n|---|--:|--:|--:|--:|")
    for command in [
        "reproduce",
        "solve G2.4 --iterations 1e5",
        "solve L3.3 --iterations 5e4",
        "solve G2.5 --iterations 5e3",
        "solve L3.3 --algorithm icfr-mixed --iterations 5e3",
    ]:
        pairs = [[measure(*command.split(), "--threads", n) for n in "12"] for _ in range(REPEATS)]
        one, two = (statistics.median(pair[side][0] for pair in pairs) for side in (0, 1))
        peak = max(pair[1][1] for pair in pairs)
        print(f"| `{command}` | {one:.3g} | {two:.3g} | {one / two:.2f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (size, large, refusals, rounds, threads)}
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
        print()
