"""Learning equilibria: one game with `solve`, a sweep with `run`, and the paper's."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from . import _dask, _native
from ._arguments import (
    Size,
    StrPath,
    Target,
    as_path,
    duration,
    limits,
    note,
    real_or_none,
    text_or_none,
    warn,
    whole,
    whole_or_none,
)
from ._config import Config, Places, with_learners
from ._game import Game, as_game, warn_of_notes, wrap
from ._learner import Algorithm, name_of
from ._progress import Observer, Progress, loading, observer
from ._result import Result
from ._temporary import Temporary


def solve(
    game: Game | StrPath,
    *,
    iterations: int | None = None,
    seeds: int = 1,
    first_seed: int = 0,
    algorithm: Algorithm = "icfr",
    minimizer: str | None = None,
    weight_power: int | None = None,
    target_gap: float | None = None,
    time_limit: float | None = None,
    save_play: bool = False,
    audit: bool = False,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    max_memory: Size = None,
    progress: Progress = True,
) -> Result:
    """Learns an equilibrium of `game`: a built-in name, a path, a `Game` or a `pyspiel.Game`.

    The keywords are the flags of `icfr solve`, and `algorithm` may be a subclass of `Learner`.
    `iterations` is 10,000 by default, but `"icfr-precise"` then runs to its `target_gap` or
    `time_limit`. Without `out`, the results are in a temporary folder. `progress` may be a
    function, which is called with the share of the work that is done. After Ctrl-C, `resume=True`
    goes on from what `out` holds.
    """
    name, learners = name_of(algorithm), () if isinstance(algorithm, str) else (algorithm,)
    if learners and (minimizer, weight_power) != (None, None):
        raise ValueError(f"minimizer and weight_power are for built-in algorithms, not for {name}")
    keywords: dict[str, object] = {
        "algorithm": "icfr" if learners else name,
        "minimizer": text_or_none("minimizer", minimizer),
        "weight_power": whole_or_none("weight_power", weight_power),
        "iterations": whole_or_none("iterations", iterations),
        "seeds": whole_or_none("seeds", seeds) or 1,
        "first_seed": whole("first_seed", first_seed),
        "target_gap": real_or_none("target_gap", target_gap),
        "time_limit": duration("time_limit", time_limit),
        "save_play": bool(save_play),
    }
    threads = _threads(threads, learners)
    compiled = as_game(game, max_memory, progress)._compiled
    sweep = with_learners(_native.Sweep(compiled, keywords, limits(max_memory)), learners)
    work = partial(sweep.run, threads)
    return _result_of(work, sweep, learners, progress, out, resume, overwrite, audit)


def run(
    config: StrPath | Mapping[str, object],
    *,
    out: StrPath | None = None,
    client: Any = None,
    shards: int | None = None,
    audit: bool = False,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = True,
) -> Result:
    """Runs the sweep of `config`: the path of a TOML file, or a dict with the same keys.

    A dict's games may be `Game`s, and its algorithms subclasses of `Learner`. With a Dask `client`,
    the sweep is cut into `shards` tasks of one thread each, by default one for each thread of the
    cluster and at least 8. Without one it runs here, on `threads` threads. The results are the
    same.
    """
    if client is None and shards is not None:
        raise ValueError("shards are the tasks of a Dask client; pass one as client")
    if client is not None and threads is not None:
        raise ValueError("with a client, the workers decide the number of threads")
    shards, read = whole_or_none("shards", shards), Config.read(config, progress)
    threads = _threads(threads, read.algorithms)
    with loading(progress) as load:
        sweep = read.load(load.observe)
    for game in sweep.games:
        warn_of_notes(game)
    work = partial(sweep.run, threads)
    if client is not None:
        work = partial(_dask.spread, client, read.pack(), sweep, shards)
    return _result_of(work, sweep, read.algorithms, progress, out, resume, overwrite, audit)


def reproduce(
    *,
    iterations: int | None = None,
    seeds: int | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = True,
) -> Result:
    """Runs the paper's experiments and writes their report, as `icfr reproduce` does.

    `iterations` and `seeds` take the place of the paper's 10,000 and 50.
    """
    iterations = whole_or_none("iterations", iterations)
    seeds = whole_or_none("seeds", seeds)
    threads = whole_or_none("threads", threads)
    with loading(progress) as load:
        sweep = _native.Config.paper(iterations, seeds).load([], load.observe)
    result = _result_of(partial(sweep.run, threads), sweep, (), progress, out, resume, overwrite)
    _native.plot(result._path)
    return result


def _threads(threads: object, algorithms: Places) -> int | None:
    """Learners on several threads would only fight over the GIL, and over any global generator."""
    return whole_or_none("threads", threads) or (1 if algorithms else None)


def _result_of(
    work: Callable[[Target, Observer], None],
    sweep: _native.Sweep,
    algorithms: Places,
    progress: Progress,
    out: StrPath | None,
    resume: bool,
    overwrite: bool,
    audit: bool = False,
) -> Result:
    """Does `work` in `out`, or in a temporary folder that the result then owns."""

    def result_in(folder: Path) -> Result:
        with observer(progress) as observe:
            work(Target(folder, bool(resume), bool(overwrite), audit=bool(audit)), observe)
        return Result(folder)

    for remark in sweep.notes:
        warn(remark)
    if out is not None:
        result = result_in(as_path("out", out))
    elif resume:
        raise ValueError("resume needs out, the folder to go on from")
    else:
        temporary = Temporary()
        folder = temporary.path / "results"
        try:
            result = result_in(folder)
        except BaseException as error:
            if algorithms and folder.exists():
                temporary.keep()
                where = f"out={os.fspath(folder)!r}, resume=True"
                note(error, f"The finished seeds are kept until Python exits; go on with {where}")
            temporary.release()
            raise
        result._temporary = temporary
    result._games = tuple(map(wrap, sweep.games))
    result._learners = tuple(it for it in algorithms if isinstance(it, type))
    return result
