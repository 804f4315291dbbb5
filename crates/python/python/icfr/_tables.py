"""A game's tables and profiles as numpy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy
from numpy.typing import NDArray

from ._arguments import listed, wrong

Indices = NDArray[numpy.intp]
Vector = NDArray[numpy.float64]


@dataclass(frozen=True, eq=False)
class Tables:
    """One player's infosets and sequences, as read-only arrays.

    Infosets count from 0, parents first, as in `Game.infosets`. Sequence 0 is the empty one, and
    the sequence (I, a) is `first[I] + a`.
    """

    #: By infoset: the sequence that leads to it.
    parent: Indices
    #: By infoset: the sequence of its first action.
    first: Indices
    #: By infoset: how many actions it has.
    actions: Indices
    #: By sequence, and one more: where its range C(I, a) of infosets starts.
    child_start: Indices
    #: By infoset, and one more: where its list starts in `blocking`.
    blocking_start: Indices
    #: The lists Σᶜ(I), end to end.
    blocking: Indices

    @property
    def num_infosets(self) -> int:
        """How many infosets the player has."""
        return len(self.parent)

    @property
    def num_sequences(self) -> int:
        """How many sequences the player has, the empty one included."""
        return len(self.child_start) - 1

    @property
    def infoset(self) -> Indices:
        """By sequence: the infoset that it ends at; -1 for the empty one."""
        return numpy.repeat(numpy.arange(-1, self.num_infosets), numpy.r_[1, self.actions])

    def sequences(self, infoset: int) -> slice:
        """The sequences (I, a) of `infoset`, to index an array by sequence with."""
        return slice(int(self.first[infoset]), int(self.first[infoset] + self.actions[infoset]))

    def children(self, sequence: int) -> range:
        """C(I, a): the infosets that directly follow `sequence`."""
        return range(self.child_start[sequence], self.child_start[sequence + 1])

    def blocking_sequences(self, infoset: int) -> Indices:
        """Σᶜ(I): the sequences that turn away from the path to `infoset`, the earliest first."""
        return self.blocking[self.blocking_start[infoset] : self.blocking_start[infoset + 1]]

    def uniform(self) -> Vector:
        """A new strategy, by sequence, in which an infoset's actions are equally likely."""
        return 1 / numpy.r_[1, self.actions][self.infoset + 1]  # type: ignore[no-any-return]


class Layout:
    """An array for each player, by sequence, which the library takes and gives end to end."""

    def __init__(self, sequences: Sequence[int]) -> None:
        self._lengths = list(sequences)
        self._parts = [slice(*ends) for ends in pairwise(accumulate(sequences, initial=0))]

    def split(self, joined: bytearray) -> list[Vector]:
        values = numpy.frombuffer(joined)
        return [values[part] for part in self._parts]

    def join(self, name: str, profile: Any) -> bytes:
        try:
            if [len(strategy) for strategy in profile] == self._lengths:
                joined = numpy.concatenate(profile, dtype=float)
                if isinstance(joined, numpy.ma.MaskedArray):
                    # What lies under a mask is no probability, and the evaluator refuses NaN.
                    masks = numpy.concatenate(list(map(numpy.ma.getmaskarray, profile)))
                    joined = numpy.where(masks, numpy.nan, joined)
                if joined.ndim == 1:
                    return joined.tobytes()
        except (TypeError, ValueError):
            pass
        wanted = f"an array of numbers for each player, of the lengths {self._lengths}"
        strategies = listed(name, wanted, profile)
        raise wrong(name, wanted, [getattr(it, "shape", it) for it in strategies])
