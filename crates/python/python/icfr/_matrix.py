"""A matrix game from an array of payoffs for each player."""

from collections.abc import Sequence
from typing import Any

import numpy

from . import _native
from ._arguments import listed, real, wrong
from ._progress import Observer
from ._tree import player_labels


def compile_arrays(
    payoffs: Sequence[object],
    players: object,
    actions: object,
    name: str,
    max_memory: str | None,
    observe: Observer,
) -> _native.Game:
    arrays = [_array(f"{name}: array {at}", it) for at, it in enumerate(payoffs, start=1)]
    if not arrays:
        raise TypeError("expected an array of payoffs for each player")
    shape = arrays[0].shape
    for number, array in enumerate(arrays, start=1):
        if array.shape != shape:
            raise ValueError(f"{name}: array {number} has the shape {array.shape}, not {shape}")
    if len(shape) != len(arrays) or 0 in shape:
        raise ValueError(
            f"{name}: each player needs an array, with an axis for each player's actions; these "
            f"are {len(arrays)} of the shape {shape}. Write a list of arrays as *arrays, and a "
            "zero-sum game as A, -A"
        )
    _native.Game.check_matrix(name, shape, max_memory)
    labels = player_labels(len(shape) if players is None else players)
    if len(labels) != len(shape):
        raise wrong("players", f"{len(shape)} labels, one for each array", players)
    cells = numpy.stack(arrays, axis=-1, dtype=float).tobytes()
    return _native.Game.matrix(name, labels, _actions(actions, shape), cells, max_memory, observe)


def _array(name: str, payoffs: object) -> Any:
    try:
        array = numpy.asarray(payoffs)
    except ValueError:
        raise wrong(name, "a table whose rows have one length", payoffs) from None
    if array.dtype.kind in "biuf":
        return array
    cells = numpy.ndenumerate(numpy.asarray(payoffs, dtype=object))
    values = [real(f"{name} at {list(index)}", cell) for index, cell in cells]
    return numpy.reshape(values, array.shape)


def _actions(actions: object, shape: tuple[int, ...]) -> list[list[str]]:
    if actions is None:
        return [[str(number) for number in range(1, count + 1)] for count in shape]
    wanted = f"a list of labels for each player, of the lengths {list(shape)}"
    lists = [listed("actions", wanted, own) for own in listed("actions", wanted, actions)]
    if tuple(map(len, lists)) != shape:
        raise wrong("actions", wanted, actions)
    return [list(map(str, own)) for own in lists]
