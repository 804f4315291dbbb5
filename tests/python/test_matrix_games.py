"""Matrix games from data frames, tables of pairs and other packages' arrays."""

import io
import itertools
from collections.abc import Callable
from contextlib import nullcontext
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pytest

import icfr
from icfr import Game
from own import CHICKEN

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MOVES = ["yield", "dare"]
LABELS = (("up", "middle", "down"), ("west", "north", "east", "south"), ("in", "out"))
PAIRS = [[(6, 6), (2, 7)], [(7, 2), (0, 0)]]


def cells(game: Game) -> dict[tuple[str, ...], tuple[float, ...]]:
    """What each choice of labels pays, found by playing it."""
    play, found = icfr.solve(game, iterations=1).equilibrium(), {}
    for choice in itertools.product(*actions(game)):
        mediator = play.mediator()
        for action in choice:
            mediator.play(action)
        found[choice] = mediator.payoffs
    return found


def expected(arrays: Any, labels: Any) -> dict[tuple[str, ...], tuple[float, ...]]:
    return {
        tuple(str(own[at]) for own, at in zip(labels, cell, strict=False)): tuple(
            float(array[cell]) for array in arrays
        )
        for cell in np.ndindex(arrays[0].shape)
    }


def actions(game: Game) -> list[tuple[str, ...]]:
    return [own[0].actions for own in game.infosets()]


def random_arrays(*shape: int) -> Any:
    return np.random.default_rng(sum(shape)).integers(-99, 99, (len(shape), *shape))


def frames(rows: int = 3, columns: int = 4) -> list[pd.DataFrame]:
    labels = LABELS[0][:rows], LABELS[1][:columns]
    return [pd.DataFrame(it, *map(list, labels)) for it in random_arrays(rows, columns)]


def chicken_frames() -> list[pd.DataFrame]:
    return [pd.DataFrame(it, MOVES, MOVES) for it in (CHICKEN, CHICKEN.T)]


def through_csv(frame: pd.DataFrame, **keywords: object) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(frame.to_csv()), **keywords)


def welfare(*tables: Any) -> float:
    return icfr.optimum(Game.from_arrays(*tables)).welfare


def long_series() -> list[pd.Series]:
    index = pd.MultiIndex.from_product(LABELS, names=["a", "b", "c"])
    return [pd.Series(it.ravel(), index) for it in random_arrays(3, 4, 2)]


def test_frames_in_different_orders_are_one_game_with_their_labels() -> None:
    first, second = chicken_frames()
    game = Game.from_arrays(first, second.sort_index().sort_index(axis=1))
    assert actions(game) == [("yield", "dare")] * 2
    assert icfr.optimum(game).welfare == 10.5


