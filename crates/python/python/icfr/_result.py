"""A finished result folder."""

import os
import shutil
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _draw, _native
from ._arguments import StrPath, require, whole
from ._certify import Gaps
from ._game import Game

if TYPE_CHECKING:
    import pandas

_COLUMNS = ["game", "algorithm", "seed", "iteration", "player", "efce", "efcce", "nfcce", "utility"]


@dataclass(frozen=True)
class Final:
    """Where the seeds of one algorithm on one game ended.

    The gaps are the largest among the players. Like `welfare` and `players`, they are means over
    the seeds. `iterations` is the most that a seed played, and `short_of_target` counts the seeds
    that ended above the target gap.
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


class Result:
    """A finished result folder, as `solve`, `run`, `merge` and `load` return it."""

    def __init__(self, path: StrPath) -> None:
        _native.open_results(path)
        self._path = Path(path).absolute()
        self._games: tuple[Game, ...] = ()
        self._delete: Callable[[], object] | None = None

    def _own(self, folder: Path) -> None:
        self._delete = weakref.finalize(self, _delete, folder, os.getpid())

    @property
    def path(self) -> Path:
        """The folder. A temporary one is deleted with this object, unless `save` is called."""
        return self._path

    @property
    def finals(self) -> tuple[Final, ...]:
        """Where each algorithm ended on each game."""
        return tuple(
            Final(game, algorithm, seeds, rounds, short, efce, efcce, nfcce, welfare, _gaps(each))
            for game, algorithm, seeds, rounds, short, (efce, efcce, nfcce, welfare), each in (
                _native.finals(self._path)
            )
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of `convergence.csv`, to the last bit. Players count from 1."""
        require("pandas", "pandas", "Result.to_pandas")
        import pandas

        return pandas.DataFrame(_native.rows(self._path), columns=_COLUMNS)

    def summary(self) -> "pandas.DataFrame":
        """The rows of `summary.csv`: the mean and standard deviation over seeds."""
        require("pandas", "pandas", "Result.summary")
        import pandas

        # Parsed here, because the default parser of some versions of pandas loses the last bit.
        header, *rows = _native.summary_cells(self._path)
        return pandas.DataFrame(
            [
                (game, algorithm, int(iteration), int(seeds), *map(float, numbers))
                for game, algorithm, iteration, seeds, *numbers in rows
            ],
            columns=header,
        )

    def plot(self) -> Path:
        """Writes `figures/`, `tables/` and `report.html` in the folder, and returns the last."""
        _native.plot(self._path)
        return self._path / "report.html"

    def save(self, path: StrPath) -> None:
        """Copies the results to a new or empty folder, which this object then refers to."""
        target = Path(path).absolute()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise FileExistsError(f"{path} is in use; choose a new or empty folder")
        shutil.copytree(self._path, target, dirs_exist_ok=True)
        self._path = target
        if self._delete is not None:
            self._delete()
            self._delete = None

    def recommend(
        self,
        count: int = 1,
        *,
        random_seed: int | None = None,
        game: Game | StrPath | None = None,
        algorithm: str | None = None,
        seed: int | None = None,
    ) -> list[tuple[dict[str, str], ...]]:
        """Draws `count` independent recommendations from the equilibrium of one run.

        Each has a plan for each player: a dict from the label of every infoset that the plan can
        reach to the label of its action. `game` and `algorithm` choose the run if there are
        several, and `seed` is the first by default. Without a play file each call plays the
        rounds again, so draw many at once.
        """
        run = _draw.find_run(self._path, self._games, game, algorithm, seed)
        return _draw.draw(run, whole("count", count), random_seed)

    def __repr__(self) -> str:
        lines = [f"<icfr.Result in {self._path}>"]
        for end in self.finals:
            seeds = f"mean of {end.seeds} seeds, " if end.seeds > 1 else ""
            short = f"; {end.short_of_target} short of the target" if end.short_of_target else ""
            lines.append(
                f"{end.game}, {end.algorithm}, {seeds}{end.iterations} rounds: "
                f"EFCE gap {end.efce:.3g}, EFCCE gap {end.efcce:.3g}, NFCCE gap {end.nfcce:.3g}, "
                f"welfare {end.welfare:.4g}{short}"
            )
        return "\n".join(lines)

    def _repr_svg_(self) -> str:
        return _native.convergence_svg(self._path)

    def __getstate__(self) -> dict[str, Any]:
        if self._delete is not None:
            raise TypeError("a result in a temporary folder cannot be pickled; save it first")
        return self.__dict__


def _delete(folder: Path, owner: int) -> None:
    # A forked child has a copy of the result, and must leave the folder to its parent.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _gaps(players: list[list[float]]) -> tuple[Gaps, ...]:
    return tuple(Gaps(*player) for player in players)


def load(path: StrPath) -> Result:
    """Opens a finished result folder, whether Python or the command line wrote it."""
    return Result(path)


def merge(shards: Iterable[StrPath], out: StrPath, *, overwrite: bool = False) -> Result:
    """Joins the folders of a sweep's shards into the one that a single process would write."""
    if isinstance(shards, str):
        raise TypeError("expected a list of folders, not one")
    _native.merge([Path(shard) for shard in shards], out, False, overwrite)
    return Result(out)
