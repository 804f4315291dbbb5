"""Progress on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

from ._arguments import Limits, Size, limits

Progress = bool | Callable[[float], object]
#: Takes the share that is done and, where known, the other arguments of a `_Meter`.
Observer = Callable[..., object]

_BAR = 30
_REDRAW_SECONDS = 0.5
_LOG_SECONDS = 30.0


class _Meter:
    """A bar on a terminal or in a notebook, and a line now and then in a log."""

    def __init__(self, task: str) -> None:
        self._task = task
        self._live = "ipykernel" in sys.modules or sys.stderr.isatty()
        self._start = self._shown = time.monotonic()
        self._width = 0

    def __call__(
        self, fraction: float, left: float | None = None, gap: float | None = None, more: str = ""
    ) -> None:
        now = time.monotonic()
        if now - self._shown < (_REDRAW_SECONDS if self._live else _LOG_SECONDS):
            return
        self._shown = now
        text = f"{self._task}{fraction:.0%}"
        if more:
            text += f", {more}"
        if gap is not None:
            text += f", gap {gap:.1e}"
        if left is None and gap is None and 0 < fraction < 1:
            left = (now - self._start) * (1 - fraction) / fraction
        if left is not None:
            text += f", {timedelta(seconds=round(min(left, 2**32)))} left"
        if self._live:
            text = f"[{'#' * int(fraction * _BAR):<{_BAR}}] {text}".ljust(self._width)
            self._width = len(text)
            print(f"\r{text}", end="", file=sys.stderr, flush=True)
        else:
            print(f"icfr: {text}", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def observer(progress: Progress, task: str = "") -> Iterator[Observer]:
    """What to call with the share that is done, given the user's `progress` argument."""
    if callable(progress):
        yield lambda fraction, *_: progress(fraction)
        progress(1.0)
    elif progress and sys.stderr is not None:
        meter = _Meter(task)
        try:
            yield meter
        finally:
            meter.clear()
    else:
        yield lambda *_: None


class Loading(NamedTuple):
    limits: Limits
    observe: Observer


@contextmanager
def loading(progress: Progress, max_memory: Size = None) -> Iterator[Loading]:
    """What loading a game takes. A user's function hears only of the work that follows."""
    with observer(bool(progress) and not callable(progress), "loading ") as observe:
        yield Loading(limits(max_memory), observe)
