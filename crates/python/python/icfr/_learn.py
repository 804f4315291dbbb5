"""Learning equilibria: one game with `solve`, a sweep with `run`, and the paper's."""

import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import _config, _dask, _native
from ._arguments import StrPath, Target, memory, whole, whole_or_none
from ._game import Game, as_game, warn_of_notes, wrap
from ._progress import observer
from ._result import Result


def solve(
    game: Game | StrPath,
    *,
    iterations: int = 10_000,
    seeds: int = 1,
    first_seed: int = 0,
    algorithm: str = "icfr",
    minimizer: str | None = None,
    weight_power: int | None = None,
    target_gap: float | None = None,
    save_play: bool = False,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    max_memory: str | int | None = None,
    progress: bool | Callable[[float], object] = True,
) -> Result:
    """Learns an equilibrium of `game`: a built-in name, a path or a `Game`.

    The keywords are the flags of `icfr solve`. Without `out`, the results are in a temporary
    folder. `progress` may be a function, which is called with the share of the work that is done.
    After Ctrl-C, `resume=True` goes on from what `out` holds.
    """
    keywords: dict[str, object] = {
        "algorithm": algorithm,
        "minimizer": minimizer,
        "weight_power": whole_or_none("weight_power", weight_power),
        "iterations": whole("iterations", iterations),
        "seeds": whole("seeds", seeds),
        "first_seed": whole("first_seed", first_seed),
        "target_gap": target_gap,
        "save_play": bool(save_play),
    }
    threads = whole_or_none("threads", threads)
    sweep = _native.Sweep(as_game(game, max_memory)._compiled, keywords, memory(max_memory))

    def work(folder: Path) -> None:
        with observer(progress) as observe:
            sweep.run(Target(folder, resume, overwrite), threads, observe)

    return _result_of(work, sweep, out, resume)


def run(
    config: StrPath | Mapping[str, object],
    *,
    out: StrPath | None = None,
    client: Any = None,
    shards: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: bool | Callable[[float], object] = True,
) -> Result:
    """Runs the sweep of `config`: the path of a TOML file, or a dict with the same keys.

    With a Dask `client`, the sweep is cut into `shards` tasks of one thread each, by default one
    for each thread of the cluster and at least 8. Without one it runs here, on `threads` threads.
    The results are the same.
    """
    if client is None and shards is not None:
        raise ValueError("shards are the tasks of a Dask client; pass one as client")
    if client is not None and threads is not None:
        raise ValueError("with a client, the workers decide the number of threads")
    shards = whole_or_none("shards", shards)
    threads = whole_or_none("threads", threads)
    text, parsed = _config.read(config)
    sweep = parsed.load({})
    for game in sweep.games:
        warn_of_notes(game)

    def work(folder: Path) -> None:
        target = Target(folder, resume, overwrite)
        with observer(progress) as observe:
            if client is None:
                sweep.run(target, threads, observe)
            else:
                _dask.spread(
                    client, _config.Parcel.pack(text, parsed), sweep, target, shards, observe
                )

    return _result_of(work, sweep, out, resume)


def reproduce(
    *,
    iterations: int | None = None,
    seeds: int | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: bool | Callable[[float], object] = True,
) -> Result:
    """Runs the paper's experiments and writes their report, as `icfr reproduce` does.

    `iterations` and `seeds` take the place of the paper's 10,000 and 50.
    """
    iterations = whole_or_none("iterations", iterations)
    seeds = whole_or_none("seeds", seeds)
    threads = whole_or_none("threads", threads)
    sweep = _native.Config.paper(iterations, seeds).load({})

    def work(folder: Path) -> None:
        with observer(progress) as observe:
            sweep.run(Target(folder, resume, overwrite), threads, observe)
        _native.plot(folder)

    return _result_of(work, sweep, out, resume)


def _result_of(
    work: Callable[[Path], None], sweep: _native.Sweep, out: StrPath | None, resume: bool
) -> Result:
    """Does `work` in `out`, or in a temporary folder that the result then owns."""
    if out is not None:
        work(Path(out))
        result = Result(out)
    elif resume:
        raise ValueError("resume needs out, the folder to go on from")
    else:
        temporary = Path(tempfile.mkdtemp(prefix="icfr-"))
        try:
            work(temporary / "results")
            result = Result(temporary / "results")
        except BaseException:
            shutil.rmtree(temporary, ignore_errors=True)
            raise
        result._own(temporary)
    result._games = tuple(map(wrap, sweep.games))
    return result
