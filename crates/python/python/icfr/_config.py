"""A sweep's config, from a file or a dict, and in a form that travels to other machines."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from . import _native
from ._arguments import StrPath


def read(config: StrPath | Mapping[str, object]) -> tuple[str, _native.Config]:
    """The config's text, and what it says."""
    if isinstance(config, Mapping):
        text, path = "\n".join(_entries(config)), "config"
    else:
        text, path = _native.read_config(config), os.fspath(config)
    return text, _native.Config(text, path)


def _entries(table: Mapping[str, object]) -> list[str]:
    return [f"{_toml(key)} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value: object) -> str:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return str(value)
    if isinstance(value, Mapping):
        return f"{{{', '.join(_entries(value))}}}"
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_toml, value))}]"
    raise TypeError(f"a config holds names, paths and numbers, not {value!r}; export a Game first")


@dataclass(frozen=True)
class Parcel:
    """A config's text, with the name and bytes of each game file that it lists."""

    text: str
    files: tuple[tuple[str, bytes], ...]

    @classmethod
    def pack(cls, text: str, config: _native.Config) -> "Parcel":
        return cls(text, tuple((path.name, path.read_bytes()) for path in config.files))

    def unpack(self, folder: Path) -> _native.Sweep:
        """Loads the sweep, by way of files in the empty `folder`."""
        home = folder / "config"
        home.mkdir()
        places = []
        for index, (name, content) in enumerate(self.files):
            # Results name a game by its file's name, and two files may share one.
            place = folder / str(index) / name
            place.parent.mkdir()
            place.write_bytes(content)
            places.append(place)
            # A name without an extension counts as a file only if it is beside the config.
            (home / name).touch()
        config = _native.Config(self.text, home / "config.toml")
        return config.load(dict(zip(config.files, places, strict=True)))
