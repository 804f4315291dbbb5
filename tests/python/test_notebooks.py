"""What shows itself in a notebook, and the manual's and the notebook's own code."""

import html
import inspect
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest

import icfr
from own import chicken, harbour
from support import HARBOUR, ROOT, command

PAGES = sorted((ROOT / "docs").glob("python*.md"))
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
MARKUP = '</text><script>&"'


def texts(svg: str) -> list[str]:
    return [it.text for it in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_a_small_game_and_its_equilibrium_show_themselves() -> None:
    assert "Captain: smuggler" in texts(harbour()._repr_svg_())
    assert "sail on · 100%" in texts(icfr.optimum(harbour()).equilibrium._repr_svg_())
    best = icfr.optimum(chicken()).equilibrium
    assert [it for it in texts(best._repr_svg_()) if "%" in it] == ["50%", "25%", "25%", "0%"]
    assert "yield · 75%" in texts(best.picture(tree=True).svg)
    assert {"EFCE", "EFCCE", "NFCCE"} <= {*texts(icfr.payoff_region(chicken())._repr_svg_())}


def test_a_large_game_shows_as_text() -> None:
    game = icfr.Game("G2.4")
    assert game._repr_svg_() is None
    assert icfr.solve(game, iterations=1).equilibrium()._repr_svg_() is None
    with pytest.raises(ValueError, match="too large to draw"):
        game.picture()


def test_users_labels_stay_text() -> None:
    labels = {"players": [MARKUP] * 2, "actions": [[MARKUP]] * 2, "name": MARKUP}
    game = icfr.Game.from_arrays([[1]], [[1]], **labels)
    result = icfr.solve(game, iterations=2)
    for shown in (game, result.equilibrium()):
        for tree in (False, True):
            assert MARKUP in texts(shown.picture(tree=tree).svg)
    assert "<script>" not in icfr.payoff_region(game).picture().svg
    report = result.plot()
    page = html.unescape(
        re.fullmatch('<iframe [^<>]* srcdoc="([^"<]*)"></iframe>', report._repr_html_())[1]
    )
    assert page == report.read_text(encoding="utf-8")
    assert report.parent._repr_html_() is None


def test_the_command_line_writes_the_same_pictures(tmp_path: Path) -> None:
    file = tmp_path / "picture.svg"
    command("optimum", HARBOUR, "--picture", file)
    assert file.read_text(encoding="utf-8") == icfr.optimum(HARBOUR).equilibrium.picture().svg
    command(
        "solve", "K2.3", "--seeds=2", "--iterations=99", "--picture", file, "--out", tmp_path / "a"
    )
    play = icfr.load(tmp_path / "a").equilibrium()
    assert file.read_text(encoding="utf-8") == play.picture().svg
    refusal = command("solve", "G2.4", "--picture", file, "--out", tmp_path / "b", status=2)
    assert "too large to draw" in refusal
    assert not (tmp_path / "b").exists()


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda it: it.name)
def test_the_manuals_examples_run(
    page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    shutil.copytree(ROOT / "games", tmp_path / "games")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "manual"}
    blocks = re.findall("```python\n(.*?)```", text, re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, names)


def signatures() -> list[tuple[object, str]]:
    """Each call in the first column of a table, and the class that the table's heading names."""
    found, owner = [], icfr
    for cell in re.findall(r"^\| (.*?) \|", MANUAL, re.MULTILINE):
        if not cell.startswith("`"):
            named = re.search("member of `(.*)`", cell)
            owner = getattr(icfr, named[1]) if named else icfr
        found += [(owner, call) for call in re.findall(r"`([\w.]+\(.*?\))`", cell)]
    return found


@pytest.mark.parametrize(
    ("owner", "written"), signatures(), ids=lambda it: getattr(it, "__name__", it)
)
def test_the_manuals_signatures_are_the_real_ones(owner: object, written: str) -> None:
    name, _, parameters = written.replace(", ...", "").replace("...", "").partition("(")
    function = eval(f"owner.{name}")
    real = inspect.signature(function).parameters
    stub = {}
    exec(f"def stub({parameters}: pass", stub)
    shown = inspect.signature(stub["stub"]).parameters
    assert list(shown) == [it for it in real if it != "self"][: len(shown)]
    for key, parameter in shown.items():
        assert (parameter.kind, parameter.default) == (real[key].kind, real[key].default)


def test_the_example_notebook_runs_and_shows_its_pictures(tmp_path: Path) -> None:
    notebook = nbformat.read(ROOT / "examples" / "harbour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [it.get("data", {}) for cell in notebook.cells for it in cell.get("outputs", [])]
    pictures = [
        " ".join(filter(None, texts(it["image/svg+xml"]))) for it in shown if "image/svg+xml" in it
    ]
    assert any("(2, 0) 50% · landed at the cove" in it for it in pictures)
    assert any("my-cfr" in it and "icfr" in it for it in pictures)
    assert "<iframe" in shown[-1]["text/html"]
