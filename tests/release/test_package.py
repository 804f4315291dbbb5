"""A program written against the first release's package. See README.md: never edited to pass."""

import copy
import dataclasses
import json
import pickle
from pathlib import Path

import pyspiel
import pytest
from distributed import Client

import icfr

HERE = Path(__file__).parent
HARBOUR = HERE.parent / "samples" / "v1" / "harbour.efg"
GAPS = icfr.Gaps(1.0, 2.0, 3.0, 4.0)
RECORDS = {
    "Gaps": {"efce": 1.0, "efcce": 2.0, "nfcce": 3.0, "utility": 4.0},
    "Certificate": {"efce": 1.0, "efcce": 2.0, "nfcce": 3.0, "players": (GAPS,), "description": ""},
    "Optimum": {"welfare": 3.0, "utilities": (1.0, 2.0), "objective": 5.0},
    "Infoset": {"number": 1, "label": "late", "actions": ("go", "wait")},
    "Final": {
        "game": "K3.3",
        "algorithm": "icfr",
        "seeds": 2,
        "iterations": 10,
        "short_of_target": 0,
        "efce": 1.0,
        "efcce": 2.0,
        "nfcce": 3.0,
        "welfare": 4.0,
        "players": (GAPS,),
    },
}


@pytest.fixture
def chicken(tmp_path: Path) -> Path:
    path = tmp_path / "chicken.nfg"
    path.write_text('NFG 1 R "Chicken" { "Row" "Column" } { 2 2 }\n6 6 7 2 2 7 0 0\n')
    return path


def assert_is_a_value(record: object) -> None:
    for twin in (pickle.loads(pickle.dumps(record)), copy.deepcopy(record)):
        assert (twin, hash(twin)) == (record, hash(record))
    names = RECORDS[type(record).__name__]
    assert dataclasses.asdict(record).keys() >= names.keys()
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(record, next(iter(names)), 0)


