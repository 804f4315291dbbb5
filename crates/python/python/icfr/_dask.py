"""Spreads a sweep over Dask workers that share no disk with the client."""

import os
import re
import shutil
import tempfile
import uuid
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import Target, require
from ._config import Parcel
from ._progress import Observer

# Workers that a batch system has yet to start cannot be counted.
_FEWEST_SHARDS = 8
_SHARD_FOLDER = re.compile(r"\d+-of-(\d+)")
_ARRIVING = "arriving"
_OLDEST_DISTRIBUTED = (2025, 1)


class _Cancelled(Exception):
    """Nobody waits for this task any more."""


def spread(
    client: Any,
    parcel: Parcel,
    sweep: _native.Sweep,
    shards: int | None,
    target: Target,
    observe: Observer,
) -> None:
    """Runs the shards that are not yet stored beside `target.out`, and merges them into it."""
    _require_distributed()
    if sweep.is_done(target):
        return
    out = target.out.resolve()
    # Only the last step writes there, after all the work.
    if out.exists() and not os.access(out, os.W_OK):
        raise PermissionError(f"cannot write {target.out}; choose another out")
    store = out.with_name(f"{out.name}.shards")
    count = _shards_to_resume(store, target) or shards
    if count is None:
        count = min(max(_FEWEST_SHARDS, sum(client.nthreads().values())), sweep.most_shards)
    folders = {f"{index}/{count}": store / f"{index}-of-{count}" for index in range(1, count + 1)}
    missing = [
        shard
        for shard, folder in folders.items()
        if not sweep.is_done(Target(folder, resume=True, shard=shard))
    ]
    store.mkdir(parents=True, exist_ok=True)
    # Dask gives a task up once a few workers have died under it, which pre-emption alone can cause.
    # While other shards finish the cluster works, so those are worth sending again.
    while lost := _collect(client, parcel, folders, missing, target.audit, observe):
        if len(lost) == len(missing):
            raise _given_up(lost, store)
        missing = list(lost)
    _native.merge(list(folders.values()), target)
    shutil.rmtree(store)


def _require_distributed() -> None:
    """The extra's bound does not hold where Dask was installed by itself."""
    distributed = require("distributed", "dask", "Running on a cluster")
    version = tuple(map(int, re.findall(r"\d+", distributed.__version__)))
    if version < _OLDEST_DISTRIBUTED:
        oldest = ".".join(map(str, _OLDEST_DISTRIBUTED))
        raise ImportError(
            f"distributed {distributed.__version__} can hang when a worker is lost. Run "
            f"pip install 'distributed>={oldest}' here and on the cluster",
            name="distributed",
        )


def _shards_to_resume(store: Path, target: Target) -> int | None:
    """Into how many shards an earlier call cut the sweep, if this one goes on from there."""
    names = [it.name for it in store.iterdir() if it.name != _ARRIVING] if store.exists() else []
    if not names:
        return None
    matches = [match for name in names if (match := _SHARD_FOLDER.fullmatch(name))]
    if len(matches) < len(names):
        raise FileExistsError(f"{store} holds other files than shards; choose another out")
    if target.resume:
        return int(matches[0][1])
    if not target.overwrite:
        raise FileExistsError(
            f"{store} holds shards of an unfinished run. Pass resume=True to go on with them, "
            "overwrite=True to replace them, or choose another out"
        )
    shutil.rmtree(store)
    return None


def _collect(
    client: Any,
    parcel: Parcel,
    folders: dict[str, Path],
    missing: list[str],
    audit: bool,
    observe: Observer,
) -> dict[str, Exception]:
    """Runs and stores the `missing` shards, and returns those that Dask gave up."""
    import distributed

    call = uuid.uuid4().hex
    # Scattered data would be lost with its worker; a task's result is computed again.
    shared = client.submit(_identity, parcel, key=f"icfr-config-{call}")
    pending = {}
    lost: dict[str, Exception] = {}
    try:
        for shard in missing:
            key = (f"icfr-shard-{call}", shard)
            pending[client.submit(_run_shard, shared, shard, audit, key=key)] = shard
        for future in distributed.as_completed(list(pending), loop=client.loop):
            try:
                _store(future.result(), folders[pending[future]])
            except distributed.KilledWorker as error:
                lost[pending[future]] = error
            del pending[future]
            future.release()
            observe(1 - (len(pending) + len(lost)) / len(folders))
    finally:
        if client.status == "running":
            client.cancel([*pending, shared])
    return lost


def _given_up(lost: dict[str, Exception], store: Path) -> Exception:
    """Dask's own error, which callers may catch, with what to do next."""
    import distributed

    shard, error = next(iter(lost.items()))
    others = f" and {len(lost) - 1} more" if len(lost) > 1 else ""

    class KilledWorker(distributed.KilledWorker):  # type: ignore[misc]
        def __str__(self) -> str:
            return (
                f"workers keep dying under shard {shard}{others}. Give them more memory or time, "
                "or raise Dask's distributed.scheduler.allowed-failures. With out, resume=True "
                f"then goes on from the shards in {store}. {error}"
            )

        def __reduce__(self) -> tuple[Any, ...]:
            return distributed.KilledWorker, self.args

    return KilledWorker(*error.args)


def _store(files: dict[str, bytes], folder: Path) -> None:
    """A shard's folder appears whole or not at all."""
    arriving = folder.with_name(_ARRIVING)
    shutil.rmtree(arriving, ignore_errors=True)
    for name, content in files.items():
        (arriving / name).parent.mkdir(parents=True, exist_ok=True)
        (arriving / name).write_bytes(content)
    shutil.rmtree(folder, ignore_errors=True)
    arriving.rename(folder)


def _identity(parcel: Parcel) -> Parcel:
    return parcel


def _run_shard(parcel: Parcel, shard: str, audit: bool) -> dict[str, bytes]:
    """Runs on a worker, on the one thread that is a task's share of it."""
    import distributed

    worker = distributed.get_worker()
    key = worker.get_current_task()

    # Dask cannot stop a task that has started; it only marks it.
    def stop_if_cancelled(*_: object) -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed"):
            raise _Cancelled

    with tempfile.TemporaryDirectory(prefix="icfr-", dir=worker.local_directory) as folder:
        out = Path(folder) / "out"
        sweep = parcel.unpack(Path(folder), stop_if_cancelled)
        sweep.run(1, Target(out, shard=shard, audit=audit), stop_if_cancelled)
        files = (path for path in out.rglob("*") if path.is_file())
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}
