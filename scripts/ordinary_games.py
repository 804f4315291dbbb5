"""Games of the kinds that economists write, each as the list of its leaves."""

import itertools
import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

Payoffs = Sequence[int | Fraction]
Actions = tuple[int, ...]


class Move(NamedTuple):
    #: None for chance, whose actions are equally likely.
    player: int | None
    infoset: Hashable
    action: int
    actions: int


class Leaf(NamedTuple):
    path: tuple[Move, ...]
    payoffs: Payoffs


def _together(
    actions: int, known: Sequence[Hashable]
) -> Iterator[tuple[Actions, tuple[Move, ...]]]:
    """Each way for the players to move at once, when each has `known` something of their own."""
    for taken in itertools.product(range(actions), repeat=len(known)):
        yield taken, tuple(Move(it, known[it], taken[it], actions) for it in range(len(known)))


def table(players: int, actions: int, pay: Callable[[Actions], Payoffs]) -> list[Leaf]:
    return [Leaf(path, pay(taken)) for taken, path in _together(actions, [()] * players)]


def private(types: int, actions: int, pay: Callable[[Actions, Actions], Payoffs]) -> list[Leaf]:
    """Two players each learn a type, and then move at once."""
    return [
        Leaf((Move(None, (), number, types**2), *path), pay(deal, taken))
        for number, deal in enumerate(itertools.product(range(types), repeat=2))
        for taken, path in _together(actions, deal)
    ]


def staged(
    actions: int,
    rounds: int,
    heard: Callable[[int], int],
    pay: Callable[[Sequence[Actions]], Payoffs],
) -> list[Leaf]:
    """Two players move at once in each round. Each has `heard` something of the other's moves."""
    plays: list[tuple[list[Actions], tuple[Move, ...]]] = [([], ())]
    for _ in range(rounds):
        plays = [
            ([*past, taken], path + moves)
            for past, path in plays
            for known in [[tuple((it[own], heard(it[1 - own])) for it in past) for own in (0, 1)]]
            for taken, moves in _together(actions, known)
        ]
    return [Leaf(path, pay(past)) for past, path in plays]


def _conflict(players: int, seed: int) -> Callable[[object], Payoffs]:
    """Random payoffs, of which four fifths of the mean is taken from each."""
    generator = random.Random(seed)

    def pay(_: object) -> Payoffs:
        gross = [generator.gauss(0, 100) for _ in range(players)]
        return [round(own - 0.8 * sum(gross) / players) for own in gross]

    return pay


def _won(bids: Actions, player: int) -> Fraction:
    return Fraction(bids[player] == max(bids), bids.count(max(bids)))


def random_table(players: int, actions: int) -> list[Leaf]:
    return table(players, actions, _conflict(players, 7))


def cournot(players: int, units: int) -> list[Leaf]:
    def pay(made: Actions) -> Payoffs:
        price = max(0, 2 * units - sum(made))
        return [(price - cost) * own for cost, own in enumerate(made, 1)]

    return table(players, units, pay)


def bertrand(prices: int) -> list[Leaf]:
    def pay(asked: Actions) -> Payoffs:
        discounts = tuple(-it for it in asked)
        return [_won(discounts, it) * (asked[it] - 2 * it) * (prices - asked[it]) for it in (0, 1)]

    return table(2, prices, pay)


def all_pay(players: int, prize: int) -> list[Leaf]:
    return table(
        players, prize, lambda bids: [prize * _won(bids, it) - bids[it] for it in range(players)]
    )


def traveller(claims: int) -> list[Leaf]:
    return table(2, claims, lambda asked: [min(asked) + 4 * _won(asked, it) for it in (1, 0)])


def private_costs(costs: int, units: int) -> list[Leaf]:
    def pay(cost: Actions, made: Actions) -> Payoffs:
        return [(max(0, 2 * units - sum(made)) - cost[it]) * made[it] for it in (0, 1)]

    return private(costs, units, pay)


def first_price(values: int, bids: int) -> list[Leaf]:
    def pay(value: Actions, bid: Actions) -> Payoffs:
        return [
            _won(bid, it) * (Fraction(bids * (1 + value[it]), values) - bid[it]) for it in (0, 1)
        ]

    return private(values, bids, pay)


def prisoners(rounds: int) -> list[Leaf]:
    def pay(past: Sequence[Actions]) -> Payoffs:
        return [sum([[3, 0], [5, 1]][it[own]][it[1 - own]] for it in past) for own in (0, 1)]

    return staged(2, rounds, lambda action: action, pay)


def half_seen(actions: int, rounds: int) -> list[Leaf]:
    return staged(actions, rounds, lambda action: action % 2, _conflict(2, 7))


def efg(leaves: list[Leaf]) -> str:
    """The game as a file. The leaves are in depth-first order."""
    names = " ".join('""' for _ in leaves[0].payoffs)
    lines = [f'EFG 2 R "" {{ {names} }}']
    numbers: dict[Hashable, int] = {}
    for outcome, (path, payoffs) in enumerate(leaves, 1):
        known = max((at + 1 for at, move in enumerate(path) if move.action), default=0)
        for player, infoset, _, actions in path[known:]:
            number = numbers.setdefault((player, infoset), len(numbers) + 1)
            if player is None:
                lines.append(f'c "" {number} "" {{ ' + f'"" 1/{actions} ' * actions + "} 0")
            else:
                lines.append(f'p "" {player + 1} {number} "" {{ ' + '"" ' * actions + "} 0")
        lines.append(f't "" {outcome} "" {{ {" ".join(map(str, payoffs))} }}')
    return "\n".join(lines) + "\n"
