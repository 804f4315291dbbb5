"""The files and folders that the cases of `limit_cases.py` work on."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from support import ENDLESS, HARBOUR, PROGRAM


def prepare(folder: Path) -> None:
    """Writes the inputs."""

    def icfr(*words: str) -> None:
        subprocess.run([PROGRAM, *words], cwd=folder, check=True, capture_output=True)

    line = json.dumps({"weight": 1, "strategies": [dict.fromkeys(range(1, 241), (0.5, 0.5))] * 3})
    files = {
        "long.jsonl": '{"format":"icfr-play","version":1}\n' + f"{line}\n" * 2000,
        "types.efg": _types(20_000),
        "long.toml": f"games = ['L3.3']\niterations = {ENDLESS}",
        "types.toml": "games = ['types.efg']\niterations = 10\nseeds = 16",
        "few.toml": "games = ['L3.3']\nalgorithms = ['icfr-mixed']\niterations = 6",
        "many.toml": "games = ['K2.3']\niterations = 100\nseeds = 2000",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    for name, game in {"types": "types.efg", "short": "L3.3", "harbour": str(HARBOUR)}.items():
        icfr("solve", game, "--algorithm=icfr-mixed", "--iterations=10", "--save-play", "--out=run")
        (folder / "run" / "play-0.jsonl").rename(folder / f"{name}.jsonl")
        shutil.rmtree(folder / "run")
    for name in ("few", "many"):
        icfr("run", f"{name}.toml", "--shard=1/1", "--out", name)
    for name in ("endless", "stuck"):
        shutil.copytree(folder / "few", folder / name)
    rows = folder / "endless" / "convergence.csv"
    rows.write_text(rows.read_text().replace("icfr-mixed,0,6,", f"icfr-mixed,0,{ENDLESS},"))
    (folder / "stuck" / "manifest.json").unlink()
    os.mkfifo(folder / "stuck" / "manifest.json")


def _types(count: int) -> str:
    """A sender of many types, and a receiver who sees only one of two messages."""
    outcomes = " ".join(f'"{kind}" 1/{count}' for kind in range(count))
    lines = ['EFG 2 R "" { "A" "B" }', f'c "" 1 "" {{ {outcomes} }} 0']
    for kind in range(count):
        lines.append(f'p "" 1 {kind + 1} "" {{ "a" "b" }} 0')
        for message in range(2):
            lines.append(f'p "" 2 {message + 1} "" {{ "a" "b" }} 0')
            for leaf in range(4 * kind + 2 * message + 1, 4 * kind + 2 * message + 3):
                lines.append(f't "" {leaf} "" {{ {leaf * leaf % 11} {leaf % 7} }}')
    return "\n".join(lines)
