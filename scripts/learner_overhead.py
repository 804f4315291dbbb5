"""Prints the CPU time that icfr adds to each round of a learner written in Python.

The learner does nothing, so all the time is the library's: the calls, the copies, the check of the
profile, the walk of the tree and the sums for the gaps. Run it on an installed release build.
"""

import sys
import time

from numpy.typing import ArrayLike

import icfr

ROUNDS = 200_000


class Idle(icfr.Learner):
    def __init__(self, game: icfr.Game, seed: int) -> None:
        self.profile = [game.tables(player).uniform() for player in range(len(game.players))]

    def recommend(self, round: int) -> list[ArrayLike]:
        return list(self.profile)

    def observe(self, round: int, utilities: object) -> None:
        pass


def main() -> None:
    game = icfr.Game(sys.argv[1] if len(sys.argv) > 1 else "K3.4")
    start = time.process_time()
    icfr.solve(game, algorithm=Idle, iterations=ROUNDS, progress=False)
    print(f"{game.name}: {(time.process_time() - start) / ROUNDS * 1e6:.1f} µs a round")


if __name__ == "__main__":
    main()