@pytest.mark.parametrize("columns", [3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_frames_may_be_shuffled_and_the_second_transposed(seed: int, columns: int) -> None:
    generator = np.random.default_rng(seed)
    first, second = (
        it.iloc[generator.permutation(3), generator.permutation(columns)]
        for it in frames(3, columns)
    )
    is_in_doubt = seed % 2 and columns == 3
    with pytest.warns(UserWarning, match="transposed back") if is_in_doubt else nullcontext():
        game = Game.from_arrays(first, second.T if seed % 2 else second)
    assert actions(game) == [tuple(first.index), tuple(first.columns)]
    assert cells(game) == expected(random_arrays(3, columns), LABELS)


def test_frames_in_one_order_keep_the_hash_of_their_arrays() -> None:
    arrays = random_arrays(3, 4)
    plain = Game.from_arrays(*arrays)
    for tables in (frames(), map(pd.DataFrame, arrays), (frames()[0], pd.DataFrame(arrays[1]))):
        assert Game.from_arrays(*tables)._compiled.fingerprint == plain._compiled.fingerprint


def test_only_pandas_default_numbers_are_no_labels() -> None:
    assert actions(Game.from_arrays(*[pd.DataFrame(CHICKEN)] * 2)) == [("1", "2")] * 2
    assert actions(Game.from_arrays(*[pd.DataFrame(CHICKEN, [0, 1], [0, 5])] * 2))[1] == ("0", "5")
    game = Game.from_arrays(pd.DataFrame(CHICKEN), pd.DataFrame(CHICKEN.T).iloc[::-1, ::-1])
    assert cells(game) == expected([CHICKEN, CHICKEN.T], [(0, 1)] * 2)


def test_a_frame_and_its_transpose_are_a_symmetric_game() -> None:
    named = chicken_frames()[0].rename_axis(index="own", columns="other")
    # Its rows come back as numbers, and its columns as text.
    numbered = through_csv(pd.DataFrame(CHICKEN, [0.5, 1], [0.5, 1]), index_col=0)
    for frame in (named, numbered):
        for second in (frame.T, frame.T.iloc[::-1]):
            assert icfr.optimum(Game.from_arrays(frame, second)).welfare == 10.5


def test_a_transpose_that_could_mean_two_games_has_a_warning_with_both_ways() -> None:
    sides = pd.DataFrame(CHICKEN, ["up", "down"], ["left", "right"])
    with pytest.warns(UserWarning, match=r"array 2 .* taken as it is.*to_numpy") as caught:
        assert welfare(sides, sides.T) == welfare(sides, sides.T[::-1]) == 10.5
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match=r"array 2 .* transposed back.*to_numpy.*with \.T"):
        assert welfare(sides, sides.T - 1) == 13
    assert (welfare(sides, (sides.T - 1).to_numpy()), welfare(sides, sides - 1)) == (9.5, 13)


def test_frames_with_their_own_players_action_first_have_a_warning_even_through_csv() -> None:
    first, second = (it.rename_axis(index="p1", columns="p2") for it in chicken_frames())
    stored = [through_csv(it, index_col=0) for it in (first, second.T)]
    for tables in ((first, second.T), (first, stored[1]), (stored[0], second.T)):
        with pytest.warns(UserWarning, match=r"transposed back.*rename_axis.*with \.T"):
            assert welfare(*tables) == 10.5
    with pytest.warns(UserWarning, match=r"taken as it is.*rename_axis.*with \.T"):
        assert welfare(*stored) == 14
    assert welfare(stored[0], stored[1].T) == 10.5
    assert welfare(stored[0], stored[1].rename_axis("p1")) == 14


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((["A_L", "A_R"], ["B_L", "B_R"]), r"array 2 has \['B_L', 'B_R'\] and lacks"),
        ((["L", "R"], ["L", "r"]), r"array 2 has \['r'\] and lacks"),
        ((["x", "x"], ["x", "x"]), "array 1 has the label 'x' 2 times"),
        ((["x", np.nan], ["x", np.nan]), "array 1 has the missing label"),
    ],
)
def test_labels_that_show_no_order_go_by_position_with_a_warning(
    columns: tuple, message: str
) -> None:
    first, second = map(pd.DataFrame, (CHICKEN, CHICKEN.T), [MOVES] * 2, columns)
    with pytest.warns(UserWarning, match=f"{message}.*by position.*to_numpy"):
        assert welfare(first, second[::-1]) == 10.5


def test_each_level_of_a_multiindex_is_a_player() -> None:
    first, second, third = long_series()
    right = expected(random_arrays(3, 4, 2), LABELS)
    shuffled = second.sample(frac=1, random_state=0), third.reorder_levels(["c", "a", "b"])
    assert cells(Game.from_arrays(first, *shuffled)) == right
    assert cells(Game.from_arrays(*(it.unstack() for it in (first, second, third)))) == right
    assert (
        cells(Game.from_arrays(pd.Series(zip(*long_series(), strict=True), first.index))) == right
    )
    with pytest.raises(ValueError, match=r"array 2 at \['up', 'west', 'out'\] is missing"):
        Game.from_arrays(first, second.drop(("up", "west", "out")), third)
    with pytest.raises(ValueError, match=r"array 3 has the label \('up', 'west', 'in'\) 2 times"):
        Game.from_arrays(first, second, pd.concat([third, third[:1]]))