def test_every_name_is_exported_with_its_types() -> None:
    functions = {"load", "merge", "optimum", "reproduce", "run", "solve", "verify"}
    assert set(icfr.__all__) >= {*RECORDS, *functions, "verify_policies", "Game", "Result"}
    assert isinstance(icfr.__version__, str)
    assert Path(icfr.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_built_by_position_or_keyword(name: str) -> None:
    kind, fields = getattr(icfr, name), RECORDS[name]
    record = kind(*fields.values())
    assert record == kind(**fields) == dataclasses.replace(record)
    assert {key: getattr(record, key) for key in fields} == fields
    assert kind.__match_args__[: len(fields)] == tuple(fields)
    assert_is_a_value(record)


def test_the_releases_pickles_open() -> None:
    records = pickle.loads((HERE / "pickles" / "records.pickle").read_bytes())
    assert records == [getattr(icfr, name)(**fields) for name, fields in RECORDS.items()]
    assert all(map(repr, records))
    game = pickle.loads((HERE / "pickles" / "harbour.pickle").read_bytes())
    assert (game.name, game.infosets()) == ("harbour.efg", icfr.Game(HARBOUR).infosets())
    assert icfr.verify(game, uniform=True) == icfr.verify(HARBOUR, uniform=True)


def test_a_game_shows_its_size_and_labels(tmp_path: Path) -> None:
    game = icfr.Game(source=HARBOUR, max_memory="1GB")
    assert (game.name, game.players) == ("harbour.efg", ("Captain", "Harbourmaster"))
    assert (game.num_leaves, game.num_nodes) == (9, 16)
    assert (game.num_infosets, game.num_sequences) == ((2, 2), (6, 5))
    assert game.infosets()[1][0] == icfr.Infoset(1, "sees red", ("open", "bar"))
    game.export(path=tmp_path / "copy.efg")
    game.export(str(tmp_path / "copy.efg"))
    again = icfr.Game(str(tmp_path / "copy.efg"), max_memory=10**9)
    assert pickle.loads(pickle.dumps(again)).infosets() == game.infosets()
    assert {game: 1}[game] == 1


def test_solve_keeps_its_defaults() -> None:
    result = icfr.solve("K2.3")
    [end] = result.finals
    assert (end.game, end.algorithm, end.seeds, end.iterations) == ("K2.3", "icfr", 1, 10_000)
    assert isinstance(result, icfr.Result)
    assert isinstance(result.finals, tuple)
    assert (result.path / "convergence.csv").exists()
    assert_is_a_value(end)


def test_solve_takes_every_keyword(tmp_path: Path) -> None:
    keywords = {
        "game": icfr.Game(HARBOUR),
        "iterations": 20,
        "seeds": 2,
        "first_seed": 3,
        "algorithm": "cfr",
        "minimizer": "rm+",
        "weight_power": 1,
        "target_gap": 0.0,
        "save_play": True,
        "out": tmp_path / "out",
        "threads": 1,
        "max_memory": "1GB",
    }
    shares = []
    result = icfr.solve(**keywords, overwrite=True, progress=shares.append)
    assert shares[-1] == 1
    assert icfr.solve(**keywords, resume=True, progress=False).finals == result.finals
    [end] = result.finals
    assert (end.algorithm, result.path) == ("cfr(minimizer=rm+,weight_power=1)", tmp_path / "out")
    certificate = icfr.verify(HARBOUR, play=result.path / "play-3.jsonl")
    assert certificate.efce == pytest.approx(end.efce)
    assert certificate == icfr.verify(HARBOUR, str(result.path / "play-3.jsonl"), uniform=False)
    optional = ["minimizer", "weight_power", "target_gap", "out", "threads", "max_memory"]
    icfr.solve("K2.3", iterations=1, **dict.fromkeys(optional))


def test_a_result_gives_frames_figures_and_a_lasting_copy(tmp_path: Path) -> None:
    result = icfr.solve(HARBOUR, iterations=50, seeds=2)
    frame, summary = result.to_pandas(), result.summary()
    keys, gaps = ["game", "algorithm"], ["efce", "efcce", "nfcce"]
    assert list(frame)[:9] == [*keys, "seed", "iteration", "player", *gaps, "utility"]
    spreads = [f"{name}_{kind}" for name in (*gaps, "welfare") for kind in ("mean", "std")]
    assert list(summary)[:12] == [*keys, "iteration", "seeds", *spreads]
    assert frame.iloc[1].to_list()[:9] == ["harbour.efg", "icfr", 0, 1, 2, 1.0, 1.0, 1.0, 0.0]
    assert "<svg" in result._repr_svg_()
    result.save(path=tmp_path / "kept")
    assert result.plot() == tmp_path / "kept" / "report.html"
    for opened in (
        icfr.load(path=result.path),
        icfr.load(str(result.path)),
        icfr.Result(path=result.path),
        pickle.loads(pickle.dumps(result)),
    ):
        assert opened.finals == result.finals


def test_a_result_recommends_a_plan_to_each_player() -> None:
    result = icfr.solve(HARBOUR, iterations=50, seeds=2)
    [(captain, harbourmaster)] = result.recommend()
    assert captain["trader"] in ("red lantern", "green lantern")
    assert harbourmaster.keys() == {"sees red", "sees green"}
    run = {"random_seed": 1, "game": HARBOUR, "algorithm": "icfr", "seed": 1}
    draws = result.recommend(count=9, **run)
    assert (len(draws), draws) == (9, result.recommend(9, **run))
    stored = icfr.load(HARBOUR.with_name("finished"))
    assert len(stored.recommend(9, **run)) == 9


def test_run_takes_a_file_or_a_dict_here_or_on_dask(tmp_path: Path) -> None:
    config = {"games": ["K2.3", HARBOUR], "algorithms": ("icfr",), "iterations": 20, "seeds": 3}
    here = icfr.run(config=config, out=tmp_path / "a", overwrite=True, threads=1, progress=False)
    assert [end.game for end in here.finals] == ["K2.3", "harbour.efg"]
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, **local) as client:
        there = icfr.run(config, out=tmp_path / "b", client=client, shards=2, resume=True)
    assert there.finals == here.finals
    assert len(icfr.run(HARBOUR.with_name("sweep.toml")).finals) == 4


def test_merge_joins_the_releases_shards(tmp_path: Path) -> None:
    shards = sorted(HARBOUR.with_name("shards").glob("*-of-2"))
    merged = icfr.merge(shards=iter(shards), out=tmp_path / "out")
    assert merged.finals == icfr.solve(HARBOUR, iterations=10, seeds=3).finals
    with pytest.raises(ValueError, match=r"."):
        icfr.merge(shards, tmp_path / "out")
    assert icfr.merge(map(str, shards), tmp_path / "out", overwrite=True).path == merged.path


