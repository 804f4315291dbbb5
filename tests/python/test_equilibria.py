"""Equilibria as values, and the search for the best."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import icfr
from own import chicken, harbour
from support import HARBOUR


@pytest.fixture(scope="module")
def best() -> icfr.Equilibrium:
    return icfr.optimum(harbour()).equilibrium


def test_chicken_has_its_textbook_optimum() -> None:
    best = icfr.optimum(chicken())
    assert (best.objective, best.bound, best.gap, best.exact) == (10.5, 10.5, 0, True)
    assert best.equilibrium.joint().tolist() == [[1 / 2, 1 / 4], [1 / 4, 0]]
    assert best.equilibrium.outcomes(1).to_dict("records") == [
        {"probability": 0.5, "outcome": 'Row "yield", Column "yield"', "Row": 6, "Column": 6}
    ]
    assert best.equilibrium.recommendations().to_numpy().tolist()[:2] == [
        ["Row", "Row", 1, "yield", 0.75],
        ["Row", "Row", 1, "dare", 0.25],
    ]


def test_weights_and_fairness_choose_among_equilibria() -> None:
    sexes = icfr.Game.from_arrays([[4, 0], [0, 1]], [[1, 0], [0, 2]])
    assert icfr.optimum(sexes, "efce", (0, 1)).utilities == (1, 2)
    assert icfr.optimum(sexes, fair=True).utilities == pytest.approx((7 / 4, 7 / 4))
    with pytest.raises(ValueError, match="3 are given"):
        icfr.optimum(sexes, weights=np.ones(3))


def test_a_search_that_runs_out_of_time_warns_and_keeps_its_bound() -> None:
    with pytest.warns(UserWarning, match="has not converged"):
        best = icfr.optimum("G2.4", time_limit=1e-3, tolerance=0)
    assert (best.met, best.exact) == (False, False)
    assert best.gap == best.equilibrium.certificate.efce


def test_chickens_region_has_its_four_corners() -> None:
    region = icfr.payoff_region(chicken()).efce
    assert region.exact
    assert np.array(region.corners) == pytest.approx(
        np.array([(2, 7), (3.6, 3.6), (7, 2), (5.25, 5.25)])
    )


def test_the_joint_table_has_the_players_order_whatever_the_trees() -> None:
    payoffs = np.random.default_rng(1).normal(size=(3, 2, 3, 4))

    def moves(player: int, chosen: tuple = ()) -> icfr.Leaf | icfr.Decision:
        if player < 0:
            return icfr.Leaf([own[chosen] for own in payoffs])
        return icfr.Decision(
            player, "", {it: moves(player - 1, (it, *chosen)) for it in range(2 + player)}
        )

    play = icfr.solve(icfr.Game.from_tree(moves(2)), algorithm="cfr", iterations=20).equilibrium()
    products = [np.einsum("i,j,k", *(it[1:] for it in play.profile(at))) for at in range(20)]
    assert play.joint() == pytest.approx(np.average(products, axis=0, weights=play.weights))


def test_only_a_matrix_game_has_a_joint_table(best: icfr.Equilibrium) -> None:
    with pytest.raises(ValueError, match="not a matrix game"):
        best.joint()


@pytest.mark.parametrize("algorithm", ["icfr", "icfr-mixed"])
@pytest.mark.parametrize("save_play", [False, True])
def test_a_results_equilibrium_has_its_gaps(algorithm: str, save_play: bool) -> None:
    result = icfr.solve("K3.3", algorithm=algorithm, iterations=60, save_play=save_play)
    play, end = result.equilibrium(), result.finals[0]
    assert (len(play), play.certificate.efce) == (60, pytest.approx(end.efce))
    outcomes = play.outcomes()
    means = outcomes.probability @ outcomes[list(play.game.players)]
    assert list(means) == pytest.approx([gaps.utility for gaps in end.players])
    with pytest.raises(ValueError, match=r"memory limit.* Raise .*max_memory"):
        result.equilibrium(max_memory="5kB")


def test_an_equilibrium_survives_a_file_and_a_pickle(
    best: icfr.Equilibrium, tmp_path: Path
) -> None:
    best.save(tmp_path / "best.jsonl")
    assert icfr.verify(HARBOUR, tmp_path / "best.jsonl").players == best.certificate.players
    loaded = icfr.Equilibrium.load(HARBOUR, tmp_path / "best.jsonl")
    for copy in (loaded, pickle.loads(pickle.dumps(best))):
        assert copy.outcomes().equals(best.outcomes())
    assert "fair trade" in str(best)


def test_draws_and_mediators_follow_the_computed_tables() -> None:
    play, count = icfr.solve(HARBOUR, algorithm="icfr-mixed", iterations=4).equilibrium(), 1000

    def assert_near(found: Counter, expected: dict) -> None:
        for key, share in expected.items():
            assert abs(found[key] - count * share) <= 5 * (count * share * (1 - share)) ** 0.5

    draws = play.sample(count, random_seed=0)
    assert draws == play.sample(count, random_seed=np.int64(0))
    advice = play.recommendations().query("infoset == 'smuggler'")
    assert_near(
        Counter(captain["smuggler"] for captain, _ in draws),
        dict(zip(advice.action, advice.probability, strict=True)),
    )
    ends = Counter()
    for seed in range(count):
        mediator = play.mediator(seed)
        while not mediator.is_over:
            mediator.play()
        ends[mediator.payoffs] += 1
    assert_near(ends, play.outcomes().groupby(["Captain", "Harbourmaster"]).probability.sum())


def test_a_mediator_falls_silent_for_a_player_who_disobeys() -> None:
    last = icfr.Decision(0, "again", {"a": icfr.Leaf([1, 1]), "b": icfr.Leaf([0, 0])})
    other = icfr.Decision(1, "other", {"on": last, "off": icfr.Leaf([0, 0])})
    game = icfr.Game.from_tree(icfr.Decision(0, "first", {"out": icfr.Leaf([5, 5]), "in": other}))
    mediator = icfr.optimum(game).equilibrium.mediator(0)
    assert (mediator.player, mediator.infoset, mediator.recommendation) == (0, "first", "out")
    with pytest.raises(ValueError, match="action must be one of"):
        mediator.play("up")
    mediator.play("in")
    assert mediator.recommendation in mediator.actions == ("on", "off")
    mediator.play("on")
    assert (mediator.infoset, mediator.recommendation) == ("again", None)
    with pytest.raises(ValueError, match="disobeyed"):
        mediator.play()
    mediator.play("a")
    assert mediator.payoffs == (1, 1)


def test_a_players_label_takes_no_other_column() -> None:
    game = icfr.Game.from_tree(icfr.Leaf([1, 2, 3]), ["outcome", "A", "A"])
    columns = icfr.optimum(game).equilibrium.outcomes().columns
    assert list(columns) == ["probability", "outcome", "outcome #1", "A #2", "A #3"]


def test_a_compressed_equilibrium_is_smaller_and_within_its_gap() -> None:
    play = icfr.solve("K3.3", algorithm="icfr-mixed", iterations=300).equilibrium()
    small = play.compress()
    assert len(small) < len(play) / 5
    assert small.certificate.efce <= 1.5 * play.certificate.efce
    with pytest.raises(ValueError, match="cannot be kept pure"):
        play.compress(pure=True)


def test_icfr_precise_runs_to_its_target_and_gives_that_play() -> None:
    result = icfr.solve("K3.3", algorithm="icfr-precise", target_gap=1e-9, audit=True)
    assert result.equilibrium().certificate.efce == pytest.approx(result.finals[0].efce, abs=1e-14)
    assert result.finals[0].efce <= 1e-9
    assert result.recommend(3, 0) == result.equilibrium().sample(3, 0)
