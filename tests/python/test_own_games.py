"""Games from arrays, trees, rules, text and other packages."""

import itertools
import pickle
from fractions import Fraction
from pathlib import Path

import nashpy
import numpy as np
import pytest

import icfr
from icfr import Chance, Decision, Game, Leaf
from own import CHICKEN, Kuhn, chicken, harbour
from support import HARBOUR

END = Leaf([0, 0])


def body(game: Game, folder: Path) -> list[str]:
    """The exported game, without its title."""
    game.export(folder / "game.efg")
    return (folder / "game.efg").read_text().splitlines()[1:]


def test_a_tree_is_the_game_of_its_file(tmp_path: Path) -> None:
    assert body(harbour(), tmp_path) == body(Game(HARBOUR), tmp_path)
    assert harbour().players == Game(HARBOUR).players
    assert icfr.optimum(harbour()).welfare == 3.5


def test_each_axis_of_an_array_is_one_players() -> None:
    payoffs = np.random.default_rng(0).integers(-9, 9, (3, 2, 3, 4))
    game = Game.from_arrays(*payoffs)
    assert (game.num_infosets, game.num_sequences) == ((1, 1, 1), (3, 4, 5))
    for cell in itertools.product(range(2), range(3), range(4)):
        evaluator = icfr.Evaluator(game)
        evaluator.observe([np.r_[1, np.eye(2 + at)[action]] for at, action in enumerate(cell)])
        utilities = [gaps.utility for gaps in evaluator.certificate.players]
        assert utilities == [own[cell] for own in payoffs]


def test_rules_give_the_built_in_kuhn_poker() -> None:
    game = Game.from_rules(Kuhn())
    assert (game.name, game.players, game.num_infosets) == ("Kuhn", ("Ann", "Bob"), (6, 6))
    ours, theirs = (icfr.solve(it, algorithm="cfr", iterations=50) for it in (game, "K2.3"))
    assert ours.finals[0].efce == pytest.approx(theirs.finals[0].efce)
    assert ours.equilibrium().outcomes().outcome.str.match('"(fold|showdown)" after').all()


def test_text_is_read_as_a_file_is(tmp_path: Path) -> None:
    game = Game.from_text(HARBOUR.read_text())
    assert (game.name, body(game, tmp_path)) == ("Night harbour", body(Game(HARBOUR), tmp_path))
    with pytest.raises(ValueError, match=r"^text:2: "):
        Game.from_text('NFG 1 R "" { "A" } { 2 }\n1 x')
    with pytest.raises(ValueError, match="from_text"):
        Game(HARBOUR.read_text())


def test_a_nashpy_game_keeps_its_payoffs() -> None:
    game = Game.from_nashpy(nashpy.Game(CHICKEN, CHICKEN.T), name="theirs")
    assert (game.name, icfr.optimum(game).welfare) == ("theirs", 10.5)
    zero_sum = icfr.verify(Game.from_nashpy(nashpy.Game(CHICKEN)), uniform=True)
    assert [gaps.utility for gaps in zero_sum.players] == [3.75, -3.75]


def test_pygambits_trees_and_tables_keep_their_form(tmp_path: Path) -> None:
    pygambit = pytest.importorskip("pygambit")
    tree = Game.from_gambit(pygambit.read_efg(str(HARBOUR)))
    assert tree.infosets() == Game(HARBOUR).infosets()
    (tmp_path / "a.nfg").write_text('NFG 1 R "Chicken" { "A" "B" } { 2 2 }\n6 6 7 2 2 7 0 0\n')
    table = Game.from_gambit(pygambit.read_nfg(str(tmp_path / "a.nfg")))
    assert icfr.optimum(table).equilibrium.joint().tolist() == [[0.5, 0.25], [0.25, 0]]