def test_a_multiindex_of_two_players_frames_labels_whole_plans() -> None:
    plans = pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])
    first, second = (pd.DataFrame(it, plans, MOVES) for it in (CHICKEN, CHICKEN.T))
    game = Game.from_arrays(first, second[::-1])
    assert cells(game) == expected([CHICKEN, CHICKEN.T], [plans.tolist(), MOVES])


def test_series_are_a_game_of_one_player_or_the_rows_of_a_table() -> None:
    assert cells(Game.from_arrays(pd.Series({"a": 1, "b": 2}))) == {("a",): (1,), ("b",): (2,)}
    rows = [pd.Series({"yield": 6, "dare": 2}), pd.Series({"dare": 0, "yield": 7})]
    assert welfare(rows, CHICKEN.T) == 10.5
    first, second = chicken_frames()
    assert welfare(first, [row for _, row in second.sort_index().iterrows()]) == 10.5


@pytest.mark.parametrize("dtype", ["Int64", "Float32", "category", "Sparse[int]", object])
def test_every_dtype_of_numbers_is_read(dtype: Any) -> None:
    first, second = frames()
    game = Game.from_arrays(first.astype(dtype), second.astype({"north": dtype}))
    assert cells(game) == expected(random_arrays(3, 4), LABELS)


@pytest.mark.parametrize(
    ("table", "kinds"),
    [
        (np.ones((1, 2), "f4"), [np.float32] * 2),
        ([np.ones(2, "f4")], [np.float32] * 2),
        ([[2**53 + 1, 1]], [np.int64] * 2),
        ([[2**63, -1]], [int] * 2),
        ([[2**53 + 1, 0.5]], [int, float]),
        ([[Fraction(1, 3), Decimal("0.1"), np.float32(1)]], [Fraction, Decimal, np.float32]),
        (pd.DataFrame([[1, 2]], dtype="Float32"), [np.float32] * 2),
        (pd.DataFrame([[1, 2]]).astype({0: "Int64", 1: "f4"}), [np.int64, np.float32]),
    ],
)
def test_no_number_is_widened_before_the_last_step(table: Any, kinds: list[type]) -> None:
    read = icfr._frames.read("", table, 2)
    assert list(map(type, icfr._cells.numbers(read.cells, read.place).flat)) == kinds


def test_actions_order_a_frames_labels_or_replace_them() -> None:
    right = expected([CHICKEN, CHICKEN.T], [MOVES] * 2)
    game = Game.from_arrays(*chicken_frames(), actions=[MOVES[::-1], MOVES])
    assert (actions(game)[0], cells(game)) == (("dare", "yield"), right)
    first, second = chicken_frames()
    game = Game.from_arrays(first, second[::-1], actions=[["swerve", "dare"], ["C", "D"]])
    assert list(cells(game).values()) == list(right.values())
    with pytest.raises(ValueError, match="would call player 1's 'yield' 'dare'"):
        Game.from_arrays(first, second, actions=[["dare", "swerve"], MOVES])
    with pytest.raises(ValueError, match=r"array 2 has no labels .* more than one order"):
        Game.from_arrays(first, CHICKEN.T, actions=[MOVES[::-1], MOVES])


def test_actions_that_read_alike_get_different_labels() -> None:
    first, second = (pd.DataFrame(it, [1, "1"], MOVES) for it in (CHICKEN, CHICKEN.T))
    right = expected([CHICKEN, CHICKEN.T], [("1", "'1'"), MOVES])
    assert cells(Game.from_arrays(first, second[::-1])) == right


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda it: it.rename({"up": "Up"})[::-1], r"has \['Up'\] and lacks \['up'\] among"),
        (lambda it: it.drop(columns="east"), r"lacks \['east'\] among player 2's"),
        (lambda it: it.rename({"up": "down"}), "has the label 'down' 2 times"),
        (lambda it: it.rename({"up": np.nan}), "has the missing label nan"),
        (lambda it: it.mask(it == it.iloc[1, 2]), r"at \['middle', 'east'\] is missing"),
        (lambda it: it.astype("Int64").mask(it == it.iloc[1, 2]), r"at \[.*'east'\] is missing"),
        (lambda it: it.assign(east="x"), r"at \['up', 'east'\] must be a number, not 'x'"),
        (lambda it: it.astype("datetime64[ns]"), r"at \['up', 'west'\] must be a number"),
        (lambda it: it.to_numpy().T, r"has the shape \(4, 3\).*first axis is player 1's"),
    ],
)
def test_a_mistake_in_a_frame_is_named(spoil: Callable, message: str) -> None:
    first, second = frames()
    with pytest.raises(ValueError, match=f"^game: array 2 {message}"):
        Game.from_arrays(first, spoil(second))


