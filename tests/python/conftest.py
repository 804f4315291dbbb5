import shutil
import signal
from pathlib import Path

import pytest

from support import HARBOUR, ROOT, command

# A shell starts its background jobs with Ctrl-C ignored, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def config(tmp_path: Path) -> Path:
    """A sweep of a built-in game, two different files of one name, and a file with no extension."""
    home = tmp_path / "home"
    (home / "other").mkdir(parents=True)
    shutil.copy(HARBOUR, home / "game.efg")
    shutil.copy(ROOT / "games" / "fair.efg", home / "other" / "game.efg")
    shutil.copy(HARBOUR, home / "bare")
    (home / "sweep.toml").write_text(
        'games = ["K3.3", "game.efg", "other/game.efg", "bare"]\n'
        'algorithms = ["icfr", "icfr-mixed"]\n'
        "iterations = 200\nseeds = 6\nsave_play = true\n"
    )
    return home / "sweep.toml"


@pytest.fixture
def single(config: Path, tmp_path: Path) -> Path:
    """The results of `config` from one process of the command line."""
    command("run", config, "--out", tmp_path / "single")
    return tmp_path / "single"