def test_reproduce_takes_every_keyword(tmp_path: Path) -> None:
    result = icfr.reproduce(
        iterations=2, seeds=1, out=tmp_path, resume=False, overwrite=True, threads=1, progress=False
    )
    games = [end.game for end in result.finals]
    assert games[:7] == ["K3.3", "K3.4", "G2.3", "G2.4", "G3.3", "L3.3", "BS"]
    assert (tmp_path / "report.html").exists()


def test_verify_gives_a_certificate(chicken: Path) -> None:
    certificate = icfr.verify(game=chicken, uniform=True)
    assert (certificate.efce, certificate.efcce, certificate.nfcce) == (0.25, 0.25, 0.25)
    assert certificate.players == (icfr.Gaps(0.25, 0.25, 0.25, 3.75),) * 2
    assert "Row" in certificate.description
    assert_is_a_value(certificate)


def test_optimum_gives_a_value(chicken: Path) -> None:
    best = icfr.optimum(chicken)
    assert isinstance(best.utilities, tuple)
    assert (best.welfare, *best.utilities, best.objective) == pytest.approx(
        (10.5, 5.25, 5.25, 10.5)
    )
    assert best == icfr.optimum(icfr.Game(chicken), "efce")
    assert_is_a_value(best)
    for concept in ("efce", "efcce", "nfcce"):
        worst = icfr.optimum(game=chicken, concept=concept, weights=(-1, -1))
        assert (worst.welfare, worst.objective) == pytest.approx((7.2, -7.2))


def test_openspiel_games_and_policies_are_read() -> None:
    from open_spiel.python.policy import TabularPolicy

    source = pyspiel.load_game("kuhn_poker")
    game = icfr.Game.from_openspiel(game=source, max_memory="1GB")
    assert (game.name, game.num_infosets) == ("kuhn_poker()", (6, 6))
    uniform, tabular = pyspiel.UniformPolicy(), TabularPolicy(source)
    table = {it.label: {0: 0.5, 1: 0.5} for own in game.infosets() for it in own}
    expected = icfr.verify("K2.3", uniform=True).nfcce
    for policies in (uniform, tabular, table, [(1, uniform), (3, table)]):
        assert icfr.verify_policies(game, policies).nfcce == pytest.approx(expected)
    assert icfr.verify_policies(game=source, policies=uniform).nfcce == pytest.approx(expected)


def test_errors_keep_their_classes(tmp_path: Path) -> None:
    (tmp_path / "notes.txt").touch()
    icfr.solve("K2.3", iterations=1, out=tmp_path / "used")
    for kind, call in [
        (ValueError, lambda: icfr.Game("nothing(players=2)")),
        (ValueError, lambda: icfr.Game("L3.3", max_memory="1kB")),
        (ValueError, lambda: icfr.solve("K2.3", algorithm="no such algorithm")),
        (ValueError, lambda: icfr.solve("K2.3", iterations=0)),
        (ValueError, lambda: icfr.run({"gmaes": ["K2.3"]})),
        (ValueError, lambda: icfr.verify("K2.3")),
        (ValueError, lambda: icfr.optimum("G2.2", "none")),
        (TypeError, lambda: icfr.Game(3)),
        (FileNotFoundError, lambda: icfr.Game(tmp_path / "missing.efg")),
        (FileNotFoundError, lambda: icfr.load(tmp_path / "missing")),
        (FileNotFoundError, lambda: icfr.verify("K2.3", tmp_path / "missing.jsonl")),
        (FileExistsError, lambda: icfr.solve("K2.3", out=tmp_path)),
        (FileExistsError, lambda: icfr.solve("K2.3", out=tmp_path / "used")),
        (FileExistsError, lambda: icfr.load(tmp_path / "used").save(tmp_path)),
    ]:
        with pytest.raises(kind):
            call()


def test_an_exception_from_progress_stops_a_run_that_can_resume(tmp_path: Path) -> None:
    def stop(_: float) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        icfr.solve("K2.3", iterations=10**12, out=tmp_path, progress=stop)
    assert json.loads((tmp_path / "manifest.json").read_bytes())["complete"] is False
