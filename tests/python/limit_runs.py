"""Runs one cell of `limit_cases.py` in a process of its own, and sees how it ends."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from support import PROGRAM

SECONDS = 0.5
# This only turns a hang into a failure.
PATIENCE = 120


@dataclass(frozen=True)
class Outcome:
    """How a process ended."""

    status: int
    output: str
    #: The seconds from the signal or the deadline to its end.
    late: float
    #: The most resident bytes, up to its last few milliseconds.
    peak: int


@dataclass(frozen=True)
class Cell:
    """A process, and the ways in which it may end."""

    arguments: list[str]
    #: By exit status, a pattern for what it prints.
    ends: dict[int, str]
    #: The seconds of processor time before a stop, which a busy machine does not shorten.
    delay: float = 0.3

    def accepts(self, outcome: Outcome) -> bool:
        pattern = self.ends.get(outcome.status)
        return pattern is not None and bool(re.search(pattern, outcome.output))


@dataclass(frozen=True)
class Case:
    """A command or a call. For each limit it has a cell, or the reason why that has no meaning."""

    name: str
    cells: dict[str, Cell | str]
    #: The same program with nothing to do.
    idle: list[str]


def run(case: Case, limit: str, folder: Path) -> Outcome:
    """Runs a cell on the inputs that `prepare` wrote to `folder`."""
    cell = case.cells[limit]
    assert isinstance(cell, Cell), cell
    return _run(cell, limit, folder)


def idle(case: Case, folder: Path) -> int:
    """The most resident bytes of the program or the interpreter, when it has nothing to do."""
    # The program ends within milliseconds, so it is watched without a pause, and often.
    tries = 20 if case.idle[0] == PROGRAM else 1
    return max(_run(Cell(case.idle, {}), "memory", folder, 0).peak for _ in range(tries))


def _run(cell: Cell, limit: str, inputs: Path, pause: float = 0.002) -> Outcome:
    with tempfile.TemporaryDirectory(dir=inputs.parent) as scratch:
        home = Path(scratch) / "home"
        shutil.copytree(inputs, home, copy_function=os.link)
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent), "TMPDIR": scratch}
        process = subprocess.Popen(
            cell.arguments,
            cwd=home,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        assert process.stdout is not None
        os.set_blocking(process.stdout.fileno(), False)
        output, ends, give_up = bytearray(), [], time.monotonic() + PATIENCE
        peaks = [0]

        def wait_until(condition: Callable[[], object]) -> None:
            while not (ends or condition()):
                time.sleep(pause)
                # What `wait4` reports is at least the size of this process, which would hide it.
                peaks.append(1024 * int(_status(process.pid, "VmHWM") or 0))
                if time.monotonic() > give_up:
                    os.killpg(process.pid, signal.SIGKILL)
                if (end := os.wait4(process.pid, os.WNOHANG))[0]:
                    ends.append(end)
                output.extend(process.stdout.read() or b"")

        if limit in ("stop", "deadline"):
            is_command = cell.arguments[0] == PROGRAM
            wait_until(lambda: _listens(process.pid) if is_command else b"ready" in output)
        due = time.monotonic() + (SECONDS if limit == "deadline" else 0)
        if limit == "stop" and not ends:
            enough = _seconds_used(process.pid) + cell.delay
            wait_until(
                lambda: time.monotonic() > due + 0.1 and _seconds_used(process.pid) >= enough
            )
            due = time.monotonic()
            if not ends:
                os.kill(process.pid, signal.SIGINT)
        wait_until(lambda: False)
        late, [(_, status, _)] = time.monotonic() - due, ends
        process.returncode = os.waitstatus_to_exitcode(status)
        process.stdout.close()
        return Outcome(process.returncode, output.decode(), late, max(peaks))


def _listens(pid: int) -> bool:
    """Whether the process has a handler for SIGINT yet."""
    return bool(int(_status(pid, "SigCgt") or "0", 16) >> (signal.SIGINT - 1) & 1)


def _status(pid: int, key: str) -> str | None:
    found = re.search(rf"{key}:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())
    return found[1] if found else None


def _seconds_used(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