def test_games_of_ones_own_run_in_a_sweep_under_distinct_names() -> None:
    games = [Game.from_arrays(CHICKEN, CHICKEN.T), "K2.3", Game.from_tree(Leaf([Fraction(1, 2)]))]
    result = icfr.run({"games": [*games, pickle.loads(pickle.dumps(chicken()))], "iterations": 9})
    assert [end.game for end in result.finals] == ["game", "K2.3", "game (3)", "chicken"]
    assert result.finals[0].players == icfr.solve(games[0], iterations=9).finals[0].players
    assert result.equilibrium(game=games[2]).certificate.players[0].utility == 0.5


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (Leaf([1, 2, 3]), "3 payoffs for 2 players"),
        (Leaf([1, float("nan")]), "player 2's payoff is NaN"),
        (Leaf([1, "2"]), "a payoff must be a number, not '2'"),
        (Leaf(1), "the payoffs must be a list"),
        ([1, 2], r"must be a Leaf, a Chance or a Decision, not \[1, 2\]"),
        (Chance({"a": (0.5, END), "b": (0.6, END)}), "sum to 1.1"),
        (Chance({"a": END}), r"the entry of 'a' must be a pair \(probability, node\)"),
        (Chance({"a": (END, 1)}), "the probability of 'a' must be a number"),
        (Decision(2, "x", {"a": END}), "the player must be from 0 to 1"),
        (Decision(-1, "x", {"a": END}), "the player must be from 0 to 1"),
        (Decision("Eve", "x", {"a": END}), "not 'Eve'"),
        (Decision(0, {1}, {"a": END}), "the infoset must be hashable"),
        (Decision(0, "x", {}), "at least one action"),
        (Decision(0, "x", ["a"]), "a dict from each action to its node"),
        (Decision(0, "first", {"stay": END, "go": END}), "imperfect recall"),
        (Decision(1, "seen", {"b": END, "a": END}), r"""here, and \['a', 'b'\] after "stay"\."""),
    ],
)
def test_a_mistake_in_a_tree_is_refused_with_its_moves(node: object, message: str) -> None:
    stay = Decision(1, "seen", {"a": END, "b": END})
    tree = Decision(0, "first", {"stay": stay, "go": Chance({"rain": (1, node)})})
    with pytest.raises(ValueError, match=f'^game: after "go", "rain": .*{message}'):
        Game.from_tree(tree)


def test_a_tree_without_end_or_past_the_limits_is_refused() -> None:
    wide = END
    for _ in range(60):
        wide = Chance({"heads": (0.5, wide), "tails": (0.5, wide)})
    with pytest.raises(ValueError, match="too large"):
        Game.from_tree(wide)
    circle = Chance({})
    circle.outcomes["again"] = (1, circle)
    with pytest.raises(ValueError, match="too large"):
        Game.from_tree(circle, 2, max_memory="1MB")


def test_a_deep_tree_needs_no_recursion() -> None:
    tree = END
    for _ in range(20_000):
        tree = Chance({"on": (1, tree)})
    assert Game.from_tree(tree).num_nodes == 20_001


def test_an_exception_in_rules_keeps_its_traceback_and_gets_the_moves() -> None:
    class Broken(Kuhn):
        def next(self, state: str, action: str) -> str:
            return {}[action] if state == "21p" else state + action

    with pytest.raises(KeyError) as raised:
        Game.from_rules(Broken())
    assert raised.traceback[-1].name == "next"
    assert raised.value.__notes__ == ['in Broken, after "2", "1", "p", "p"']


@pytest.mark.parametrize(
    ("arrays", "keywords", "message"),
    [
        ([CHICKEN], {}, "A, -A"),
        ([[CHICKEN, CHICKEN]], {}, r"\*arrays"),
        ([[CHICKEN] * 3], {}, r"\*arrays"),
        ([CHICKEN, [[1, 2], [3, np.complex64(1j)]]], {}, "must be a number"),
        ([CHICKEN, [[1, 2]]], {}, r"array 2 has the shape \(1, 2\)"),
        ([CHICKEN, [[1, 2], [3]]], {}, "array 2 must be a table"),
        ([CHICKEN, [[1, 2], [3, "4"]]], {}, r"array 2 at \[1, 1\] must be a number"),
        ([CHICKEN, CHICKEN * 1j], {}, "must be a number"),
        ([CHICKEN, [[1, 2], [np.inf, 4]]], {}, 'after "2", "1": player 2\'s payoff is inf'),
        ([CHICKEN] * 2, {"players": ["A"]}, "players must be 2 labels"),
        ([CHICKEN] * 2, {"actions": ["up", "in"]}, "actions must be a list of labels for each"),
        ([np.broadcast_to(0.0, (10**4,) * 3)] * 3, {}, "too large"),
    ],
)
def test_a_mistake_in_arrays_is_named(arrays: list, keywords: dict, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        Game.from_arrays(*arrays, **keywords)


def test_what_states_share_does_not_count_against_the_memory_limit() -> None:
    class Linked(icfr.Rules):
        table = np.zeros(10**6)

        def root(self) -> tuple:
            return None, self.table, 0

        def next(self, state: tuple, action: str) -> tuple:
            return state, self.table, state[2] + 1 if action == "go" else 2000

        def turn(self, state: tuple) -> Leaf | Chance:
            return END if state[2] == 2000 else Chance({"go": 0.5, "stop": 0.5})

    assert Game.from_rules(Linked(), max_memory="20MB").num_leaves == 2001