@pytest.mark.parametrize(
    ("lose", "column"),
    [
        (through_csv, "Unnamed: 0"),
        (pd.DataFrame.reset_index, "index"),
        (lambda it: through_csv(it.rename_axis("effort")), "effort"),
        (lambda it: through_csv(it.set_axis([3, 5]).rename_axis("effort")), "effort"),
        (lambda it: through_csv(it.set_axis(MOVES).rename_axis("move")), "move"),
    ],
)
def test_an_index_read_as_a_column_is_refused_with_advice_that_works(
    lose: Callable, column: str
) -> None:
    dilemma = np.array([[-1, -3], [0, -2]])
    tables = [lose(pd.DataFrame(it)) for it in (dilemma, dilemma.T)]
    with pytest.raises(ValueError, match=rf"frame.set_index\('{column}'\)"):
        Game.from_arrays(*tables)
    assert icfr.optimum(Game.from_arrays(*(it.set_index(column) for it in tables))).welfare == -4


@pytest.mark.parametrize("columns", [["index", "stocks", "bonds"], ["out", 1, 2]])
def test_an_action_of_a_zero_sum_game_that_may_be_an_index_is_kept_with_a_warning(
    columns: list,
) -> None:
    array = random_arrays(2, 3)[0]
    frame = pd.DataFrame(array, columns=columns)
    with pytest.warns(UserWarning, match="taken for an action.*set_index.*to_numpy"):
        game = Game.from_arrays(frame, -frame)
    assert cells(game) == expected([array, -array], [(1, 2), columns])


@pytest.mark.parametrize("lose", [through_csv, pd.DataFrame.reset_index])
def test_a_first_column_that_all_tables_share_has_a_warning(lose: Callable) -> None:
    tables = [lose(it.set_axis([10, 20]).rename_axis("q")) for it in chicken_frames()]
    with pytest.warns(UserWarning, match=r"frame.set_index\('q'\)"):
        Game.from_arrays(*tables)
    assert welfare(*(it.set_index("q") for it in tables)) == 10.5


def test_an_action_that_resembles_an_index_is_kept() -> None:
    funds = [pd.DataFrame(it, MOVES, ["index", "bond"]) for it in (CHICKEN, CHICKEN.T)]
    assert actions(Game.from_arrays(*funds))[1] == ("index", "bond")
    entry = [pd.DataFrame(it, columns=["out", 1, 2]) for it in random_arrays(2, 3)]
    assert actions(Game.from_arrays(*entry))[1] == ("out", "1", "2")


@pytest.mark.parametrize("form", [lambda it: it, list, lambda it: [[*row] for row in it]])
def test_a_masked_cell_is_refused(form: Callable) -> None:
    with pytest.raises(ValueError, match=r"array 1 at \[1, 1\] is masked"):
        Game.from_arrays(form(np.ma.masked_equal([[6, 2], [7, 999]], 999)), CHICKEN.T)
    unmasked = form(np.ma.masked_equal(CHICKEN, 999))
    assert icfr.optimum(Game.from_arrays(unmasked, CHICKEN.T)).welfare == 10.5


def test_a_masked_probability_is_refused() -> None:
    evaluator = icfr.Evaluator(Game.from_arrays(CHICKEN, CHICKEN.T))
    with pytest.raises(ValueError, match="NaN"):
        evaluator.observe([np.array([1, 1, 0]), np.ma.masked_equal([1, 1, 0], 0)])


