#!/usr/bin/env python3
"""Checks that Gambit and OpenSpiel read what icfr exports, and that icfr reads OpenSpiel's exports.

Each side works out the players' utilities under uniform play, and they must agree.
Needs `pip install pygambit open_spiel`. pygambit is slow to build, so CI does not run this.
"""

import json
import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pygambit
import pyspiel
from open_spiel.python.algorithms.gambit import export_gambit
from program import ROOT, icfr

OURS = [
    "K3.3",
    "K3.4",
    "G2.3",
    "G3.3",
    "leduc(players=2,suits=2,raises=2)",
    "battleship(width=3,height=1,ships=[1],values=[1],shots=2)",
    "sheriff(items=2,bribe=2,rounds=2)",
    "liars_dice(faces=3)",
    *map(str, sorted((ROOT / "games").glob("*.?fg"))),
]
THEIR_TREES = ["kuhn_poker(players=3)", "leduc_poker", "tiny_hanabi", "liars_dice(dice_sides=3)"]
THEIR_TABLES = ["matrix_pd", "matrix_shapleys_game", "blotto(players=3,coins=3)"]


def by_icfr(game: str | Path) -> list[float]:
    """Utilities under uniform play."""
    players = json.loads(icfr("verify", game, "--uniform", "--json"))["players"]
    return [player["utility"] for player in players]


def by_gambit(path: Path) -> list[float]:
    """Utilities under uniform play, in exact arithmetic."""
    game = pygambit.read_efg(str(path))
    profile = game.mixed_behavior_profile(rational=True)
    return [float(profile.payoff(player)) for player in game.players]


def by_openspiel(state: pyspiel.State) -> list[float]:
    """Utilities under uniform play from `state` on."""
    if state.is_terminal():
        return list(state.returns())
    actions = state.legal_actions()
    uniform = [(action, 1 / len(actions)) for action in actions]
    moves = state.chance_outcomes() if state.is_chance_node() else uniform
    terms = [[p * value for value in by_openspiel(state.child(action))] for action, p in moves]
    return [sum(column) for column in zip(*terms, strict=True)]


def comparisons(path: Path) -> Iterator[tuple[str, list[float], list[float]]]:
    """Each check's name, with the utilities by icfr and by the other tool."""
    for name in OURS:
        icfr("export", name, "--out", path)
        yield f"Gambit reads {name}", by_icfr(name), by_gambit(path)
        game = pyspiel.load_efg_game(path.read_text())
        yield f"OpenSpiel reads {name}", by_icfr(name), by_openspiel(game.new_initial_state())
    for name in THEIR_TREES + THEIR_TABLES:
        game = pyspiel.load_game(name)
        if name in THEIR_TREES:
            path.write_text(export_gambit(game))
        else:
            path.write_text(pyspiel.game_to_nfg_string(game))
            game = pyspiel.convert_to_turn_based(game)
        yield f"icfr reads {name}", by_icfr(path), by_openspiel(game.new_initial_state())


def main() -> int:
    """Prints each check, and returns 1 if any fails."""
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for name, ours, theirs in comparisons(Path(folder, "game.efg")):
            agree = all(math.isclose(a, b, abs_tol=1e-9) for a, b in zip(ours, theirs, strict=True))
            print(f"ok      {name}" if agree else f"FAILED  {name}: {ours} against {theirs}")
            failed |= not agree
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
