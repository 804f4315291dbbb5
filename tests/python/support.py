"""What the tests share: the command line, to compare with, and the example games."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[2]
HARBOUR = ROOT / "games" / "harbour.efg"
PROGRAM = os.environ.get("ICFR_PROGRAM", str(ROOT / "target" / "debug" / "icfr"))
# So many rounds that a run ends only if something stops it.
ENDLESS = 10**12


def command(*arguments: object, status: int = 0) -> str:
    """What the program prints: its results, or if it is to fail, its message."""
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr.removeprefix("error: ").strip() if status else done.stdout


def messages(*arguments: object) -> str:
    """The notes and warnings of a command that succeeds."""
    line = [PROGRAM, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, check=True).stderr


def tables(folder: Path) -> list[bytes]:
    return [(folder / name).read_bytes() for name in ("convergence.csv", "summary.csv")]


def wait_until(condition: Callable[[], object]) -> None:
    """The deadline only turns a hang into a failure."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
