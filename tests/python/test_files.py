"""Nothing is lost in compressing, saving or resuming, and the advice for other formats works."""

import re
import shutil
from fractions import Fraction
from pathlib import Path

import numpy
import pandas
import pytest

import icfr
from own import chicken
from support import ROOT

FIRST, SECOND = numpy.array([[1.5, 2, 3], [4, 5, 6]]), numpy.array([[7, 8, 9], [10, 11, 12.5]])
FRAMES = [pandas.DataFrame(it, ["t", "b"], ["l", "m", "r"]) for it in (FIRST, SECOND)]
# Chicken, in which each action's payoffs are by how many players take it, and its Bayesian twin.
GRAPH = "2 0 1\n2 0 1\n0 2 6\n0 0 7\n"
AGG = "#AGG\n2\n2\n0\n2 2\n0 1\n0 1\n" + GRAPH
BAGG = "#BAGG\n2\n2\n0\n1 1\n1\n1\n2\n2\n0 1\n0 1\n" + GRAPH
PLAYERS = '<players><player playerId="1">I</player><player playerId="2">II</player></players>'


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def utilities(play: icfr.Equilibrium) -> list[float]:
    return [player.utility for player in play.certificate.players]


def test_compressing_the_best_equilibrium_keeps_its_utilities_unless_they_are_freed() -> None:
    best = icfr.optimum(chicken()).equilibrium
    kept, freed = best.compress(), best.compress(free_utilities=True)
    assert utilities(kept) == pytest.approx([5.25, 5.25], abs=1e-12)
    assert sorted(utilities(freed)) == [2, 7]
    assert (best.utility_shift, kept.utility_shift, freed.utility_shift) == (None, 0, 3.25)


def test_a_picture_is_not_saved_under_another_formats_suffix() -> None:
    with pytest.raises(ValueError, match=r"name the file a\.svg"):
        chicken().picture().save("a.png")
    assert not list(Path().iterdir())


def test_saving_keeps_a_files_mode_and_spares_a_result_folders_own() -> None:
    game, file = chicken(), Path("a.svg")
    play = icfr.solve(game, iterations=9, out="out").equilibrium()
    for save in (game.export, game.picture().save, play.save):
        file.write_text("")
        file.chmod(0o640)
        save(file)
        assert file.read_text()
        assert file.stat().st_mode & 0o777 == 0o640
        with pytest.raises(FileExistsError, match="needed by the result folder"):
            save("out/figures/convergence.svg")


def test_a_cut_play_file_is_neither_resumed_nor_taken_for_the_equilibrium() -> None:
    def solve() -> icfr.Result:
        return icfr.solve("K2.3", iterations=50, save_play=True, out="out", resume=True)

    result, file = solve(), Path("out/play-0.jsonl")
    whole = file.read_text()
    file.write_text("".join(whole.splitlines(keepends=True)[:20]))
    for use in (solve, result.equilibrium, result.recommend):
        with pytest.raises(ValueError, match="cut short"):
            use()
    file.unlink()
    solve()
    assert file.read_text() == whole


def test_a_play_file_may_be_compressed_in_place_and_replaced_by_nothing_else() -> None:
    keywords = {"iterations": 50, "save_play": True, "seeds": 2, "out": "out"}
    small = icfr.solve("K3.3", **keywords).equilibrium().compress()
    small.save("out/play-0.jsonl")
    with pytest.raises(FileExistsError, match="needed by the result folder"):
        small.save("out/play-1.jsonl")
    kept = icfr.solve("K3.3", resume=True, **keywords).equilibrium()
    assert (len(kept), utilities(kept)) == (len(small), pytest.approx(utilities(small)))


def test_an_old_file_of_one_profile_is_kept_if_compressed_and_refused_if_cut() -> None:
    shutil.copytree(ROOT / "tests/samples/v2/compressed/shard", "old")
    assert [len(icfr.load("old").equilibrium(algorithm=it)) for it in ("icfr", "cfr")] == [13, 1]
    icfr.solve("G2.3", algorithm="cfr", iterations=1, save_play=True, out="first")
    shutil.copy("first/play-0.jsonl", "old/plays/2-G2.3-cfr")
    with pytest.raises(ValueError, match="cut short"):
        icfr.load("old").equilibrium(algorithm="cfr")


def tree(game: icfr.Game) -> list[list[float]]:
    """Each leaf's payoffs, in order."""
    game.export("tree.efg")
    leaves = re.findall(r"^\s*t .*\{(.*)\}", Path("tree.efg").read_text(), re.MULTILINE)
    return [[float(Fraction(it)) for it in leaf.replace(",", " ").split()] for leaf in leaves]


