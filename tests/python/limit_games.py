"""Games for `limit_cases.py` that are `depth` moves deep. With no depth, they never end."""

import icfr


def coins(depth: int | None) -> icfr.Leaf | icfr.Chance:
    node: icfr.Leaf | icfr.Chance = icfr.Leaf([0, 0])
    if depth is None:
        outcomes = {"go": None, "stop": (0.5, node)}
        outcomes["go"] = 0.5, icfr.Chance(outcomes)
        return outcomes["go"][1]
    for _ in range(depth):
        node = icfr.Chance({"go": (0.5, node), "stop": (0.5, node)})
    return node


class Turns(icfr.Rules):
    """The players take turns until one stops. Each state holds all the moves so far."""

    def __init__(self, depth: int | None) -> None:
        self.depth = depth

    def root(self) -> tuple:
        return ()

    def next(self, past: tuple, action: str) -> tuple:
        return (*past, action)

    def turn(self, past: tuple) -> icfr.Leaf | icfr.Chance | icfr.Decision:
        if past[-1:] == ("stop",) or len(past) == self.depth:
            return icfr.Leaf([0, 0])
        return icfr.Decision(len(past) % 2, len(past), ["go", "stop"])


class Coins(Turns):
    """Chance alone moves, so that only the states grow."""

    def turn(self, past: tuple) -> icfr.Leaf | icfr.Chance:
        is_over = len(past) == self.depth if self.depth else past[-1:] == ("stop",)
        return icfr.Leaf([0, 0]) if is_over else icfr.Chance({"go": 0.5, "stop": 0.5})
