"""The equilibrium of one run, and recommendations from it."""

import math
import random
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from . import _native
from ._arguments import Size, StrPath, memory, warn
from ._equilibrium import Equilibrium, generator
from ._game import Game, Recommendation, as_game, labelled
from ._learner import Algorithm, Entry, Learner, name_of

# How far a replay's gaps and utilities may be from those recorded, as a share of the largest.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Run:
    """One seed of one algorithm on one game, in a result folder."""

    folder: Path
    game: Game
    name: str
    algorithm: str
    seed: int
    rounds: int
    #: The class, if the algorithm is the user's and is at hand.
    learner: type[Learner] | None

    def play_file(self) -> Path | None:
        files = {entry[:3]: entry[3] for entry in _native.play_files(self.folder)}
        if play := files.get((self.name, self.algorithm, self.seed)):
            _native.check_play_file(self.folder, play, self.game._compiled)
        return play

    def check_version(self) -> None:
        if (version := _native.made_from(self.folder)[0]) != _native.VERSION:
            raise ValueError(
                f"{self.folder} was made by icfr {version}, whose rounds this version may not "
                "repeat; solve again, with save_play=True to keep the equilibrium itself"
            )


def find_run(
    folder: Path,
    known: Iterable[Game],
    learners: Iterable[type[Learner]],
    game: Game | StrPath | None,
    algorithm: Algorithm | None,
    seed: int | None,
) -> Run:
    """The run that the user means. `known` and `learners` made the folder, if at hand."""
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
    own = {name_of(it): it for it in (*learners, algorithm) if isinstance(it, type)}
    wanted = None if algorithm is None else name_of(algorithm)
    algorithm = _choose("algorithm", wanted, [key[1] for key in rounds if key[0] == name])
    seeds = [key[2] for key in rounds if key[:2] == (name, algorithm)]
    seed = seeds[0] if seed is None else seed
    if seed not in seeds:
        raise ValueError(f"no run has seed {seed}; the seeds go from {seeds[0]} to {seeds[-1]}")
    return Run(
        folder, played, name, algorithm, seed, rounds[name, algorithm, seed], own.get(algorithm)
    )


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


def equilibrium(run: Run, max_memory: Size = None) -> Equilibrium:
    """From the run's play file, or without one, by playing its rounds again."""
    if play := run.play_file():
        return Equilibrium.load(run.game, play, max_memory=max_memory)
    run.check_version()
    if run.learner is None and not _native.is_built_in(run.algorithm):
        raise ValueError(f"a result folder does not hold {run.algorithm}; pass it as algorithm")
    algorithm = run.algorithm if run.learner is None else Entry(run.learner, [run.game])
    held, figures = _native.Equilibrium.replay(
        run.game._compiled, algorithm, run.seed, run.rounds, memory(max_memory)
    )
    _check_replay(run, figures)
    return Equilibrium(run.game, held)


def _check_replay(run: Run, found: list[float]) -> None:
    key = (run.name, run.algorithm, run.seed, run.rounds)
    recorded = [it for row in _native.rows(run.folder) if row[:4] == key for it in row[5:]]
    room = _ROUNDING * max(map(abs, recorded))
    if all(math.isclose(a, b, abs_tol=room) for a, b in zip(recorded, found, strict=True)):
        return
    if run.learner is not None:
        raise ValueError(
            f"{run.algorithm} played differently when its seed was run again. Make it depend on "
            "its seed alone, or solve with save_play=True to keep the equilibrium itself"
        )
    warn(
        f"{run.folder} has other gaps or utilities than {run.algorithm} now gives, so this is "
        "another play than the one recorded. An earlier release may have rounded differently; "
        "solve again, with save_play=True to keep the equilibrium itself"
    )


def draw(run: Run, count: int, random_seed: int | None) -> list[Recommendation]:
    """Draws without holding the equilibrium, where the algorithm's weights allow it."""
    source, compiled = generator(random_seed), run.game._compiled
    keys = [source.getrandbits(64) for _ in range(count)]
    if play := run.play_file():
        return labelled(run.game, _native.draw_from_file(compiled, play, keys))
    if (power := _native.weight_power(run.algorithm)) is None:
        return equilibrium(run).sample(count, random_seed)
    run.check_version()
    draws = [(_draw_round(source, run.rounds, power), key) for key in keys]
    plans, found = _native.draw_from_rounds(compiled, run.algorithm, (run.seed, run.rounds), draws)
    _check_replay(run, found)
    return labelled(run.game, plans)


def _draw_round(source: random.Random, rounds: int, power: int) -> int:
    """Round t with probability in proportion to t**power, by rejection."""
    while True:
        candidate = source.randint(1, rounds)
        if source.random() < (candidate / rounds) ** power:
            return candidate
