"""Labels for a user's own objects, which tell them apart and are the same in every process."""

import dataclasses
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+(?=>)")
_PLAIN = (str, int, bytes, type(None))


def label(value: object, show: Callable[[object], str] = str) -> str:
    """`show(value)`, less what changes between processes: addresses, and the order within sets."""
    shown = show(value)
    if isinstance(value, _PLAIN):
        return shown
    if isinstance(value, set | frozenset) and value:
        members = [label(it, repr) for it in value]
        members.sort(key=lambda it: (len(it) * it.isdigit(), it))
        inside = "{" + ", ".join(members) + "}"
        return inside if type(value) is set else f"{type(value).__name__}({inside})"
    if "{" in shown:
        for part in _parts(value):
            if "{" in (text := repr(part)) and text in shown and text != shown:
                shown = shown.replace(text, label(part, repr))
    return _ADDRESS.sub("", shown)


def _parts(value: object) -> Iterable[object]:
    if isinstance(value, tuple | list | frozenset):
        return value
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name, None) for field in dataclasses.fields(value)]
    return list(getattr(value, "__dict__", {}).values())


def labels_of(values: Sequence[object]) -> list[str]:
    """Of 1 and "1", the string gets its quotes. Values that still read alike share a label."""
    labels = list(map(label, values))
    if len(set(labels)) == len(labels):
        return labels
    others = {text for text, it in zip(labels, values, strict=True) if not isinstance(it, str)}
    return [
        repr(text) if isinstance(it, str) and text in others else text
        for text, it in zip(labels, values, strict=True)
    ]


def as_number(value: Any) -> Any:
    """CSV gives a number back as a number if it labels a row, and as text if it heads a column."""
    try:
        return float(value) if isinstance(value, str) and math.isfinite(float(value)) else value
    except ValueError:
        return value


def has_nan(value: object) -> bool:
    """Whether it holds something that does not equal itself, and so identifies nothing."""
    if isinstance(value, tuple | frozenset) or dataclasses.is_dataclass(value):
        return any(map(has_nan, _parts(value)))
    try:
        return bool(value != value)
    except TypeError:
        # The NA of pandas will not say.
        return True


def distinct(
    labels: Sequence[str], numbers: Sequence[int] | None = None, taken: Iterable[str] = ()
) -> tuple[str, ...]:
    """`labels`, with their numbers added to those that are empty, repeated or `taken`."""
    counts = Counter([*labels, *taken])
    names = []
    for label, number in zip(labels, numbers or range(1, len(labels) + 1), strict=True):
        name = label
        if not label or counts[label] > 1:
            name = f"{label} #{number}".lstrip()
            while name in counts:
                name += f" #{number}"
        names.append(name)
    return tuple(names)
