"""Result folders, games, and recommendations."""

import pickle
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest

import icfr
from support import HARBOUR, tables

ODD_LABELS = """EFG 2 R "é" { "Zoë" }
c "" 1 "" { "a" 0.1 "b" 0.9 } 0
p "" 1 7 "" { "go" "go" "go #1" } 0  t "" 1 "" { 0.3 }  t "" 0  t "" 0
p "" 1 3 "naïve\nguess" { "" "stop" } 0  t "" 0  t "" 2 "" { 1e-7 }
"""


def test_a_temporary_folder_goes_with_a_result_that_gave_no_path(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = icfr.solve("K2.3", iterations=10, save_play=True)
    play = result.equilibrium()
    assert any(tmp_path.iterdir())
    del result
    assert not any(tmp_path.iterdir())
    assert len(play.sample(2)) == 2


def test_a_path_that_was_handed_out_lasts_until_python_exits() -> None:
    program = """if True:
        import icfr
        report = icfr.solve("K2.3").plot()
        play = icfr.solve("K2.3", iterations=9, save_play=True).path / "play-0.jsonl"
        assert report.exists() and play.exists()
        print(report, play, sep="\\n")
    """
    paths = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert [Path(path).parent.parent.exists() for path in paths] == [False, False]


def test_runs_that_start_together_get_a_folder_each() -> None:
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda n: icfr.solve("K2.3", iterations=n), range(1, 9)))
    assert len({result.path for result in results}) == 8
    assert [result.finals[0].iterations for result in results] == list(range(1, 9))


def test_saved_results_outlive_their_result(tmp_path: Path) -> None:
    result = icfr.solve("K2.3", iterations=10)
    temporary, finals = result.path, result.finals
    result.save(tmp_path)
    with pytest.raises(FileExistsError):
        result.save(tmp_path)
    del result
    assert temporary.exists()
    assert icfr.load(tmp_path).finals == finals


def test_a_result_shows_as_text_a_figure_and_a_report() -> None:
    result = icfr.solve("K3.3", iterations=100, seeds=3)
    assert f"K3.3, icfr, mean of 3 seeds, 100 rounds: EFCE gap {result.finals[0].efce:.3g}" in repr(
        result
    )
    assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")
    assert "K3.3" in result.plot().read_text()


def test_frames_give_a_game_its_own_name(tmp_path: Path) -> None:
    result = icfr.solve(shutil.copy(HARBOUR, tmp_path / "=1,1.efg"), iterations=10)
    assert {*result.to_pandas()["game"], *result.summary()["game"]} == {"=1,1.efg"}


def test_labels_are_distinct_and_survive_pickling(tmp_path: Path) -> None:
    (tmp_path / "odd.efg").write_text(ODD_LABELS, encoding="utf-8")
    game = icfr.Game(tmp_path / "odd.efg")
    copy = pickle.loads(pickle.dumps(game))
    assert (copy.name, copy.players) == ("odd.efg", ("Zoë",))
    assert set(copy.infosets()[0]) == {
        icfr.Infoset(7, "#7", ("go #1 #1", "go #2", "go #1")),
        icfr.Infoset(3, "naïve\nguess", ("#1", "stop")),
    }
    icfr.solve(game, iterations=50, out=tmp_path / "first")
    icfr.solve(copy, iterations=50, seeds=2, out=tmp_path / "first", resume=True)
    fresh = icfr.solve(game, iterations=50, seeds=2)
    assert tables(tmp_path / "first") == tables(fresh.path)


def outcomes(recommendations: list) -> Counter:
    return Counter(repr(plans) for plans in recommendations)


@pytest.mark.parametrize("algorithm", ["icfr", "icfr-mixed", "trigger"])
def test_replayed_draws_follow_the_saved_equilibrium(algorithm: str) -> None:
    count, keywords = 20_000, {"algorithm": algorithm, "iterations": 5, "seeds": 2, "first_seed": 3}
    seed = 4 if algorithm == "icfr" else 3
    saved, replayed = (
        outcomes(
            icfr.solve(HARBOUR, save_play=save, **keywords).recommend(
                count, random_seed=1, seed=seed
            )
        )
        for save in (True, False)
    )
    assert len(saved) > 1
    for plans in saved | replayed:
        # Five standard deviations of the difference between two counts.
        assert abs(saved[plans] - replayed[plans]) <= 5 * (saved[plans] + replayed[plans]) ** 0.5


@pytest.mark.parametrize(
    ("save_play", "recommended"),
    [(False, "oooobboooobboooooooboooobbobbbbb"), (True, "bboooooooooooooooooboooobboobboo")],
)
def test_a_random_seed_always_gives_the_same_draws(save_play: bool, recommended: str) -> None:
    def initials(draws: list) -> str:
        return "".join(master["sees red"][0] + master["sees green"][0] for _, master in draws)

    result = icfr.solve(HARBOUR, algorithm="icfr-mixed", iterations=3, save_play=save_play)
    assert initials(result.recommend(16, 0)) == recommended
    assert initials(result.equilibrium().sample(16, 0)) == "bbobobbboooooobboobooooobboboobb"


def test_a_recommendation_is_in_the_games_labels() -> None:
    result = icfr.solve(HARBOUR, iterations=100)
    [(captain, master)] = result.recommend(random_seed=5)
    assert (set(captain), set(master)) == ({"trader", "smuggler"}, {"sees red", "sees green"})
    assert set(master.values()) <= {"open", "bar"}
    assert result.recommend(50, random_seed=5) == result.recommend(50, random_seed=5)


def test_a_loaded_result_recommends_only_for_its_own_game(single: Path, config: Path) -> None:
    result = icfr.load(single)
    with pytest.raises(ValueError, match=r"pass one of these as game: K3\.3, game\.efg"):
        result.recommend()
    with pytest.raises(ValueError, match="another game"):
        result.recommend(game="K3.4")
    with pytest.raises(ValueError, match="pass one of these as algorithm"):
        result.recommend(game="K3.3")
    [(captain, _)] = result.recommend(game=config.parent / "game.efg", algorithm="icfr")
    assert set(captain) == {"trader", "smuggler"}
