"""A sweep's config, from a file or a dict, and in a form that travels to other machines."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _native, _openspiel
from ._arguments import Size, StrPath, wrong
from ._game import Game, as_game, wrap
from ._learner import Entry, Learner, name_of
from ._progress import Observer, Progress

# A user's learner, or the place of a built-in algorithm among those of the text.
Places = tuple[int | type[Learner], ...]


@dataclass
class Config:
    """A config's text, and the objects that text cannot hold."""

    text: str = ""
    path: str = "config"
    #: By the name of the file that stands for each in the text.
    games: dict[Path, Game] = field(default_factory=dict)
    #: Every algorithm, if there is a learner among them.
    algorithms: Places = ()
    #: The limit for OpenSpiel's games, which are compiled as the dict is read.
    max_memory: Size = None
    progress: Progress = True

    @classmethod
    def read(cls, source: StrPath | Mapping[str, Any], progress: Progress) -> "Config":
        if isinstance(source, str | os.PathLike):
            return cls(_native.read_config(source), os.fspath(source))
        if not isinstance(source, Mapping):
            raise wrong("config", "a path or a dict", source)
        config = cls(max_memory=source.get("max_memory"), progress=progress)
        config.text = "\n".join(config._entries(config._without_learners(source)))
        return config

    def _without_learners(self, table: Mapping[str, object]) -> Mapping[str, object]:
        given = table.get("algorithms")
        if given is None or isinstance(given, str):
            return table
        names: list[str] = []
        places: list[int | type[Learner]] = []
        for algorithm in given if isinstance(given, Iterable) else [given]:
            name = name_of(algorithm)
            places.append(algorithm if isinstance(algorithm, type) else len(names))
            names += [name] if isinstance(algorithm, str) else []
        if len(names) == len(places):
            return {**table, "algorithms": names}
        self.algorithms = tuple(places)
        return {**table, "algorithms": names or None}

    def _entries(self, table: Mapping[str, object]) -> list[str]:
        pairs = [(key, value) for key, value in table.items() if value is not None]
        return [f"{self._toml(key, key)} = {self._toml(key, value)}" for key, value in pairs]

    def _toml(self, key: str, value: Any) -> str:
        if _openspiel.is_game(value):
            value = as_game(value, self.max_memory, self.progress)
        if isinstance(value, Game):
            self.games[stand_in := Path(f"<game {len(self.games) + 1}>.efg")] = value
            value = stand_in
        if isinstance(value, os.PathLike):
            value = os.fspath(value)
        if isinstance(value, str | bool):
            return json.dumps(value, ensure_ascii=False)
        if isinstance(value, numbers.Real):
            return str(value)
        if isinstance(value, Mapping):
            return f"{{{', '.join(self._entries(value))}}}"
        if isinstance(value, Iterable):
            return f"[{', '.join(self._toml(key, item) for item in value)}]"
        raise wrong(f"{key} in a config", "made of names, paths, numbers and Games", value)

    def load(self, observe: Observer) -> _native.Sweep:
        parsed = _native.Config(self.text, self.path)
        sources = [self.games[it]._compiled if it in self.games else it for it in parsed.files]
        return with_learners(parsed.load(sources, observe), self.algorithms)

    def pack(self) -> "Parcel":
        files = _native.Config(self.text, self.path).files
        sources = (self.games.get(it) or (it.name, it.read_bytes()) for it in files)
        return Parcel(self.text, tuple(sources), self.algorithms)


def with_learners(sweep: _native.Sweep, algorithms: Places) -> _native.Sweep:
    if not algorithms:
        return sweep
    games = list(map(wrap, sweep.games))
    places = [it if isinstance(it, int) else Entry(it, games) for it in algorithms]
    return sweep.with_algorithms(places)


@dataclass(frozen=True)
class Parcel:
    """A config's text, with each game file that it lists as a `Game`, or as a name and bytes."""

    text: str
    sources: tuple[Game | tuple[str, bytes], ...]
    algorithms: Places

    def unpack(self, folder: Path, observe: Observer) -> _native.Sweep:
        """Loads the sweep, by way of files in the empty `folder`."""
        home = folder / "config"
        home.mkdir()
        places: list[_native.Game | Path] = []
        for index, source in enumerate(self.sources):
            if isinstance(source, Game):
                places.append(source._compiled)
                continue
            name, content = source
            # Results name a game by its file's name, and two files may share one.
            place = folder / str(index) / name
            place.parent.mkdir()
            place.write_bytes(content)
            places.append(place)
            # A name without an extension counts as a file only if it is beside the config.
            (home / name).touch()
        sweep = _native.Config(self.text, home / "config.toml").load(places, observe)
        return with_learners(sweep, self.algorithms)
