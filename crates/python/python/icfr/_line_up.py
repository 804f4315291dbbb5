"""Puts the players' tables of payoffs in one order, by their labels."""

import reprlib
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy

from ._arguments import warn
from ._cells import Cells
from ._frames import Axis, PayoffTable
from ._labels import as_number, label


def line_up(
    tables: Sequence[PayoffTable], actions: Sequence[Sequence[Any]] | None
) -> tuple[list[PayoffTable], list[Sequence[Any] | None]]:
    """The tables in one order of the players and their actions, and each player's labels, if any.

    The order is that of `actions` if those are the tables' own labels, and else the first table's.
    """
    tables = [tables[0], *(_upright(table, tables[0]) for table in tables[1:])]
    labels = []
    for player in range(len(tables)):
        tables = _without_other_labels(tables, player)
        wanted = _order_of_actions(tables, player, actions[player] if actions else None)
        if wanted is not None:
            tables = _reordered(tables, player, wanted)
        labels.append(wanted)
    return tables, labels


def _places(wanted: Sequence[Any] | None, labels: Sequence[Any] | None) -> list[int] | None:
    """Where `labels` has each of `wanted`, if the two are the same but for their order."""
    if wanted is None or labels is None or len(wanted) != len(labels):
        return None
    for key in (lambda it: it, label, as_number):
        places = {key(it): place for place, it in enumerate(labels)}
        keys = [key(it) if isinstance(it, Hashable) else label(it) for it in wanted]
        if len(places) == len(labels) and places.keys() == set(keys):
            return [places[it] for it in keys]
    return None


def _upright(table: PayoffTable, first: PayoffTable) -> PayoffTable:
    """`table` with its axes in the order that `first` has, if its labels show another."""
    straight = list(range(len(first.axes)))
    fits = [
        [at for at, own in enumerate(table.axes) if _same_actions(axis, own)] for axis in first.axes
    ]
    names, own_names = ([axis.name for axis in it.axes] for it in (first, table))
    are_named_alike = len({*names} - {None}) == len(names) and {*names} == {*own_names}
    # A CSV file keeps the name of the rows alone.
    other_rows = (
        len(names) == 2 and None not in (names[0], own_names[0]) and names[0] != own_names[0]
    )
    if are_named_alike:
        order = [own_names.index(it) for it in names]
    elif other_rows and fits == [straight] * 2:
        order = [1, 0]
    else:
        order = [own[0] if len(own) == 1 else at for at, own in enumerate(fits)]
    if order == straight or sorted(order) != straight:
        return table
    if not all(at in own for at, own in zip(order, fits, strict=True)):
        return table
    turned = table.transposed(order)
    cells = _as_in(turned, first)
    fits_straight = all(at in own for at, own in enumerate(fits))
    as_given = _as_in(table, first) if fits_straight else table.cells
    if as_given.shape != cells.shape or numpy.array_equal(as_given, cells):
        return turned
    # A, A.T is how a symmetric game is written, and then the labels of A.T do not count.
    is_mirror = numpy.array_equal(cells, first.cells)
    if is_mirror and fits_straight:
        return table
    as_it_is = (
        "give its axes the names of array 1's, with .rename_axis"
        if fits_straight
        else "pass its .to_numpy()"
    )
    is_turned = not is_mirror and (
        not fits_straight or own_names[0] in names or names[0] in own_names or are_named_alike
    )
    warn(
        f"{table.name} could be read in two ways, since its axes do not have the "
        f"{'names' if fits_straight else 'labels'} of array 1's in their order. It is "
        f"{'transposed back' if is_turned else 'taken as it is'}. If its first axis is player 1's "
        f"action, as in a symmetric game A, A.T, {as_it_is}. If not, put its axes in the order of "
        "array 1's, with .T or .reorder_levels"
    )
    if is_mirror:
        return PayoffTable(table.name, cells.transpose(numpy.argsort(order)), first.axes)
    return turned if is_turned else table