def test_a_table_of_pairs_is_its_game() -> None:
    assert icfr.optimum(Game.from_arrays(PAIRS)).welfare == 10.5
    game = Game.from_arrays(pd.DataFrame(PAIRS, MOVES, MOVES))
    assert cells(game) == expected([CHICKEN, CHICKEN.T], [MOVES] * 2)
    with pytest.raises(ValueError, match=r"player 2's payoff at \[1, 0\] must be a number"):
        Game.from_arrays([PAIRS[0], [(7, None), (0, 0)]])


@pytest.mark.parametrize("shape", [(3, 4), (3, 2), (2, 4, 2)])
def test_a_table_has_a_payoff_for_any_number_of_players(shape: tuple[int, ...]) -> None:
    arrays = random_arrays(*shape)
    table = np.stack(list(arrays), axis=-1)
    for form in (table, table.tolist()):
        assert cells(Game.from_arrays(form)) == expected(arrays, [range(1, 5)] * len(shape))


@pytest.mark.parametrize("table", [np.array(PAIRS), np.array(PAIRS).tolist(), tuple(PAIRS)])
def test_a_table_that_could_be_a_list_of_arrays_is_refused_with_both_ways(table: Any) -> None:
    with pytest.raises(ValueError, match=r"\*numpy.moveaxis\(table, -1, 0\).*\*arrays"):
        Game.from_arrays(table)
    assert icfr.optimum(Game.from_arrays(*np.moveaxis(table, -1, 0))).welfare == 10.5


def test_quantecons_table_of_profiles_is_read_by_its_last_axis() -> None:
    theirs = SimpleNamespace(payoff_profile_array=np.array(PAIRS))
    assert icfr.optimum(Game.from_quantecon(theirs, name="chicken")).welfare == 10.5
    with pytest.raises(TypeError, match="NormalFormGame"):
        Game.from_quantecon(CHICKEN)


# These three packages are large, so the extra "test" leaves them out.
@pytest.mark.parametrize("shape", [(2,), (2, 2), (3, 4, 2), (3, 3, 3)])
def test_a_quantecon_game_keeps_the_payoffs_of_every_profile(shape: tuple[int, ...]) -> None:
    theory = pytest.importorskip("quantecon.game_theory")
    generator = np.random.default_rng(0)
    own_first = [generator.random(shape[at:] + shape[:at]) for at in range(len(shape))]
    theirs = theory.NormalFormGame(list(map(theory.Player, own_first)))
    game = Game.from_quantecon(theirs, actions=list(map(range, shape)))
    for choice, payoffs in cells(game).items():
        profile = tuple(map(int, choice))
        assert payoffs == (tuple(theirs[profile]) if profile[1:] else (theirs[profile[0]],))


def test_xarrays_are_matched_by_their_labels() -> None:
    pytest.importorskip("xarray")
    first, second, third = (it.to_xarray() for it in long_series())
    game = Game.from_arrays(first, second.sortby("b", ascending=False), third.transpose())
    assert cells(game) == expected(random_arrays(3, 4, 2), LABELS)


def test_polars_frames_are_matched_by_their_columns() -> None:
    polars = pytest.importorskip("polars")
    first, second = (polars.DataFrame(it.to_dict("list")) for it in frames())
    game = Game.from_arrays(first, second.select(sorted(second.columns)))
    assert cells(game) == expected(random_arrays(3, 4), [range(1, 4), LABELS[1]])
    with pytest.raises(ValueError, match="looks like an index"):
        Game.from_arrays(*(it.with_row_index() for it in (first, second)))


def test_a_table_given_to_equilibrium_is_refused_with_advice_that_works() -> None:
    game, table = Game.from_arrays(CHICKEN, CHICKEN.T), [[0.5, 0.25], [0.25, 0]]
    with pytest.raises(TypeError, match=r"table of probabilities.*Evaluator"):
        icfr.Equilibrium(game, table)
    evaluator = icfr.Evaluator(game)
    for cell, probability in np.ndenumerate(table):
        if probability:
            evaluator.observe([np.r_[1, np.eye(2)[action]] for action in cell], probability)
    assert [(it.efce, it.utility) for it in evaluator.certificate.players] == [(0, 5.25)] * 2
