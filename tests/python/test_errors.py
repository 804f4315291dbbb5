"""Bad input raises ordinary exceptions, with the command line's messages."""

import itertools
import sys
from pathlib import Path

import pytest

import icfr
from support import HARBOUR, ROOT, command

ROUNDED = ROOT / "crates" / "gambit" / "tests" / "forms" / "six-digit-thirds.efg"


@pytest.mark.parametrize(
    ("function", "arguments", "kind"),
    [
        (icfr.solve, ("solve", "K3.2"), ValueError),
        (icfr.solve, ("solve", "G6.13"), ValueError),
        (icfr.solve, ("solve", "missing.efg"), FileNotFoundError),
        (icfr.run, ("run", "missing.toml"), FileNotFoundError),
        (icfr.run, ("run", HARBOUR), ValueError),
        (icfr.verify, ("verify", "K3.3", "missing.jsonl"), FileNotFoundError),
        (icfr.verify, ("verify", "K3.3", HARBOUR.with_suffix(".jsonl")), ValueError),
    ],
)
def test_the_message_is_the_command_lines(function: type, arguments: tuple, kind: type) -> None:
    with pytest.raises(kind) as raised:
        function(*arguments[1:])
    assert str(raised.value) == command(*arguments, status=2)


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("iterations", 0),
        ("iterations", 1.5),
        ("seeds", -1),
        ("first_seed", 2**64),
        ("algorithm", "icrf"),
        ("minimizer", "adam"),
        ("target_gap", float("nan")),
        ("threads", 0),
        ("max_memory", "plenty"),
        ("resume", True),
        ("algorithm", 3),
        ("minimizer", 3),
        ("target_gap", "0.1"),
        ("time_limit", 0),
        ("time_limit", "1m"),
        ("max_memory", [1]),
        ("out", 3),
    ],
)
def test_a_bad_keyword_is_named(keyword: str, value: object) -> None:
    with pytest.raises(ValueError, match=keyword):
        icfr.solve("K2.3", **{keyword: value})


def test_a_wrong_type_is_told_the_true_range() -> None:
    for power in (1.5, 5):
        with pytest.raises(ValueError, match=f"^weight_power .* from 0 to 4, not {power}$"):
            icfr.solve("K2.3", algorithm="cfr", weight_power=power)


def test_both_names_of_an_argument_serve(tmp_path: Path) -> None:
    shards = sorted((ROOT / "tests" / "samples" / "v1" / "shards").glob("*-of-2"))
    icfr.merge(folders=shards, out=tmp_path / "a").save(folder=tmp_path / "b")
    game = icfr.Game(name_or_path=ROOT / "tests" / "samples" / "v1" / "harbour.efg")
    assert len(icfr.load(folder=tmp_path / "b").recommend(1, 0, game=game)) == 1
    with pytest.raises(TypeError, match="not both"):
        icfr.load(path=tmp_path, folder=tmp_path)
    for used, kind in itertools.product((tmp_path / "a", tmp_path), (ValueError, FileExistsError)):
        with pytest.raises(kind, match="holds"):
            icfr.merge(shards, used)


def test_a_target_below_rounding_gets_a_warning() -> None:
    with pytest.warns(UserWarning, match="below what floating point can certify"):
        icfr.solve("K2.3", iterations=1, target_gap=1e-30)


@pytest.mark.filterwarnings("error")
def test_a_large_play_file_gets_a_warning_before_it_is_written() -> None:
    with pytest.raises(UserWarning, match="the saved play will take about"):
        icfr.solve("G2.4", algorithm="cfr", iterations=10**6, save_play=True)


def test_results_are_not_replaced_unasked(tmp_path: Path) -> None:
    icfr.solve("K2.3", iterations=10, out=tmp_path)
    with pytest.raises(FileExistsError, match="already holds results"):
        icfr.solve("K2.3", iterations=10, out=tmp_path)
    with pytest.raises(ValueError, match="iterations = 10, not 20"):
        icfr.solve("K2.3", iterations=20, out=tmp_path, resume=True)
    result = icfr.solve("K2.3", iterations=20, out=tmp_path, overwrite=True)
    assert result.finals[0].iterations == 20


def test_loading_tells_a_missing_folder_from_a_wrong_one(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="no such folder"):
        icfr.load(tmp_path / "missing")
    with pytest.raises(ValueError, match="not a result folder"):
        icfr.load(tmp_path)


def test_a_note_about_a_file_is_a_warning() -> None:
    with pytest.warns(UserWarning, match="probabilities"):
        icfr.Game(ROUNDED)


def test_a_missing_extra_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    for module in ("pandas", "pyspiel", "distributed"):
        monkeypatch.setitem(sys.modules, module, None)
    result = icfr.solve("K2.3", iterations=10)
    with pytest.raises(ImportError, match=r"icfr\[pandas\]"):
        result.to_pandas()
    with pytest.raises(ImportError, match=r"icfr\[openspiel\]"):
        icfr.Game.from_openspiel(None)
    with pytest.raises(ImportError, match=r"icfr\[dask\]"):
        icfr.run({"games": ["K2.3"]}, client=object())


def test_a_dask_that_can_hang_is_refused(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("distributed.__version__", "2024.12.1")
    with pytest.raises(ImportError, match=r"2024\.12\.1 can hang.*'distributed>=2025\.1'"):
        icfr.run({"games": ["K2.3"]}, out=tmp_path / "out", client=object())
    assert not any(tmp_path.iterdir())