def _same_actions(axis: Axis, other: Axis) -> bool:
    if axis.labels is None and other.labels is None:
        return axis.name is not None and axis.name == other.name
    return axis.is_chosen and other.is_chosen and _places(axis.labels, other.labels) is not None


def _as_in(table: PayoffTable, first: PayoffTable) -> Cells:
    cells = table.cells
    for at, (axis, own) in enumerate(zip(first.axes, table.axes, strict=True)):
        if places := _places(axis.labels, own.labels):
            cells = cells.take(places, axis=at)
    return cells


def _without_other_labels(tables: list[PayoffTable], player: int) -> list[PayoffTable]:
    """Drops labels of `player` that are not the first table's, unless they show another order."""
    wanted = next((it.axes[player].labels for it in tables if it.axes[player].is_chosen), None)
    places = {as_number(it): place for place, it in enumerate(wanted or ())}
    kept = []
    for table in tables:
        axes, own = list(table.axes), table.axes[player].labels or ()
        differs = axes[player].is_chosen and not _places(wanted, own)
        is_in_order = all(places.get(as_number(it), at) == at for at, it in enumerate(own))
        if wanted and differs and is_in_order and len(own) == len(wanted):
            warn(
                f"{_difference(table, player, wanted)}, and is matched by position. If that is "
                "right, pass its .to_numpy(). If not, give all the same labels"
            )
            axes[player] = Axis()
        kept.append(replace(table, axes=axes))
    return kept


def _order_of_actions(
    tables: Sequence[PayoffTable], player: int, actions: Sequence[Any] | None
) -> Sequence[Any] | None:
    """One player's labels as the tables have them, in the order that the game will."""
    axes = [table.axes[player] for table in tables]
    chosen = next((axis.labels for axis in axes if axis.is_chosen), None)
    if not chosen:
        return None
    labels = next(it.labels for it in axes if it.labels and _places(it.labels, chosen))
    if actions is None or len(actions) != len(labels):
        return labels
    if places := _places(actions, labels):
        return [labels[it] for it in places]
    old, new = ([label(it) for it in own] for own in (labels, actions))
    for at, name in enumerate(new):
        if name != old[at] and name in old and isinstance(as_number(name), str):
            raise ValueError(
                f"actions would call player {player + 1}'s {old[at]!r} {name!r}, which is another "
                f"of the tables' labels {reprlib.repr(old)}. Give those in any order, or new ones"
            )
    return labels


def _reordered(
    tables: Sequence[PayoffTable], player: int, wanted: Sequence[Any]
) -> list[PayoffTable]:
    orders = [_places(wanted, table.axes[player].labels) for table in tables]
    straight = list(range(len(wanted)))
    for table, order in zip(tables, orders, strict=True):
        if order is None and table.axes[player].is_chosen:
            raise ValueError(
                f"{_difference(table, player, wanted)}. Give all the same labels, with player 1's "
                "actions as the rows, or pass .to_numpy() to go by position"
            )
    for table, order in zip(tables, orders, strict=True):
        if order is None and any(it not in (None, straight) for it in orders):
            raise ValueError(
                f"{table.name} has no labels for player {player + 1}'s actions, which are given "
                "in more than one order. Label it too, or keep to one order"
            )
    return [
        table
        if order in (None, straight)
        else replace(table, cells=table.cells.take(order, player))
        for table, order in zip(tables, orders, strict=True)
    ]


def _difference(table: PayoffTable, player: int, wanted: Sequence[Any]) -> str:
    own = table.axes[player].labels or ()
    differences = []
    for verb, some, others in (("has", own, wanted), ("lacks", wanted, own)):
        known = set(map(as_number, others))
        if strays := [it for it in some if as_number(it) not in known]:
            differences.append(f"{verb} {reprlib.repr(strays)}")
    return (
        f"{table.name} {' and '.join(differences) or f'has {reprlib.repr(own)}'} among player "
        f"{player + 1}'s actions, unlike the tables before it"
    )
