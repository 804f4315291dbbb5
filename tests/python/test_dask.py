"""Sweeps on a real cluster of two worker processes on loopback."""

import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, KilledWorker, LocalCluster, Worker

import icfr
from own import Kuhn, chicken, harbour
from support import ENDLESS, command, tables, wait_until


@contextmanager
def two_workers(folder: Path, **scheduler: int) -> Iterator[Client]:
    scheduler_kwargs = {"dashboard": False, "dashboard_address": "127.0.0.1:0", **scheduler}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=scheduler_kwargs,
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def busy_processes(client: Client) -> list[int]:
    def process_if_busy(dask_worker: Worker) -> int | None:
        running = any("icfr-shard" in str(task.key) for task in dask_worker.state.executing)
        return os.getpid() if running else None

    return [process for process in client.run(process_if_busy).values() if process]


@pytest.fixture(scope="module")
def client(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Client]:
    with two_workers(tmp_path_factory.mktemp("workers")) as client:
        yield client


@pytest.fixture
def mortal(allowed_failures: int, tmp_path: Path) -> Iterator[Client]:
    """A cluster for one test, so that no test meets a worker that is still restarting."""
    with two_workers(tmp_path / "workers", allowed_failures=allowed_failures) as client:
        yield client


def test_workers_need_none_of_the_clients_files(
    client: Client, config: Path, single: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    submit = client.submit

    def submit_without_files(*arguments: object, **keywords: object) -> object:
        shutil.rmtree(config.parent, ignore_errors=True)
        return submit(*arguments, **keywords)

    monkeypatch.setattr(client, "submit", submit_without_files)
    out = icfr.run(config, out=tmp_path / "out", client=client, shards=15).path
    assert tables(out) == tables(single)
    plays = [play.relative_to(single) for play in single.rglob("play-*")]
    assert plays
    assert all((out / play).read_bytes() == (single / play).read_bytes() for play in plays)
    assert not (tmp_path / "out.shards").exists()


def test_games_and_learners_of_ones_own_travel_to_the_workers(client: Client) -> None:
    class Mine(icfr.Learner):
        def recommend(self, round: int) -> list:
            return [self.game.tables(player).uniform() for player in range(2)]

        def observe(self, round: int, utilities: list) -> None:
            if self.seed == 3:
                raise KeyError("mine")

    games = [chicken(), "K2.3", harbour(), icfr.Game.from_rules(Kuhn())]
    config = {"games": games, "algorithms": [Mine, "icfr"], "iterations": 20, "seeds": 3}
    assert tables(icfr.run(config, client=client, audit=True).path) == tables(icfr.run(config).path)
    with pytest.raises(KeyError, match="mine"):
        icfr.run({**config, "seeds": 4}, client=client)


@pytest.mark.parametrize("allowed_failures", [3, 0], ids=["Dask retries", "Dask gives up"])
def test_a_killed_worker_changes_no_byte(mortal: Client, tmp_path: Path) -> None:
    config, killed = tmp_path / "sweep.toml", []
    config.write_text('games = ["K3.3", "BS"]\niterations = 10000\nseeds = 12\n')

    def kill_once(share: float) -> None:
        if not killed:
            wait_until(lambda: killed.extend(busy_processes(mortal)[:1]) or killed)
            assert share < 1
            os.kill(killed[0], signal.SIGKILL)

    result = icfr.run(config, client=mortal, shards=12, progress=kill_once)
    command("run", config, "--out", tmp_path / "single")
    assert tables(result.path) == tables(tmp_path / "single")
    mortal.wait_for_workers(2, timeout=120)
    assert killed[0] not in mortal.run(os.getpid).values()


@pytest.mark.parametrize("allowed_failures", [0])
def test_a_shard_that_never_finishes_is_given_up_with_advice(mortal: Client) -> None:
    def kill() -> None:
        busy = []
        wait_until(lambda: busy.extend(busy_processes(mortal)) or busy)
        os.kill(busy[0], signal.SIGKILL)

    threading.Thread(target=kill).start()
    with pytest.raises(KilledWorker, match=r"shard 1/1\. .* resume=True"):
        icfr.run({"games": ["K3.3"], "iterations": ENDLESS}, client=mortal, shards=1)


def test_an_interrupted_call_resumes_from_its_stored_shards(
    client: Client, config: Path, single: Path, tmp_path: Path
) -> None:
    def interrupt(share: float) -> None:
        if share == 0.5:
            signal.raise_signal(signal.SIGINT)

    out, shares = tmp_path / "out", []
    with pytest.raises(KeyboardInterrupt):
        icfr.run(config, out=out, client=client, shards=4, progress=interrupt)
    with pytest.raises(FileExistsError, match="unfinished"):
        icfr.run(config, out=out, client=client)
    with pytest.raises(ValueError, match="cannot resume"):
        icfr.run({"games": ["K3.3"]}, out=out, client=client, resume=True)
    icfr.run(config, out=out, client=client, resume=True, progress=shares.append)
    assert sorted(set(shares)) == [0.75, 1]
    assert tables(out) == tables(single)


def test_resuming_adds_seeds_to_a_finished_sweep(client: Client, tmp_path: Path) -> None:
    keys = {"games": ["K3.3"], "iterations": 100}
    for seeds in (2, 5, 5):
        icfr.run({**keys, "seeds": seeds}, out=tmp_path / "out", client=client, resume=True)
    expected = icfr.run({**keys, "seeds": 5})
    assert tables(tmp_path / "out") == tables(expected.path)


def test_ctrl_c_stops_the_tasks_that_have_started(client: Client) -> None:
    def interrupt() -> None:
        wait_until(lambda: len(busy_processes(client)) == 2)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        icfr.run({"games": ["K3.3"], "iterations": ENDLESS, "seeds": 8}, client=client)
    wait_until(lambda: not busy_processes(client))


def test_an_occupied_folder_is_refused_before_any_work(client: Client, single: Path) -> None:
    endless = {"games": ["K3.3"], "iterations": ENDLESS}
    with pytest.raises(FileExistsError, match="already holds results"):
        icfr.run(endless, out=single, client=client)
    with pytest.raises(FileExistsError, match="holds other files"):
        icfr.run(endless, out=single.parent, client=client)
    with pytest.raises(ValueError, match="cannot resume"):
        icfr.run(endless, out=single, client=client, resume=True)
