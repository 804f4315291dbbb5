"""Reads a table of payoffs with the labels of its axes, if it has any."""

import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy

from ._arguments import warn
from ._cells import Cells, cells_of, missing, objects
from ._labels import as_number, distinct, has_nan, labels_of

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
            payoffs = pandas.DataFrame(list(rows), dtype=object)
            names = [row.name for row in rows]
            if None in names or len(set(names)) < len(names) or names == list(range(len(names))):
                payoffs = payoffs.reset_index(drop=True)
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
        if fault := next(filter(None, map(_fault, table.axes)), None):
            raise ValueError(f"{name} {fault}. Give each action a label of its own")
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


def checked(tables: Sequence[PayoffTable]) -> list[PayoffTable]:
    """`tables` with labels that can be actions, or else a refusal."""
    for table in tables:
        _check_no_index_column(table, tables)
    axes = [list(table.axes) for table in tables]
    for player in range(len(tables)):
        labelled = [own for own in axes if own[player].is_chosen]
        faults = [(it.name, _fault(own[player])) for it, own in zip(tables, axes, strict=True)]
        if not (found := next((f"{name} {fault}" for name, fault in faults if fault), None)):
            continue
        labels, *others = (labels_of(own[player].labels or ()) for own in labelled)
        remedy = "Give each action a label of its own, or pass .to_numpy()"
        if any(it != labels for it in others):
            raise ValueError(f"{found}. {remedy} to go by position")
        warn(f"{found}, so player {player + 1}'s actions are matched by position. {remedy}")
        for own in labelled:
            own[player] = replace(own[player], labels=distinct(labels))
    return [replace(table, axes=own) for table, own in zip(tables, axes, strict=True)]


def _fault(axis: Axis) -> str | None:
    """Why its labels do not tell the actions apart."""
    for it, count in Counter(axis.labels or ()).items():
        if has_nan(it):
            return f"has the missing label {it!r}"
        if count > 1:
            return f"has the label {it!r} {count} times"
    return None


def _check_no_index_column(table: PayoffTable, tables: Sequence[PayoffTable]) -> None:
    labels = (it for axis in table.axes for it in axis.labels or ())
    found = next((it for it in labels if isinstance(it, str) and _LOST_INDEX.fullmatch(it)), None)
    is_sure = True
    if found is None and len(table.axes) == 2 and not table.axes[0].is_chosen:
        columns = table.axes[1].labels
        if columns and (verdict := _starts_with_index(table, columns, tables)):
            found, is_sure = columns[0], verdict == "surely"
    if found is None:
        return
    advice = (
        f"pass frame.set_index({found!r}), or give read_csv index_col=0. If it is an action, pass "
        "frame.to_numpy()"
    )
    start = f"{table.name} has a column {found!r}, which"
    if is_sure:
        raise ValueError(f"{start} looks like an index that was read as a column. If so, {advice}")
    if table is tables[0] or found not in (tables[0].axes[1].labels or ())[:1]:
        warn(f"{start} is taken for an action. If it holds the labels of the rows, {advice}")


def _starts_with_index(
    table: PayoffTable, columns: Sequence[Any], tables: Sequence[PayoffTable]
) -> Literal["surely", "perhaps"] | None:
    """Whether the first column holds the labels of the rows."""
    cells = table.cells[:, 0].tolist()
    if not all(isinstance(it, int | float | numpy.number) for it in cells):
        is_text = all(isinstance(it, str) for it in cells)
        return "surely" if is_text and not isinstance(table.cells[0, -1], str) else None
    first, *others = map(as_number, columns)
    is_reset = first in _RESET_INDEX
    if not isinstance(first, str) or not len(set(cells)) == len(cells) > 1:
        return "perhaps" if is_reset else None
    # A word such as "price" may head columns that are numbered.
    has_the_name = is_reset or (len(others) > 1 and not any(isinstance(it, str) for it in others))
    # Labels are the same in every table. That says nothing if the payoffs are too, or in A and -A.
    firsts = [it.cells[:, 0].tolist() for it in tables]
    are_copies = all(numpy.array_equal(it.cells, table.cells) for it in tables)
    is_shared = not are_copies and all(Counter(it) == Counter(cells) for it in firsts)
    if has_the_name and (is_shared or cells == others):
        return "surely"
    are_twins = are_copies or [-it for it in cells] in firsts
    return "perhaps" if is_reset or is_shared or (has_the_name and are_twins) else None
