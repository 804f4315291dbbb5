"""Long calls let other threads run, answer Ctrl-C, and report progress."""

import io
import json
import re
import signal
import sys
import threading
from pathlib import Path

import pyspiel
import pytest

import icfr
from support import ENDLESS, tables, wait_until


def test_another_thread_runs_and_interrupts_a_solve(tmp_path: Path) -> None:
    def interrupt() -> None:
        wait_until((tmp_path / "manifest.json").exists)
        signal.raise_signal(signal.SIGINT)

    # The progress callback runs Python code, which would hand over a GIL that was never released.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            icfr.solve("K3.3", iterations=ENDLESS, out=tmp_path, progress=False)
    finally:
        sys.setswitchinterval(interval)
    assert not json.loads((tmp_path / "manifest.json").read_text())["complete"]


def test_ctrl_c_ends_a_search_and_leaves_the_best_so_far() -> None:
    def interrupt(_: float) -> None:
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as raised:
        icfr.optimum("G2.4", time_limit=None, tolerance=0, progress=interrupt)
    assert raised.value.best.gap == raised.value.best.equilibrium.certificate.efce


def test_a_long_load_is_shown(monkeypatch: pytest.MonkeyPatch) -> None:
    class Notebook(io.StringIO):
        def flush(self) -> None:
            if re.search(r"loading [1-9]\d*%[^\r]*$", self.getvalue()):
                raise KeyboardInterrupt

    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    for load in (
        lambda: icfr.Game("G3.5", max_memory="1TB"),
        lambda: icfr.Game.from_openspiel(pyspiel.load_game("tic_tac_toe")),
    ):
        monkeypatch.setattr(sys, "stderr", Notebook())
        with pytest.raises(KeyboardInterrupt):
            load()


def test_an_interrupted_solve_resumes_to_the_same_bytes(tmp_path: Path) -> None:
    def interrupt(_: float) -> None:
        signal.raise_signal(signal.SIGINT)

    keywords = {"game": "L3.3", "iterations": 15_000, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        icfr.solve(**keywords, out=tmp_path, progress=interrupt)
    with pytest.raises(ValueError, match="not finished"):
        icfr.load(tmp_path)
    shares: list[float] = []
    icfr.solve(**keywords, out=tmp_path, resume=True, progress=shares.append)
    unbroken = icfr.solve(**keywords)
    assert tables(tmp_path) == tables(unbroken.path)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_notebook_gets_a_bar(monkeypatch: pytest.MonkeyPatch) -> None:
    class Notebook:
        text = ""

        def write(self, text: str) -> None:
            self.text += text

        def flush(self) -> None:
            if self.text.endswith("left"):
                raise KeyboardInterrupt

    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setattr(sys, "stderr", notebook := Notebook())
    with pytest.raises(KeyboardInterrupt):
        icfr.solve("K3.3", iterations=ENDLESS)
    assert notebook.text.startswith("\r[")
    assert notebook.text.endswith(" \r")
