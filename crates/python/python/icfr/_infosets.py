"""A label for each of a user's infosets, since the library tells infosets apart by label alone."""

from collections.abc import Callable, Hashable
from typing import Any, cast

import numpy

from ._arguments import ArgumentError, wrong
from ._labels import has_nan, label

_PLAIN = ({str}, {int})


class StartAgain(Exception):
    """The walk so far may be wrong, as when labels may clash with later ones. The next is not."""


class InfosetLabels:
    """One player's. Equal infosets get one label, and unequal ones different labels."""

    def __init__(self, kinds: set[type]) -> None:
        # The types of all the players' infosets so far. While those are only `str` or only `int`,
        # no infoset is kept, since that takes memory which `max_memory` cannot count.
        self._kinds = kinds
        self._labels: dict[Hashable, str] = {}
        # By label, the infosets that would have it.
        self._alike: dict[str, list[Hashable]] = {}

    def of(self, infoset: object, again: Callable[[], object]) -> str:
        """`again` gives the infoset once more, after the same moves from a new root."""
        was_plain = self._kinds in _PLAIN
        self._kinds.add(type(infoset))
        if self._kinds in _PLAIN:
            return str(infoset)
        if was_plain:
            raise StartAgain
        key = _key(infoset)
        if (known := self._labels.get(key)) is not None:
            return known
        name = label(infoset)
        if alike := self._alike.setdefault(name, []):
            self._check_is_new(key, name, again)
            while name in self._alike:
                name += f" #{len(alike) + 1}"
            self._alike[name] = [key]
        alike.append(key)
        self._labels[key] = name
        return name

    def _check_is_new(self, key: Hashable, name: str, again: Callable[[], object]) -> None:
        """An infoset that only seems new would let the player see what the rules hide."""
        if self._labels.get(self._alike[name][0]) != name:
            cause = "has changed since it was given"
        elif has_nan(key):
            cause = "holds a NaN, which equals nothing"
        elif _key(again()) != key:
            cause = "does not equal itself when the same moves are made again"
        else:
            return
        raise ArgumentError(
            f"the infoset {name} {cause}. Make it of strings, numbers, None, tuples, frozensets "
            "or frozen dataclasses"
        )


def _key(infoset: Any) -> Hashable:
    """An array stands for its entries, since it has no hash, or one that ignores them."""
    if hasattr(infoset, "__array__") and not isinstance(infoset, numpy.generic):
        array = numpy.asarray(infoset)
        infoset = (array.shape, *array.flat) if array.ndim else array.item()
    try:
        hash(infoset)
    except TypeError:
        wanted = "hashable, such as a string, a tuple or a frozenset"
        raise wrong("the infoset", wanted, infoset) from None
    return cast(Hashable, infoset)
