"""A matrix game from an array of payoffs for each player, or from one table of them all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy

from . import _frames, _native, _sources
from ._arguments import listed, wrong
from ._cells import cells_of, numbers
from ._frames import PayoffTable
from ._labels import labels_of
from ._line_up import line_up
from ._progress import Loading
from ._tree import player_labels


def compile_arrays(
    payoffs: Sequence[object], players: object, actions: object, name: str, load: Loading
) -> _native.Game:
    if not payoffs:
        raise TypeError("expected an array of payoffs for each player")
    tables = [
        _frames.read(f"{name}: array {number}", it, len(payoffs))
        for number, it in enumerate(payoffs, start=1)
    ]
    if len(tables) == 1:
        tables = _split(name, payoffs[0], tables[0])
    has_an_axis_each = all(it.cells.ndim == len(tables) and it.cells.size for it in tables)
    if has_an_axis_each:
        _native.Game.check_matrix(name, tables[0].cells.shape, load.limits)
        tables = _frames.checked(tables)
    tables = [replace(it, cells=numbers(it.cells, it.place)) for it in tables]
    if not has_an_axis_each:
        _check_shapes(tables)
        raise ValueError(
            f"{name}: each player needs an array, with an axis for each player's actions; these "
            f"are {len(tables)} of the shape {tables[0].cells.shape}. Write a list of arrays as "
            "*arrays, and a zero-sum game as A, -A. A table with a payoff for each player in "
            "every cell is passed alone"
        )
    given = _given_actions(actions, tables[0].cells.shape)
    tables, found = line_up(tables, given)
    _check_shapes(tables)
    arrays = [table.cells for table in tables]
    labels = player_labels(len(arrays) if players is None else players)
    if len(labels) != len(arrays):
        raise wrong("players", f"{len(arrays)} labels, one for each array", players)
    moves = [
        labels_of(own or range(1, count + 1))
        for own, count in zip(given or found, arrays[0].shape, strict=True)
    ]
    cells = numpy.stack(arrays, axis=-1, dtype=float, casting="unsafe").tobytes()
    sources = _sources.of_tables(tables)
    return _native.Game.matrix(name, labels, moves, (cells, *sources), load)


def _split(name: str, source: Any, table: PayoffTable) -> list[PayoffTable]:
    """Each player's payoffs, if every cell of `table` has one for each."""
    cells = table.cells
    holds_lists = cells.size and isinstance(cells.flat[0], tuple | list)
    if holds_lists:
        cells = cells_of(table.name, cells.tolist())
    players = cells.ndim - 1
    if players < 2 or cells.shape[-1] != players:
        return [table]
    lists_arrays = isinstance(source, list | tuple) and getattr(source[0], "ndim", 0) > 1
    is_marked = holds_lists or _tuples_mark_cells(source, players)
    if lists_arrays or (len(cells) == players and not is_marked):
        raise ValueError(
            f"{name}: one array of the shape {cells.shape} could be read in two ways. If each of "
            "its cells has a payoff for each player, pass *numpy.moveaxis(table, -1, 0). If it is "
            "a list of the players' arrays, pass *arrays"
        )
    return [
        PayoffTable(
            f"{name}: player {player + 1}'s payoff", cells[..., player], table.axes[:players]
        )
        for player in range(players)
    ]


def _tuples_mark_cells(table: Any, depth: int) -> bool:
    """Whether it is written as books print a game: rows in brackets, and cells in parentheses."""
    if depth == 0:
        return isinstance(table, tuple)
    return isinstance(table, list) and all(_tuples_mark_cells(it, depth - 1) for it in table)


def _check_shapes(tables: Sequence[PayoffTable]) -> None:
    shape = tables[0].cells.shape
    for table in tables:
        if table.cells.shape != shape:
            raise ValueError(
                f"{table.name} has the shape {table.cells.shape}, not {shape}. In every array, "
                "the first axis is player 1's action, the second player 2's, and so on"
            )


def _given_actions(actions: object, shape: tuple[int, ...]) -> list[list[Any]] | None:
    if actions is None:
        return None
    wanted = f"a list of labels for each player, of the lengths {list(shape)}"
    lists = [listed("actions", wanted, own) for own in listed("actions", wanted, actions)]
    if tuple(map(len, lists)) != shape:
        raise wrong("actions", wanted, actions)
    return lists
