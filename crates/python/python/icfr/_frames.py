"""Reads a table of payoffs with the labels of its axes, if it has any."""

import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy

from ._cells import Cells, cells_of, missing, objects
from ._labels import as_number, has_nan

# What pandas, Parquet and readr call an index that they read as a column.
_LOST_INDEX = re.compile(r"Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.\d+")
# These could be actions, but not in the first column of a frame whose rows have no labels.
_RESET_INDEX = ("index", "level_0", "")


@dataclass(frozen=True)
class Axis:
    """One player's actions, as one table has them."""

    labels: Sequence[Any] | None = None
    name: object = None
    #: Whether the labels are the user's, and not the numbers that pandas gives by default.
    is_chosen: bool = False


@dataclass(frozen=True)
class PayoffTable:
    """One player's payoffs. `name` is for messages."""

    name: str
    cells: Cells
    axes: Sequence[Axis]

    def place(self, index: Iterable[int]) -> str:
        pairs = zip(self.axes, map(int, index), strict=True)
        return f"{self.name} at {[at if it.labels is None else it.labels[at] for it, at in pairs]}"

    def transposed(self, order: Sequence[int]) -> "PayoffTable":
        return PayoffTable(self.name, self.cells.transpose(order), [self.axes[it] for it in order])


def read(name: str, payoffs: Any, players: int) -> PayoffTable:
    """A frame or series of pandas, an array of xarray, a frame of Polars, or any array."""
    if pandas := sys.modules.get("pandas"):
        rows = payoffs if isinstance(payoffs, list | tuple) else ()
        if rows and all(isinstance(row, pandas.Series) for row in rows):
            payoffs = pandas.DataFrame(list(rows), dtype=object).reset_index(drop=True)
        if isinstance(payoffs, pandas.DataFrame | pandas.Series):
            return _read_pandas(name, payoffs, players)
    cells = cells_of(name, payoffs)
    axes = [Axis()] * cells.ndim
    if hasattr(payoffs, "dims") and hasattr(payoffs, "indexes"):
        indexes = payoffs.indexes
        axes = [_axis(indexes[it]) if it in indexes else Axis(name=it) for it in payoffs.dims]
    elif cells.ndim == 2 and isinstance(columns := getattr(payoffs, "columns", None), list):
        is_default = columns == [f"column_{at}" for at in range(len(columns))]
        if not is_default and all(isinstance(it, str) for it in columns):
            axes[1] = Axis(columns, is_chosen=True)
    return PayoffTable(name, cells, axes)


def _axis(index: Any) -> Axis:
    import pandas

    labels = index.tolist()
    is_default = isinstance(index, pandas.RangeIndex) and labels == list(range(len(labels)))
    return Axis(labels, index.name, index.name is not None or not is_default)


def _read_pandas(name: str, frame: Any, players: int) -> PayoffTable:
    import pandas

    columns = [_values(it) for _, it in pandas.DataFrame(frame).items()]
    if len({it.dtype for it in columns}) == 1:
        cells = numpy.stack(columns, axis=1).reshape(frame.shape)
    else:
        cells = objects(itertools.chain(*zip(*columns, strict=True)), frame.shape)
    table = PayoffTable(name, cells, list(map(_axis, frame.axes)))
    if players == 1 and cells.size and isinstance(cells.flat[0], tuple | list):
        players = len(cells.flat[0])
    if frame.ndim < players == sum(index.nlevels for index in frame.axes):
        _check_labels(table)
        table = _unstacked(table, frame.axes)
    if (gaps := pandas.isna(table.cells)).any():
        raise missing(table.place(numpy.argwhere(gaps)[0]))
    return table


def _values(column: Any) -> Cells:
    """In the dtype that underlies a nullable one, if no cell is missing."""
    if column.dtype.kind in "mM":
        # numpy would take a date for its nanoseconds.
        return numpy.asarray(column.astype(object))
    dtype = None if column.hasnans else getattr(column.dtype, "numpy_dtype", None)
    return numpy.asarray(column.to_numpy(dtype))


def _unstacked(table: PayoffTable, indexes: Sequence[Any]) -> PayoffTable:
    """With an axis for each level of a `MultiIndex`, which pandas would do through floats."""
    cells, axes = table.cells, list[Axis]()
    for at, index in enumerate(indexes):
        levels = [index.get_level_values(it).unique() for it in range(index.nlevels)]
        axes += [Axis(it.tolist(), it.name, is_chosen=True) for it in levels]
        if index.nlevels > 1:
            places = {key: place for place, key in enumerate(index.tolist())}
            order = []
            for key in itertools.product(*(it.tolist() for it in levels)):
                if key not in places:
                    raise missing(f"{table.name} at {list(key)}")
                order.append(places[key])
            cells = cells.take(order, axis=at)
    return PayoffTable(table.name, cells.reshape([len(it.labels or ()) for it in axes]), axes)


def check(tables: Sequence[PayoffTable]) -> None:
    """Refuses labels that cannot be actions."""
    for table in tables:
        _check_labels(table)
        _check_no_index_column(table, tables)


def _check_labels(table: PayoffTable) -> None:
    for axis in table.axes:
        for it, count in Counter(axis.labels or ()).items():
            if has_nan(it):
                raise ValueError(f"{table.name} has the missing label {it!r}; name every action")
            if count > 1:
                raise ValueError(
                    f"{table.name} has the label {it!r} {count} times. Give each action a label "
                    "of its own, or pass .to_numpy() to go by position"
                )


def _check_no_index_column(table: PayoffTable, tables: Sequence[PayoffTable]) -> None:
    labels = (it for axis in table.axes for it in axis.labels or ())
    found = next((it for it in labels if isinstance(it, str) and _LOST_INDEX.fullmatch(it)), None)
    if found is None and len(table.axes) == 2 and not table.axes[0].is_chosen:
        columns = table.axes[1].labels
        if columns and _starts_with_index(table, columns, tables):
            found = columns[0]
    if found is not None:
        raise ValueError(
            f"{table.name} has a column {found!r}, which looks like an index that was read as a "
            f"column. Pass frame.set_index({found!r}), or give read_csv index_col=0. If it is an "
            "action, pass frame.to_numpy()"
        )


def _starts_with_index(
    table: PayoffTable, columns: Sequence[Any], tables: Sequence[PayoffTable]
) -> bool:
    """Whether the first column holds the labels of the rows."""
    cells = table.cells[:, 0].tolist()
    if columns[0] in _RESET_INDEX:
        return True
    if not all(isinstance(it, int | float | numpy.number) for it in cells):
        return all(isinstance(it, str) for it in cells) and not isinstance(table.cells[0, -1], str)
    first, *others = map(as_number, columns)
    if not isinstance(first, str) or any(isinstance(it, str) for it in others):
        return False
    # A word such as "price" heads columns that are numbered. Its cells are no payoffs if they are
    # those numbers again, or tell the rows apart alike in every table, or in A and -A.
    twins = cells, [-it for it in cells]
    is_shared = all(it.cells[:, 0].tolist() in twins for it in tables)
    return len(set(cells)) == len(cells) > 1 and len(others) > 1 and (cells == others or is_shared)
