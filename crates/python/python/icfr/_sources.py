"""What a user's number says beyond its float, so that exact results are for the game they meant."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, Literal

import numpy

from ._arguments import ArgumentError
from ._frames import PayoffTable

#: `None` for a float of 64 bits, and for a number that is the one which that float stands for.
Source = Fraction | Literal["float32"] | None

_WHOLE = 2**53
_WHOLE_IN_32_BITS = 2**24
_SIMPLE = 10**6


def source(name: str, value: Any) -> Source:
    """The source of `value`, which `float` has taken."""
    if type(value) is float or (type(value) is int and abs(value) < _WHOLE):
        return None
    rounded, kind = float(value), str(getattr(value, "dtype", ""))
    if not math.isfinite(rounded):
        return None
    if kind.endswith("float32"):
        return None if rounded.is_integer() and abs(rounded) < _WHOLE_IN_32_BITS else "float32"
    if kind.endswith("float16") and Fraction(rounded).denominator > 16:
        raise ArgumentError(
            f"{name} is {rounded!r} in 16 bits, which are too few to tell what number is meant. "
            "Compute it as a float32 or float64"
        )
    if not isinstance(value, Rational | Decimal):
        return None
    if rounded == 0 and value != 0:
        raise ArgumentError(f"{name} is too small for a float, and is not 0. Use a smaller unit")
    if isinstance(value, Decimal):
        number = Fraction(value)
    else:
        number = Fraction(int(value.numerator), int(value.denominator))
    simplest = _WHOLE if number.denominator == 1 else _SIMPLE
    return None if abs(number.numerator) * number.denominator < simplest else number


def of_tables(tables: Sequence[PayoffTable]) -> tuple[list[bool], list[tuple[int, Source]]]:
    """Which players' payoffs are all `float32`, and the other sources by their place among all."""
    singles, others = [], []
    for player, table in enumerate(tables):
        cells = table.cells
        is_single = cells.dtype == numpy.float32
        singles.append(bool(is_single and not _are_small_and_whole(cells)))
        for at in _worth_a_look(cells):
            try:
                found = source("the payoff", cells.flat[at])
            except ArgumentError as error:
                place = table.place(numpy.unravel_index(at, cells.shape))
                raise ArgumentError(f"{place}: {error}") from None
            if found is not None:
                others.append((int(at) * len(tables) + player, found))
        _check_whole_numbers(table)
    return singles, sorted(others)


def _are_small_and_whole(cells: Any) -> bool:
    return bool(((cells == cells.round()) & (abs(cells) < _WHOLE_IN_32_BITS)).all())


def _worth_a_look(cells: Any) -> Any:
    if cells.dtype.kind in "iu":
        return numpy.flatnonzero(abs(cells.astype(float)) >= _WHOLE)
    return range(cells.size if cells.dtype in (object, numpy.float16) else 0)


def _check_whole_numbers(table: PayoffTable) -> None:
    """Refuses two that learning and every result would take for one. A `Fraction` passes."""
    first: dict[float, int] = {}
    for at in _worth_a_look(table.cells):
        value = table.cells.flat[at]
        if isinstance(value, int | numpy.integer):
            other = first.setdefault(float(value), int(value))
            if other != int(value):
                raise ValueError(
                    f"{table.name} has the payoffs {other} and {value}, which are the same as "
                    "floats, and results are floats. Subtract a large number from all of this "
                    "player's payoffs, which keeps the equilibria"
                )
