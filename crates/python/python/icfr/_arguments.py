"""Checks of what users pass, and of what they have installed."""

import functools
import importlib
import math
import operator
import os
import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy

if TYPE_CHECKING:
    import pandas

StrPath = str | os.PathLike[str]
Size = str | int | None

_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")
_LONGEST = timedelta(days=100_000)


class ArgumentError(TypeError, ValueError):
    """An argument of the wrong type. Programs catch it as either kind."""


class FolderInUseError(FileExistsError, ValueError):
    """The folder to merge into holds something. Programs catch it as either kind."""


@dataclass(frozen=True)
class Target:
    """Where a sweep writes, which part of it, and whether it is checked afterwards."""

    out: Path
    resume: bool = False
    overwrite: bool = False
    shard: str | None = None
    audit: bool = False


def wrong(name: str, wanted: str, value: object) -> ArgumentError:
    return ArgumentError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def whole(name: str, value: Any, least: int = 0, most: int = 2**64 - 1) -> int:
    """`value` as the library takes it. A float such as 1e6 will do, as on the command line."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not hasattr(value, "__index__") or not least <= operator.index(value) <= most:
        top = "2**64 - 1" if most == 2**64 - 1 else most
        raise wrong(name, f"a whole number from {least} to {top}", value)
    return operator.index(value)


# The library refuses more too. These let the message for a wrong type name the true range.
_RANGES = {
    "iterations": (1, 10**12),
    "seeds": (1, 10**6),
    "shards": (1, 100_000),
    "threads": (1, 4096),
    "weight_power": (0, 4),
}


def whole_or_none(name: str, value: Any) -> int | None:
    """The same, for a keyword that may be left out."""
    return None if value is None else whole(name, value, *_RANGES.get(name, ()))


def real(name: str, value: Any) -> float:
    """Any number, such as a `Fraction`, but no text that spells one."""
    if hasattr(value, "__float__") and not isinstance(value, str | complex | numpy.complex64):
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise wrong(name, "a number", value)


def real_or_none(name: str, value: Any) -> float | None:
    return None if value is None else real(name, value)


def duration(name: str, seconds: Any) -> timedelta | None:
    """A time limit. Infinity is none."""
    if seconds is None:
        return None
    value = seconds.total_seconds() if isinstance(seconds, timedelta) else real(name, seconds)
    if not value > 0:
        raise wrong(name, "more than 0 seconds", seconds)
    if value == math.inf:
        return None
    return max(timedelta(seconds=min(value, _LONGEST.total_seconds())), timedelta.resolution)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong(name, "a string", value)
    return value


def text_or_none(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, "a path", value)
    return Path(value)


def file_to_write(path: StrPath) -> Path:
    target = as_path("path", path).resolve()
    # The file is renamed into place, which would replace a pipe or a device.
    if target.exists() and not target.is_file():
        raise FileExistsError(f"{path} exists and is not an ordinary file")
    return target


def listed(name: str, wanted: str, values: object) -> list[Any]:
    """Items whose order has a meaning."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set):
        return list(values)
    raise wrong(name, wanted, values)


def by_player(name: str, values: Any, players: list[str]) -> list[Any]:
    """A dict, or a row of a data frame, may name the players in any order, by label or number."""
    wanted = "a list with a number for each player"
    if not (hasattr(values, "keys") and hasattr(values, "items") and len(values) == len(players)):
        return listed(name, wanted, values)
    named = dict(values.items())
    as_text = {str(key): value for key, value in named.items()}
    if len(as_text) == len(players) and as_text.keys() == set(players):
        return [as_text[player] for player in players]
    if named.keys() == set(range(len(players))):
        return [named[player] for player in range(len(players))]
    in_order = listed(name, f"{wanted}, or a dict with the keys {reprlib.repr(players)}", values)
    warn(
        f"{name} have the labels {reprlib.repr(list(named))}, which are not the players' "
        f"{reprlib.repr(players)}, and are taken by position. If that is right, pass .to_numpy(). "
        "If not, give them and the players the same labels"
    )
    return in_order


def warn(message: str | None) -> None:
    """Gives any warning at the user's line, however deep in the package this is called."""
    if message is None:
        return
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == "icfr":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level + 1)


@dataclass(frozen=True)
class Limits:
    """What one call may use. `None` is the library's default."""

    max_memory: str | None
    threads: int | None
    time_limit: timedelta | None


def limits(max_memory: Size, threads: object = None, time_limit: object = None) -> Limits:
    """From the user's keywords. Memory is a size with its unit, or a number of bytes."""
    if not (max_memory is None or isinstance(max_memory, str)):
        try:
            max_memory = f"{whole('max_memory', max_memory)}B"
        except ArgumentError:
            wanted = 'a number of bytes, or a size such as "16GB"'
            raise wrong("max_memory", wanted, max_memory) from None
    return Limits(max_memory, whole_or_none("threads", threads), duration("time_limit", time_limit))


def also(
    **aliases: str,
) -> Callable[[Callable[_Parameters, _Returned]], Callable[_Parameters, _Returned]]:
    """Lets callers use each keyword here for the parameter that it names."""

    def decorate(function: Callable[_Parameters, _Returned]) -> Callable[_Parameters, _Returned]:
        @functools.wraps(function)
        def call(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Returned:
            for alias in aliases.keys() & keywords.keys():
                if aliases[alias] in keywords:
                    raise TypeError(f"give {aliases[alias]} or {alias}, not both")
                keywords[aliases[alias]] = keywords.pop(alias)
            return function(*arguments, **keywords)

        return call

    return decorate


def note(error: BaseException, remark: str) -> None:
    """`add_note`, which Python 3.10 lacks. Later versions print the remark below the message."""
    error.__dict__.setdefault("__notes__", []).append(remark)


def require(module: str, extra: str, purpose: str) -> Any:
    """Imports an optional dependency, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        message = f'{purpose} needs {module}, which comes with the extra "icfr[{extra}]"'
        raise ImportError(message, name=module) from error


def data_frame(purpose: str, rows: Iterable[Any], columns: list[str]) -> "pandas.DataFrame":
    return require("pandas", "pandas", purpose).DataFrame(rows, columns=columns)  # type: ignore[no-any-return]
