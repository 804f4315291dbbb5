"""A game's numbers are those that its author meant, however they are written."""

import itertools
import json
import pickle
import random
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest

import icfr
from icfr import Chance, Decision, Game, Leaf

Table = list[list[tuple[int, int]]]


def welfare(game: Game, concept: str = "efce") -> float:
    best = icfr.optimum(game, concept, progress=False)
    assert best.exact
    return best.welfare


def exported(game: Game, folder: Path) -> Game:
    game.export(folder / "game.efg")
    return Game(folder / "game.efg")


def tree(table: Table, number: Callable[[int], Any], weights: list[int]) -> Game:
    """Each cell is a lottery whose mean is the cell."""

    def cell(payoffs: tuple[int, int], shift: int) -> Chance:
        first, second = weights
        ends = {"up": (first, second * shift), "down": (second, -first * shift)}
        return Chance(
            {
                name: (number(0) + share(weight), Leaf([number(it + move) for it in payoffs]))
                for name, (weight, move) in ends.items()
            }
        )

    def share(weight: int) -> Any:
        return type(number(0))(weight) / sum(weights)

    rows = {
        row: Decision(1, "", {at: cell(it, row + at) for at, it in enumerate(cells)})
        for row, cells in enumerate(table)
    }
    return Game.from_tree(Decision(0, "", rows))


def text(table: Table, spell: Callable[[int], str], rng: random.Random, odds: str) -> Game:
    """Part of each payoff is paid on the way, and then chance picks among three with one mean."""
    lines, numbers = ['EFG 2 R "" { "A" "B" }'], itertools.count(1)

    def outcome(*payoffs: int) -> str:
        return f'{next(numbers)} "" {{ {" ".join(map(spell, payoffs))} }}'

    moves = "{ " + '"" ' * len(table) + "}"
    lines.append(f'p "" 1 1 "" {moves} 0')
    for cells in table:
        early = [rng.randrange(-3, 4) for _ in range(2)]
        lines.append(f'p "" 2 1 "" {moves} {outcome(*early)}')
        for cell in cells:
            shift = rng.randrange(3)
            lines.append(f'c "" 1 "" {{ {odds} }} 0')
            for move in (2 * shift, -shift, 0):
                rest = (it - paid + move for it, paid in zip(cell, early, strict=True))
                lines.append(f't "" {outcome(*rest)}')
    return Game.from_text("\n".join(lines))


def forms(table: Table, unit: Fraction, rng: random.Random) -> Iterator[tuple[str, Game]]:
    whole = numpy.moveaxis(numpy.array(table), -1, 0)
    noise = numpy.array([rng.randrange(1, 9) for _ in range(whole.size)]).reshape(whole.shape)
    step = float(unit)
    yield "products", Game.from_arrays(*(whole * step))
    yield "differences", Game.from_arrays(*((whole + noise) * step - noise * step))
    yield "float32", Game.from_arrays(*(whole.astype("f4") * numpy.float32(step)))
    yield "fractions", Game.from_arrays(*(whole.astype(object) * unit))
    labels = list("abc")
    frames = [pandas.DataFrame(it * step, labels, labels) for it in whole]
    yield "frames", Game.from_arrays(frames[0].astype("f4"), frames[1].iloc[::-1, ::-1])
    yield "tree of floats", tree(table, lambda it: it * step, [1, 2])
    yield "tree of float32", tree(table, lambda it: numpy.float32(it * step), [3, 7])
    yield "tree of fractions", tree(table, lambda it: it * unit, [2, 5])
    yield "file of fractions", text(table, lambda it: str(it * unit), rng, '"" 1/9 "" 2/9 "" 2/3')
    yield "file of floats", text(table, lambda it: repr(it * step), rng, '"" .1 "" .2 "" .7')
    odds = '"" 0.111111 "" 0.222222 "" 0.666666'
    yield "rounded odds", text(table, lambda it: f"{it * step:.18e}", rng, odds)


@pytest.mark.filterwarnings("ignore:.*were normalised")
@pytest.mark.parametrize("seed", range(12))
def test_one_game_in_many_forms_has_one_optimum(seed: int, tmp_path: Path) -> None:
    rng, concept = random.Random(seed), ["efce", "nfcce"][seed % 2]
    unit = [Fraction(1, 10), Fraction(1, 3), Fraction(7, 100)][seed % 3]
    # The first player has many ties, and breaking one the wrong way costs the second dearly.
    table = [[(rng.randrange(2), rng.randrange(20)) for _ in range(3)] for _ in range(3)]
    expected = welfare(Game.from_arrays(table), concept) * unit
    for name, game in forms(table, unit, rng):
        for copy in (game, exported(game, tmp_path), pickle.loads(pickle.dumps(game))):
            assert welfare(copy, concept) == pytest.approx(expected, rel=1e-15), name


