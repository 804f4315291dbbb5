"""Runs the release build of icfr, for the other scripts. Set ICFR to use another program."""

import functools
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAPER_GAMES = ["K3.3", "K3.4", "G2.3", "G3.3", "BS", "G2.4", "L3.3"]


@functools.cache
def path() -> str:
    """The program, built first if need be."""
    if "ICFR" in os.environ:
        return os.environ["ICFR"]
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "icfr")


def icfr(*arguments: str | Path) -> str:
    """Runs a command, and returns what it printed."""
    command = [path(), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
