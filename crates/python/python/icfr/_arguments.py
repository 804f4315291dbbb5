"""Checks of what users pass, and of what they have installed."""

import importlib
import operator
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Target:
    """Where a sweep writes, and which part of it."""

    out: Path
    resume: bool = False
    overwrite: bool = False
    shard: str | None = None


def whole(name: str, value: Any) -> int:
    """`value` as the library takes it. A float such as 1e6 will do, as on the command line."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not hasattr(value, "__index__") or not 0 <= operator.index(value) < 2**64:
        raise ValueError(f"{name} must be a whole number from 0 to 2**64 - 1, not {value!r}")
    return operator.index(value)


def whole_or_none(name: str, value: Any) -> int | None:
    """The same, for a keyword that may be left out."""
    return None if value is None else whole(name, value)


def memory(size: str | int | None) -> str | None:
    """A size with its unit, from one or from a number of bytes."""
    return size if size is None or isinstance(size, str) else f"{whole('max_memory', size)}B"


def require(module: str, extra: str, purpose: str) -> None:
    """Says how to install an optional dependency that is missing."""
    try:
        importlib.import_module(module)
    except ImportError as error:
        message = f'{purpose} needs {module}, which comes with the extra "icfr[{extra}]"'
        raise ImportError(message, name=module) from error