def test_a_difference_of_floats_is_the_difference_of_their_decimals() -> None:
    auction = numpy.array([[(0.4 - 0.2) / 2, 0], [0.4 - 0.3, (0.4 - 0.3) / 2]])
    assert welfare(Game.from_arrays(auction, auction.T)) == 0.2


@pytest.mark.parametrize("kind", ["f8", "f4"])
def test_a_float_is_read_in_its_own_precision(kind: str) -> None:
    rows = numpy.array([[0.6, 0.8], [0.8, 0.6], [0.7, 0.7]], kind)
    assert welfare(Game.from_arrays(rows, [[1, 0], [0, 1], [9, 9]])) == 9.7


def choice(first: Any, second: Any) -> Game:
    """The second payoff brings the other player 100, and the third is a little worse than both."""
    ends = {"a": Leaf([first, 0]), "b": Leaf([second, 100]), "c": Leaf([-0.5, 0])}
    return Game.from_tree(Decision(0, "", ends))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (1 + Fraction(1, 10**30), 1),
        (Decimal("1.00000000000000000001"), 1),
        (Fraction("0.30000000000000004"), 0.3),
        (Fraction(2**-54), 0),
        (1e-20, 0),
        (1 + 1e-13, 1),
        (2**53 + 1, 2**53),
    ],
)
def test_a_finer_difference_is_kept(first: Any, second: Any, tmp_path: Path) -> None:
    game = choice(first, second)
    for copy in (game, exported(game, tmp_path), pickle.loads(pickle.dumps(game))):
        assert icfr.optimum(copy).utilities[1] == 0


@pytest.mark.parametrize(
    ("first", "second"),
    [(20.01 - 20, 0.01), (100.01 - 100, 0.01), (0.99**6, numpy.cumprod([0.99] * 6)[-1])],
)
def test_one_number_computed_in_two_ways_is_a_tie(first: float, second: float) -> None:
    assert first != second
    for pair in (first, second), (second, first):
        assert icfr.optimum(choice(*pair)).utilities[1] == 100


def test_float32_with_a_large_constant_hides_no_gain() -> None:
    own, other = numpy.indices((50, 50))
    rows = ((numpy.minimum(own, other) + 2 + 2 * numpy.sign(other - own)) / 100 + 300).astype("f4")
    best = icfr.optimum(Game.from_arrays(rows, rows.T), tolerance=0)
    assert best.exact
    assert best.welfare == pytest.approx(600.04, abs=1e-9)


def test_what_rounding_leaves_of_zero_is_zero() -> None:
    assert welfare(choice(0.1 + 0.2 - 0.3, 0)) == 100


def test_a_penalty_makes_no_residue_of_a_third() -> None:
    rows = [[1 / 3], [0], [-1e20], [-2e20]]
    assert welfare(Game.from_arrays(rows, [[0], [100], [0], [0]])) == 1 / 3


def test_ten_float32_tenths_are_a_distribution(tmp_path: Path) -> None:
    tenths = enumerate(numpy.full(10, 0.1, "f4"))
    game = Game.from_tree(Chance({prize: (share, Leaf([prize])) for prize, share in tenths}))
    assert welfare(game) == 4.5
    game.export(tmp_path / "game.efg")
    assert (tmp_path / "game.efg").read_text().count(" 1/10 ") == 10


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (numpy.array([[2**53 + 1], [2**53]]), "the same as floats"),
        ([[10**30 + 1], [10**30]], "the same as floats"),
        (numpy.array([[0.1], [2]], "f2"), r"at \[0, 0\].* 16 bits"),
        ([[Fraction(1, 10**400)], [0]], "too small for a float"),
    ],
)
def test_numbers_that_floats_cannot_hold_are_refused(rows: Any, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        Game.from_arrays(rows, [[0], [100]])


def test_float32_weights_are_taken_as_they_print() -> None:
    chicken = Game.from_arrays([[6, 2], [7, 0]], [[6, 7], [2, 0]])
    assert icfr.optimum(chicken, weights=numpy.array([0.1, 0.2], "f4")).objective == 1.6


def test_weights_that_overflow_are_refused() -> None:
    with pytest.raises(ValueError, match="overflows"):
        icfr.optimum(Game.from_arrays([[6, 2], [7, 0]], [[6, 7], [2, 0]]), weights=(1e308, 1e308))


def test_a_range_of_welfare_holds_the_truth_beside_a_penalty(tmp_path: Path) -> None:
    game = Game.from_arrays([[6, 2], [7, 0], [-1e9, -1e9]], [[6, 7], [2, 0], [0, 0]])
    icfr.run({"games": [game], "optima": True, "iterations": 10}, out=tmp_path / "out")
    (found,) = json.loads((tmp_path / "out" / "optima.json").read_text())["ranges"]
    assert 7.19 < found["worst"] <= 7.2
    assert 10.5 <= found["best"] < 10.51
