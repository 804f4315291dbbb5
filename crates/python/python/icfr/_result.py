"""A finished result folder."""

import json
import os
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy

from . import _native
from ._arguments import FolderInUseError, Size, StrPath, Target, also, as_path, data_frame, wrong
from ._certify import Gaps, record
from ._equilibrium import Equilibrium
from ._game import Game
from ._learner import Algorithm, Learner
from ._picture import ReportPath
from ._seed import Seed
from ._temporary import Temporary

if TYPE_CHECKING:
    import pandas

_KEYS = ["game", "algorithm", "seed", "iteration", "player"]
_FIGURES = [*_native.CONCEPTS, "utility"]


@dataclass(frozen=True)
class Final:
    """Where the seeds of one algorithm on one game ended.

    The gaps are the largest among the players. Like `welfare` and `players`, they are means over
    the seeds. `iterations` is the most that a seed played. `short_of_target` counts the seeds that
    ended above the target gap, and `out_of_time` those that the time limit stopped.
    """

    game: str
    algorithm: str
    seeds: int
    iterations: int
    short_of_target: int
    efce: float
    efcce: float
    nfcce: float
    welfare: float
    players: tuple[Gaps, ...]
    out_of_time: int = 0


class Result:
    """A finished result folder, as `solve`, `run`, `merge` and `load` return it."""

    _games: tuple[Game, ...] = ()
    _learners: tuple[type[Learner], ...] = ()
    _temporary: Temporary | None = None

    def __init__(self, path: StrPath) -> None:
        _native.open_results(as_path("path", path))
        self._path = Path(path).absolute()

    @property
    def path(self) -> Path:
        """The folder. A temporary one then lasts until Python exits."""
        if self._temporary is not None:
            self._temporary.keep()
        return self._path

    @property
    def finals(self) -> tuple[Final, ...]:
        """Where each algorithm ended on each game."""
        return tuple(record(Final, end) for end in json.loads(_native.finals(self._path)))

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of `convergence.csv`, to the last bit. Players count from 1."""
        keys, figures = _native.rows(self._path)
        frame = data_frame("Result.to_pandas", keys, _KEYS)
        frame[_FIGURES] = numpy.frombuffer(figures).reshape(-1, len(_FIGURES))
        return frame

    def summary(self) -> "pandas.DataFrame":
        """The rows of `summary.csv`: the mean and standard deviation over seeds."""
        # Parsed here, because the default parser of some versions of pandas loses the last bit.
        header, *cells = _native.summary_cells(self._path)
        rows = [
            (game, algorithm, int(iteration), int(seeds), *map(float, numbers))
            for game, algorithm, iteration, seeds, *numbers in cells
        ]
        return data_frame("Result.summary", rows, header)

    def plot(self) -> Path:
        """Writes `figures/`, `tables/` and `report.html` in the folder, and returns the last.

        A notebook shows that path as the report itself.
        """
        _native.plot(self._path)
        return ReportPath(self.path / "report.html")

    @also(folder="path")
    def save(self, path: StrPath) -> None:
        """Copies the results to a new or empty folder, which this object then refers to."""
        target = as_path("path", path).absolute()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise FileExistsError(f"{path} is in use; choose a new or empty folder")
        shutil.copytree(self._path, target, dirs_exist_ok=True)
        self._path = target
        if self._temporary is not None:
            self._temporary.release()
            self._temporary = None

    def equilibrium(
        self,
        *,
        game: Game | StrPath | None = None,
        algorithm: Algorithm | None = None,
        seed: int | None = None,
        max_memory: Size = None,
    ) -> Equilibrium:
        """The equilibrium of one run: from its play file, or else by playing its rounds again.

        `game` and `algorithm` choose the run if there are several, and `seed` is the first by
        default.
        """
        run = Seed(self._path, self._games, self._learners, game, algorithm, seed)
        return run.equilibrium(max_memory)

    def recommend(
        self,
        count: int = 1,
        random_seed: int | None = None,
        *,
        game: Game | StrPath | None = None,
        algorithm: Algorithm | None = None,
        seed: int | None = None,
        max_memory: Size = None,
    ) -> list[tuple[dict[str, str], ...]]:
        """Draws `count` independent recommendations from the equilibrium of one run.

        Each has a plan for each player: a dict from the label of every infoset that the plan can
        reach to the label of its action. `game` and `algorithm` choose the run if there are
        several, and `seed` is the first by default. Without a play file each call plays the
        rounds again, so draw many at once.
        """
        run = Seed(self._path, self._games, self._learners, game, algorithm, seed)
        return run.draw(count, random_seed, max_memory)

    def __repr__(self) -> str:
        lines = [f"<icfr.Result in {self.path}>"]
        for end in self.finals:
            seeds = f"mean of {end.seeds} seeds, " if end.seeds > 1 else ""
            short = f"; {end.short_of_target} short of the target" if end.short_of_target else ""
            short += f"; {end.out_of_time} out of time" if end.out_of_time else ""
            gaps = ", ".join(f"{it.upper()} gap {getattr(end, it):.3g}" for it in _native.CONCEPTS)
            lines.append(
                f"{end.game}, {end.algorithm}, {seeds}{end.iterations} rounds: {gaps}, "
                f"welfare {end.welfare:.4g}{short}"
            )
        return "\n".join(lines)

    def _repr_svg_(self) -> str:
        return _native.convergence_svg(self._path)

    def __getstate__(self) -> dict[str, Any]:
        if self._temporary is not None:
            raise TypeError("a result in a temporary folder cannot be pickled; save it first")
        # A class from a notebook cannot be found again by its name.
        return {**self.__dict__, "_learners": ()}


@also(folder="path")
def load(path: StrPath) -> Result:
    """Opens a finished result folder, whether Python or the command line wrote it."""
    return Result(path)


@also(folders="shards")
def merge(shards: Iterable[StrPath], out: StrPath, *, overwrite: bool = False) -> Result:
    """Joins the folders of a sweep's shards into the one that a single process would write."""
    if isinstance(shards, str | os.PathLike) or not isinstance(shards, Iterable):
        raise wrong("shards", "a list of folders", shards)
    folders = [as_path("each of shards", shard) for shard in shards]
    try:
        _native.merge(folders, Target(as_path("out", out), overwrite=bool(overwrite)))
    except FileExistsError as error:
        raise FolderInUseError(str(error)) from None
    return Result(out)
