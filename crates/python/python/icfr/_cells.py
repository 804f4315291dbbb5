"""Arrays of payoffs in which each number keeps the type that the user gave it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy
from numpy.typing import NDArray

from ._arguments import ArgumentError, real, wrong

Cells = NDArray[Any]

_MACHINE_NUMBERS = (int, float, numpy.integer, numpy.floating)


def objects(cells: Iterable[object], shape: tuple[int, ...]) -> Cells:
    return numpy.fromiter(cells, object).reshape(shape)


def cells_of(name: str, table: object) -> Cells:
    """Unlike `numpy.asarray`, this keeps masks, and widens no number to the type of another."""
    try:
        if not isinstance(table, list | tuple):
            return table if numpy.ma.isMaskedArray(table) else numpy.asarray(table)
        shape = numpy.asarray(table, dtype=object).shape
        cells: list[Any] = [table]
        for _ in shape:
            rows = (it if isinstance(it, list | tuple) else cells_of(name, it) for it in cells)
            cells = [cell for row in rows for cell in row]
        if not any(isinstance(it, list | tuple) or getattr(it, "ndim", 0) for it in cells):
            return objects(cells, shape)
    except ValueError:
        pass
    raise wrong(name, "a table whose rows have one length", table)


def numbers(cells: Cells, place: Callable[[Iterable[Any]], str]) -> Cells:
    """`cells`, once each is known to be a number. `place` names one in a message."""
    if numpy.ma.is_masked(cells):
        raise missing(place(numpy.argwhere(numpy.ma.getmaskarray(cells))[0]), "masked")
    cells = numpy.asarray(cells)
    if cells.dtype.kind in "biuf":
        return cells
    cells = cells.astype(object, copy=False)
    kinds = set(map(type, cells.flat))
    if len(kinds) == 1 and issubclass(kind := kinds.pop(), _MACHINE_NUMBERS):
        with suppress(OverflowError):
            return cells.astype(kind)
    for at, cell in enumerate(cells.flat):
        if cell is numpy.ma.masked:
            raise missing(place(numpy.unravel_index(at, cells.shape)), "masked")
        try:
            real("", cell)
        except ArgumentError:
            raise wrong(place(numpy.unravel_index(at, cells.shape)), "a number", cell) from None
    return cells


def missing(place: str, why: str = "missing") -> ValueError:
    return ValueError(
        f"{place} is {why}. Every cell needs a payoff: fill it in, or drop one of its actions"
    )
