"""Recommendations from the equilibrium of one run."""

import random
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from . import _native
from ._arguments import StrPath
from ._game import Game, as_game

Recommendation = tuple[dict[str, str], ...]


@dataclass(frozen=True)
class Run:
    """One seed of one algorithm on one game, in a result folder."""

    folder: Path
    game: Game
    name: str
    algorithm: str
    seed: int
    rounds: int


def find_run(
    folder: Path,
    known: Iterable[Game],
    game: Game | StrPath | None,
    algorithm: str | None,
    seed: int | None,
) -> Run:
    """The run that the user means. `known` are the games that made the folder, if at hand."""
    # A run's last row comes last, so this keeps its number of rounds.
    rounds = {row[:3]: row[3] for row in _native.rows(folder)}
    names = [name for name, _, _ in rounds]
    loaded = {it.name: it for it in known}
    if game is None:
        name = _choose("game", None, names)
        played = loaded.get(name) or _built_in(name)
    else:
        played = loaded[game] if isinstance(game, str) and game in loaded else as_game(game)
    _, hashes = _native.made_from(folder)
    same = [name for name in names if hashes.get(name) == played._compiled.fingerprint]
    if not same:
        raise ValueError(f"{folder} was made from another game than {played.name}; pass it as game")
    name = played.name if played.name in same else same[0]
    algorithm = _choose("algorithm", algorithm, [key[1] for key in rounds if key[0] == name])
    seeds = [key[2] for key in rounds if key[:2] == (name, algorithm)]
    seed = seeds[0] if seed is None else seed
    if seed not in seeds:
        raise ValueError(f"no run has seed {seed}; the seeds go from {seeds[0]} to {seeds[-1]}")
    return Run(folder, played, name, algorithm, seed, rounds[name, algorithm, seed])


def _built_in(name: str) -> Game:
    try:
        return Game(name)
    except (ValueError, OSError) as error:
        raise ValueError(f"a result folder does not hold its game; pass {name} as game") from error


def _choose(what: str, wanted: str | None, found: list[str]) -> str:
    choices = list(dict.fromkeys(found))
    if wanted is None and len(choices) == 1:
        return choices[0]
    if wanted is None or wanted not in choices:
        raise ValueError(f"pass one of these as {what}: {', '.join(choices)}")
    return wanted


def draw(run: Run, count: int, random_seed: int | None) -> list[Recommendation]:
    """Draws from the run's play file, or without one, by playing its rounds again."""
    generator, compiled = random.Random(random_seed), run.game._compiled
    keys = [generator.getrandbits(64) for _ in range(count)]
    files = {entry[:3]: entry[3] for entry in _native.play_files(run.folder)}
    if play := files.get((run.name, run.algorithm, run.seed)):
        drawn = _native.draw_from_file(compiled, play, keys)
    else:
        if (version := _native.made_from(run.folder)[0]) != _native.VERSION:
            raise ValueError(
                f"{run.folder} was made by icfr {version}, whose rounds this version may not "
                "repeat; solve again, with save_play=True to keep the equilibrium itself"
            )
        power = _native.weight_power(run.algorithm)
        draws = [(_draw_round(generator, run.rounds, power), key) for key in keys]
        drawn = _native.draw_from_rounds(compiled, run.algorithm, run.seed, draws)
    infosets = run.game.infosets()
    return [
        tuple(
            {own[infoset].label: own[infoset].actions[action] for infoset, action in plan}
            for own, plan in zip(infosets, plans, strict=True)
        )
        for plans in drawn
    ]


def _draw_round(generator: random.Random, rounds: int, power: int) -> int:
    """Round t with probability in proportion to t**power, by rejection."""
    while True:
        candidate = generator.randint(1, rounds)
        if generator.random() < (candidate / rounds) ** power:
            return candidate
