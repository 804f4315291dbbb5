"""A user's own algorithm."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from inspect import isabstract
from typing import Any, ClassVar

import numpy
from numpy.typing import ArrayLike

from ._arguments import note, real, text, wrong
from ._game import Game
from ._tables import Layout, Vector


class Learner(ABC):
    """Dynamics for all the players. Pass the subclass itself to `solve` or `run`.

    The library makes one for each game and seed, walks the tree for it, and measures the gaps of
    the weighted average of its profiles. Rounds count from 1.
    """

    #: Its name in results; by default, the class's.
    name: ClassVar[str]
    #: The gap that a `target_gap` applies to: "efce", "efcce" or "nfcce".
    concept: ClassVar[str] = "efce"
    #: Whether it ignores its seed, so that one run stands for every seed.
    deterministic: ClassVar[bool] = False

    def __init__(self, game: Game, seed: int) -> None:
        self.game, self.seed = game, seed

    @abstractmethod
    def recommend(self, round: int) -> Sequence[ArrayLike]:
        """For each player, by sequence: the probability of its action at its infoset."""

    @abstractmethod
    def observe(self, round: int, utilities: list[Vector]) -> None:
        """Learns from the round. The arrays are its own to keep or change.

        For each player, by sequence, `utilities` has the paper's u[I, a]: what the player collects
        before their next move, weighted by the probabilities of chance and the other players.
        """

    def weight(self, round: int) -> float:
        """The weight of a round in the average."""
        return 1.0

    def save_state(self) -> Sequence[ArrayLike] | None:
        """All that it remembers between rounds. With `None`, an interrupted seed starts again."""
        return None

    def restore_state(self, state: list[Vector]) -> None:
        """Puts a new learner where `save_state` was called. The arrays come back flat."""
        raise NotImplementedError(f"{type(self).__name__} has save_state, but no restore_state")


Algorithm = str | type[Learner]


def name_of(algorithm: object) -> str:
    """The name of an `Algorithm`; anything else is refused."""
    if isinstance(algorithm, str):
        return algorithm
    if not (isinstance(algorithm, type) and issubclass(algorithm, Learner)):
        raise wrong("algorithm", "a name, or a subclass of icfr.Learner itself", algorithm)
    if isabstract(algorithm):
        missing = " and ".join(sorted(algorithm.__abstractmethods__))
        raise TypeError(f"the learner {algorithm.__name__} must define {missing}")
    return text("a learner's name", getattr(algorithm, "name", algorithm.__name__))


class Entry:
    """A `Learner` class as the library takes it into runs on `games`."""

    def __init__(self, kind: type[Learner], games: Sequence[Game]) -> None:
        self.name = name_of(kind)
        self.concept = text("a learner's concept", kind.concept)
        self.deterministic = bool(kind.deterministic)
        self._kind, self._games = kind, games

    def start(self, place: int, seed: int) -> "Driver":
        game = self._games[place]
        whose = f"{self.name} on {game.name}, seed {seed}"
        try:
            return Driver(self._kind(game, seed), Layout(game.num_sequences), whose)
        except Exception as error:
            note(error, f"in starting {whose}")
            raise


@dataclass(frozen=True)
class Driver:
    """One learner, with its arrays as bytes and its exceptions placed."""

    learner: Learner
    layout: Layout
    whose: str

    def recommend(self, round: int) -> tuple[bytes, float]:
        try:
            profile = self.layout.join("what recommend returns", self.learner.recommend(round))
            return profile, real("what weight returns", self.learner.weight(round))
        except Exception as error:
            note(error, f"in round {round} of {self.whose}")
            raise

    def observe(self, round: int, utilities: bytearray) -> None:
        try:
            self.learner.observe(round, self.layout.split(utilities))
        except Exception as error:
            note(error, f"in round {round} of {self.whose}")
            raise

    def save_state(self) -> list[bytes] | None:
        state: Any = self.learner.save_state()
        return None if state is None else [numpy.asarray(it, float).tobytes() for it in state]

    def restore_state(self, state: list[bytearray]) -> None:
        self.learner.restore_state([numpy.frombuffer(table) for table in state])