def assert_advice_gives(
    name: str, *arrays: object, header: bool = False, index: bool = False
) -> None:
    with pytest.raises(ValueError, match="not a Gambit game") as refusal:
        icfr.Game(name)
    line = str(refusal.value).split("`")[1]
    line = line.replace("header=None", "header=0") if header else line
    exec(line.replace("index_col=None", "index_col=0") if index else line, {})
    cells = numpy.stack([numpy.ravel(numpy.array(it)) for it in arrays], axis=-1)
    assert tree(icfr.Game(Path(name).with_suffix(".efg"))) == cells.tolist()


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("form", [("csv", ",."), ("csv", ";,"), ("csv", " ."), ("tsv", "\t.")])
def test_the_advice_for_delimited_text_works_and_prints_the_games_shape(
    form: tuple[str, str], header: bool, index: bool, capsys: pytest.CaptureFixture
) -> None:
    suffix, (separator, point) = form
    for stem, array in (("game", FIRST), ("game-2", SECOND)):
        frame = pandas.DataFrame(array)
        frame.to_csv(f"{stem}.{suffix}", sep=separator, decimal=point, header=header, index=index)
    assert_advice_gives(f"game.{suffix}", FIRST, SECOND, header=header, index=index)
    assert capsys.readouterr().out == "actions: 2 3\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_the_advice_for_delimited_text_has_its_encoding(encoding: str) -> None:
    for stem, frame in zip(["game", "game-2"], FRAMES, strict=True):
        frame.rename({"t": "été"}).to_csv(f"{stem}.csv", encoding=encoding)
    assert_advice_gives("game.csv", FIRST, SECOND, header=True, index=True)


@pytest.mark.parametrize("named", [True, False])
def test_the_advice_for_a_spreadsheet_works(named: bool) -> None:
    with pandas.ExcelWriter("game.xlsx") as book:
        for sheet, frame in zip(["Row", "Column"], FRAMES, strict=True):
            frame.to_excel(book, sheet_name=sheet, header=named, index=named)
    assert_advice_gives("game.xlsx", FIRST, SECOND, header=named, index=named)


def test_the_advice_for_gametracer_works() -> None:
    Path("game.gam").write_text("2\n2 3\n\n1.5 4 2 5 3 6\n7 10 8 11 9 12.5\n")
    assert_advice_gives("game.gam", FIRST, SECOND)


@pytest.mark.parametrize(("name", "text"), [("game.agg", AGG), ("game.bagg", BAGG)])
def test_the_advice_for_an_action_graph_game_works(name: str, text: str) -> None:
    pytest.importorskip("pygambit")
    Path(name).write_text(text)
    assert_advice_gives(name, [[6, 2], [7, 0]], [[6, 7], [2, 0]])


def from_explorer(body: str) -> icfr.Game:
    Path("game.xml").write_text(f'<gte version="0.1">{PLAYERS}{body}</gte>')
    with pytest.raises(ValueError, match=r'"Other formats" in docs/game-files\.md'):
        icfr.Game("game.xml")
    manual = (ROOT / "docs" / "game-files.md").read_text(encoding="utf-8")
    exec(manual.split("## Other formats")[1].split("```python")[1].split("```")[0], {})
    return icfr.Game("game.efg")


def test_the_manual_converts_game_theory_explorers_tables_and_trees() -> None:
    table = from_explorer(
        '<strategicForm size="{ 2 2 }"><payoffs player="II">2 3\n1 4\n</payoffs>'
        '<payoffs player="I">5 3/4\n3 4</payoffs></strategicForm>'
    )
    assert tree(table) == [[5, 2], [0.75, 3], [3, 1], [4, 4]]
    moves = (
        '<outcome move="l"><payoff player="II">2</payoff><payoff player="I">1/2</payoff></outcome>'
        '<outcome move="r"><payoff player="I" value="3"/><payoff player="II" value="4"/></outcome>'
    )
    game = from_explorer(
        f'<extensiveForm><node><node prob="1/4" player="II" iset="1">{moves}</node>'
        f'<node prob="3/4" player="I"><node move="T" player="II" iset="1">{moves}</node>'
        '<outcome move="B"/></node></node></extensiveForm>'
    )
    assert tree(game) == [[0.5, 2], [3, 4], [0.5, 2], [3, 4], [0, 0]]
    assert [len(own) for own in game.infosets()] == [1, 1]
    assert icfr.verify(game, uniform=True).players[1].utility == 3 * (1 / 4 + 3 / 8)
