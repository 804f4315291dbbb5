"""Python and the command line give the same numbers."""

import csv
import dataclasses
import json
from pathlib import Path

import pytest

import icfr
from support import HARBOUR, command, messages, tables


@pytest.mark.parametrize(
    ("game", "keywords"),
    [
        ("K3.3", {"seeds": 9, "first_seed": 4}),
        ("G2.3", {"algorithm": "icfr-mixed", "minimizer": "rm+", "weight_power": 1}),
        (HARBOUR, {"algorithm": "trigger", "target_gap": 0.05}),
    ],
)
def test_solve_writes_the_same_bytes(game: str, keywords: dict, tmp_path: Path) -> None:
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
    command("solve", game, "--iterations=300", *flags, "--out", tmp_path)
    result = icfr.solve(game, iterations=300, **keywords)
    assert tables(result.path) == tables(tmp_path)


def test_run_writes_the_same_bytes(config: Path, single: Path) -> None:
    result = icfr.run(config)
    assert tables(result.path) == tables(single)


def test_a_dict_is_a_config(config: Path, single: Path) -> None:
    files = [config.parent / name for name in ("game.efg", "other/game.efg", "bare")]
    keys = {"algorithms": ("icfr", "icfr-mixed"), "iterations": 2e2, "seeds": 6, "save_play": False}
    result = icfr.run({"games": ["K3.3", *files], **keys, "payoffs": {"game": "G2.2", "seeds": 2}})
    assert tables(result.path) == tables(single)
    assert (result.path / "payoffs.csv").exists()


def test_frames_hold_the_files_exactly(single: Path) -> None:
    result = icfr.load(single)
    for frame, name in [(result.to_pandas(), "convergence.csv"), (result.summary(), "summary.csv")]:
        header, *rows = csv.reader((single / name).read_text().splitlines())
        assert list(frame.columns) == header
        assert frame.to_numpy().tolist() == [[*row[:2], *map(float, row[2:])] for row in rows]


@pytest.mark.parametrize("play", [None, HARBOUR.with_suffix(".jsonl")])
def test_verify_gives_the_same_gaps_and_words(play: Path | None) -> None:
    ours = icfr.verify(HARBOUR, play, uniform=play is None)
    theirs = json.loads(command("verify", HARBOUR, play or "--uniform", "--json"))["players"]
    for gaps, expected in zip(ours.players, theirs, strict=True):
        assert dataclasses.asdict(gaps).items() <= expected.items()
    assert ours.efce == max(player["efce"] for player in theirs)
    wrapped = command("verify", HARBOUR, play or "--uniform")
    assert " ".join(ours.description.split()) in " ".join(wrapped.split())


def test_optimum_gives_the_same_values() -> None:
    game = "goofspiel(players=2,ranks=3,prizes=sorted)"
    theirs = json.loads(command("optimum", game, "--concept=efcce", "--weights=-1,-2", "--json"))
    assert icfr.optimum(game, "efcce", weights=(-1, -2)) == icfr.Optimum(
        theirs["welfare"], tuple(theirs["utilities"]), theirs["objective"]
    )


def test_a_game_has_the_same_sizes_and_export(tmp_path: Path) -> None:
    game, info = (
        icfr.Game("sheriff(items=2)"),
        json.loads(command("info", "sheriff(items=2)", "--json")),
    )
    assert (game.name, game.num_leaves, game.num_nodes) == (
        info["name"],
        info["leaves"],
        info["nodes"],
    )
    assert list(game.num_infosets) == [player["infosets"] for player in info["players"]]
    assert list(game.num_sequences) == [player["sequences"] for player in info["players"]]
    game.export(tmp_path / "game.efg")
    assert (tmp_path / "game.efg").read_text() == command("export", game.name)


def test_merged_shards_equal_one_process(config: Path, single: Path, tmp_path: Path) -> None:
    shards = [tmp_path / str(index) for index in (1, 2, 3)]
    for shard in shards:
        command("run", config, "--shard", f"{shard.name}/3", "--out", shard)
    with pytest.raises(ValueError, match="shard 3/3 is missing"):
        icfr.merge(shards[:2], tmp_path / "merged")
    assert tables(icfr.merge(shards, tmp_path / "merged").path) == tables(single)


def test_reproduce_writes_what_the_command_writes(tmp_path: Path) -> None:
    theirs = tmp_path / "theirs"
    command("reproduce", "--iterations", "30", "--seeds", "2", "--out", theirs)
    result = icfr.reproduce(iterations=30, seeds=2)
    for name in ["convergence.csv", "summary.csv", "figures/payoffs.svg"]:
        assert (result.path / name).read_bytes() == (theirs / name).read_bytes()
    assert (result.path / "report.html").is_file()


def test_an_export_under_the_name_of_another_format_gives_a_warning(tmp_path: Path) -> None:
    with pytest.warns(UserWarning, match=r"text of an \.efg file") as caught:
        icfr.Game("K2.3").export(file := tmp_path / "game.NFG")
    assert caught[0].filename == __file__
    assert str(caught[0].message) in messages("export", "K2.3", "--out", file.resolve())
    assert not messages("export", "K2.3", "--out", tmp_path / "game.efg")


def test_a_picture_under_a_time_limit_is_of_the_whole_run(tmp_path: Path) -> None:
    flags = "--iterations", 50, "--time-limit", 1000, "--picture", tmp_path / "a.svg"
    assert not messages("solve", HARBOUR, *flags, "--out", tmp_path / "out")
    replayed = icfr.load(tmp_path / "out").equilibrium(game=HARBOUR).picture()
    assert (tmp_path / "a.svg").read_text(encoding="utf-8") == replayed.svg
