"""One seed of a result folder: which the user means, its equilibrium, and draws from that."""

import random
from collections.abc import Iterable
from pathlib import Path

from . import _native
from ._arguments import Size, StrPath, limits, warn, whole
from ._equilibrium import Equilibrium, generator
from ._game import Game, Recommendation, as_game, labelled
from ._learner import Algorithm, Entry, Learner, name_of


class Seed:
    """The seed that the user means. `known` and `learners` made the folder, if at hand."""

    def __init__(
        self,
        folder: Path,
        known: Iterable[Game],
        learners: Iterable[type[Learner]],
        game: Game | StrPath | None,
        algorithm: Algorithm | None,
        seed: int | None,
    ) -> None:
        runs = list(dict.fromkeys(key[:3] for key in _native.rows(folder)[0]))
        names, loaded = [name for name, _, _ in runs], {it.name: it for it in known}
        if game is None:
            name = _choose("game", None, names)
            game = loaded.get(name) or _built_in(name)
        game = loaded[game] if isinstance(game, str) and game in loaded else as_game(game)
        hashes, own_hash = _native.open_results(folder), game._compiled.fingerprint
        if not (same := [name for name in names if hashes.get(name) == own_hash]):
            raise ValueError(
                f"{folder} was made from another game than {game.name}; pass it as game"
            )
        name = game.name if game.name in same else same[0]
        own = {name_of(it): it for it in (*learners, algorithm) if isinstance(it, type)}
        wanted = None if algorithm is None else name_of(algorithm)
        algorithm = _choose("algorithm", wanted, [key[1] for key in runs if key[0] == name])
        seeds = [key[2] for key in runs if key[:2] == (name, algorithm)]
        seed = seeds[0] if seed is None else seed
        if seed not in seeds:
            raise ValueError(f"no run has seed {seed}; the seeds go from {seeds[0]} to {seeds[-1]}")
        self._game, self._learner = game, own.get(algorithm)
        self._seed = _native.Seed(folder, game._compiled, name, algorithm, int(seed))

    def equilibrium(self, max_memory: Size) -> Equilibrium:
        learner = None if self._learner is None else Entry(self._learner, [self._game])
        held, warning = self._seed.equilibrium(learner, limits(max_memory))
        warn(warning)
        play = Equilibrium(self._game, held)
        play._file = self._seed.play_file and self._seed.play_file.resolve()
        return play

    def draw(self, count: int, random_seed: int | None, max_memory: Size) -> list[Recommendation]:
        """Draws without holding the equilibrium, where the algorithm's weights allow it."""
        source, power = generator(random_seed), self._seed.weight_power
        keys, rounds = [source.getrandbits(64) for _ in range(whole("count", count))], []
        if self._seed.play_file is None:
            if power is None:
                return self.equilibrium(max_memory).sample(count, random_seed)
            rounds = [_draw_round(source, self._seed.rounds, power) for _ in keys]
        plans, warning = self._seed.draw(keys, rounds, limits(max_memory))
        warn(warning)
        return labelled(self._game, plans)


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


def _draw_round(source: random.Random, rounds: int, power: int) -> int:
    """Round t with probability in proportion to t**power, by rejection."""
    while True:
        candidate = source.randint(1, rounds)
        if source.random() < (candidate / rounds) ** power:
            return candidate
