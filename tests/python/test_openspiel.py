"""OpenSpiel's games and policies, checked against OpenSpiel's own algorithms."""

import pickle
import random
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy as python_policy
from open_spiel.python.algorithms.expected_game_score import policy_value
from open_spiel.python.games import iterated_prisoners_dilemma  # noqa: F401

import icfr
from purses import Auction

GOOFSPIEL = "goofspiel(num_cards=4,imp_info=True,points_order=descending,returns_type=total_points)"


def random_table(game: pyspiel.Game, seed: int) -> dict[str, list[tuple[int, float]]]:
    generator, table = random.Random(seed), {}
    for label, pairs in sorted(pyspiel.UniformRandomPolicy(game).policy_table().items()):
        weights = [generator.random() ** 3 for _ in pairs]
        table[label] = [(a, w / sum(weights)) for (a, _), w in zip(pairs, weights, strict=True)]
    return table


def pure(table: dict) -> dict:
    def likeliest(pairs: list) -> list:
        best = max(pairs, key=lambda pair: pair[1])[0]
        return [(action, float(action == best)) for action, _ in pairs]

    return {label: likeliest(pairs) for label, pairs in table.items()}


def assert_equals_cce_dist(ours: icfr.Certificate, game: pyspiel.Game, mix: list) -> None:
    theirs = pyspiel.cce_dist(game, mix)
    assert ours.nfcce > 0.01
    assert [it.nfcce for it in ours.players] == pytest.approx(theirs.deviation_incentives, abs=1e-9)
    assert [it.utility for it in ours.players] == pytest.approx(theirs.on_policy_values, abs=1e-9)


def mix_of(game: pyspiel.Game) -> list:
    tables = [random_table(game, 1), pure(random_table(game, 2)), pure(random_table(game, 3))]
    return list(zip((0.5, 0.3, 0.2), map(pyspiel.TabularPolicy, tables), strict=True))


@pytest.mark.parametrize(
    "name",
    ["kuhn_poker(players=3)", "leduc_poker", "sheriff(max_bribe=2,max_items=2,num_rounds=2)"],
)
def test_nfcce_gaps_equal_cce_dist(name: str) -> None:
    game = pyspiel.load_game(name)
    mix = mix_of(game)
    assert_equals_cce_dist(icfr.verify_policies(game, mix), game, mix)


@pytest.mark.parametrize("name", [GOOFSPIEL, "goofspiel(num_cards=3,players=3,imp_info=True)"])
def test_a_simultaneous_game_equals_its_turn_based_form(name: str) -> None:
    game, turns = pyspiel.load_game(name), pyspiel.load_game_as_turn_based(name)
    mix = mix_of(turns)
    labels, states = {}, [(game.new_initial_state(), turns.new_initial_state())]
    while states:
        state, turn = states.pop()
        if state.is_chance_node():
            states += [(state.child(a), turn.child(a)) for a in state.legal_actions()]
        elif not state.is_terminal():
            partial = [([], turn)]
            for player in range(game.num_players()):
                own = state.information_state_string(player)
                labels[own] = partial[0][1].information_state_string(player)
                partial = [
                    ([*so_far, a], at.child(a))
                    for so_far, at in partial
                    for a in at.legal_actions()
                ]
            for actions, at in partial:
                child = state.clone()
                child.apply_actions(actions)
                states.append((child, at))
    ours = []
    for weight, policy in mix:
        table = policy.policy_table()
        ours.append((10 * weight, pyspiel.TabularPolicy({k: table[v] for k, v in labels.items()})))
    assert_equals_cce_dist(icfr.verify_policies(game, ours), turns, mix)
    assert_equals_cce_dist(icfr.verify_policies(turns, mix), turns, mix)


def test_the_second_mover_does_not_see_the_first() -> None:
    game = icfr.Game.from_openspiel(pyspiel.load_game("matrix_rps"))
    assert (game.num_infosets, game.num_leaves) == ((1, 1), 9)
    assert icfr.verify(game, uniform=True).efce == pytest.approx(0, abs=1e-15)


def test_labels_are_information_state_strings() -> None:
    source = pyspiel.load_game("kuhn_poker")
    game = pickle.loads(pickle.dumps(icfr.Game.from_openspiel(source)))
    labels = {infoset.label for own in game.infosets() for infoset in own}
    assert labels == set(pyspiel.UniformRandomPolicy(source).policy_table())
    result = icfr.solve(game, algorithm="cfr", iterations=5000)
    assert result.finals[0].players[0].utility == pytest.approx(-1 / 18, abs=0.01)
    assert result.recommend(random_seed=0)[0][1]["2b"] == "Bet"


@pytest.mark.parametrize("name", ["kuhn_poker", "goofspiel(num_cards=3,imp_info=True)"])
def test_every_kind_of_policy_is_read(name: str) -> None:
    source = pyspiel.load_game(name)
    game = icfr.Game.from_openspiel(source)
    expected = icfr.verify(game, uniform=True)
    for policy in (
        pyspiel.UniformPolicy(),
        python_policy.UniformRandomPolicy(source),
        python_policy.TabularPolicy(source),
    ):
        assert icfr.verify_policies(game, policy) == expected


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({0: 0.5, 7: 0.5}, "legal actions"),
        ({0: 0.5, 1: 0.2}, "sum"),
        ({}, "0pb"),
        ({0: float("nan")}, "nan"),
    ],
)
def test_a_broken_policy_is_refused(entry: dict, message: str) -> None:
    game = pyspiel.load_game("kuhn_poker")
    with pytest.raises(ValueError, match=f"policy 2.*{message}"):
        icfr.verify_policies(
            game, [(1, random_table(game, 0)), (1, {**random_table(game, 0), "0pb": entry})]
        )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("chess", "too large"),
        ("go", "too large"),
        ("breakthrough", "too large"),
        ("tarok", "samples its chance moves"),
        ("mfg_crowd_modelling", "mean-field"),
        ("liars_dice_ir(dice_sides=4)", "perfect recall"),
        # Its strings show the cards that a player has left, but not the order of their bids.
        ("goofspiel(num_cards=4,points_order=descending)", "perfect recall"),
    ],
)
def test_an_unsuitable_game_is_refused_with_the_reason(name: str, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        icfr.Game.from_openspiel(pyspiel.load_game(name))


def test_the_memory_limit_holds_while_walking() -> None:
    with pytest.raises(ValueError, match=r"memory limit is 100\.0 kB"):
        icfr.Game.from_openspiel(pyspiel.load_game("leduc_poker"), max_memory=100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak in /proc")
def test_a_walk_takes_no_more_memory_than_its_limit() -> None:
    program = """if True:
        import icfr, pyspiel
        def peak():
            return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
        source = pyspiel.load_game("mnk(m=4,n=2,k=3)")
        # A first game brings the code into memory.
        icfr.Game.from_openspiel(pyspiel.load_game("kuhn_poker"))
        before = peak()
        try:
            icfr.Game.from_openspiel(source, max_memory="15MB")
        except ValueError as error:
            assert "memory limit" in str(error)
        print(peak() - before)
    """
    assert int(subprocess.check_output([sys.executable, "-c", program])) * 1024 < 15e6


def test_without_information_states_a_player_knows_what_they_saw_and_did() -> None:
    catch = icfr.Game.from_openspiel(pyspiel.load_game("catch(rows=4,columns=3)"))
    assert catch.num_infosets == (3 * (1 + 3 + 9),)
    assert icfr.optimum(catch).welfare == 1
    repeated = pyspiel.load_game("repeated_game(stage_game=matrix_pd(),num_repetitions=3)")
    game = icfr.Game.from_openspiel(repeated)
    assert game.num_infosets == (1 + 4 + 16,) * 2
    assert icfr.verify_policies(game, pyspiel.UniformPolicy()) == icfr.verify(game, uniform=True)
    undeclared = pyspiel.load_game("python_iterated_prisoners_dilemma(max_game_length=2)")
    assert icfr.Game.from_openspiel(undeclared).num_infosets == (5, 5)


def test_players_who_share_their_strings_need_a_dict_each() -> None:
    source = pyspiel.load_game("goofspiel(num_cards=3)")
    game = icfr.Game.from_openspiel(source)
    with pytest.raises(ValueError, match=r"one dict cannot serve.*a dict for each player"):
        icfr.verify_policies(game, python_policy.TabularPolicy(source).to_dict())
    dicts, states = [{}, {}], [source.new_initial_state()]
    while states:
        state = states.pop()
        states += map(state.child, state.legal_actions())
        for player in range(2) if state.is_simultaneous_node() else ():
            legal = state.legal_actions(player)
            dicts[player][state.information_state_string(player)] = dict.fromkeys(
                legal, 1 / len(legal)
            )
    for policies in (dicts, [(2, dicts)]):
        assert icfr.verify_policies(game, policies) == icfr.verify(game, uniform=True)


class Counter:
    """A state of one player who may stop or go on for ever, and knows what `describe` says."""

    def __init__(self, describe: Any, moves: int = 0, stopped: bool = False) -> None:
        self.describe, self.moves, self.stopped = describe, moves, stopped

    def is_terminal(self) -> bool:
        return self.stopped

    def is_chance_node(self) -> bool:
        return False

    is_simultaneous_node = is_chance_node

    def current_player(self) -> int:
        return 0

    def legal_actions(self, _: int) -> list[int]:
        return [0, 1]

    def child(self, action: int) -> "Counter":
        return Counter(self.describe, self.moves + 1, action == 0)

    def returns(self) -> list[float]:
        return [1.0, 0.0]

    def information_state_string(self, _: int) -> str:
        return self.describe(self.moves)

    def action_to_string(self, _: int, action: int) -> str:
        return str(action)


@pytest.mark.parametrize(
    ("describe", "message"), [(str, "endless"), (lambda moves: str(moves % 3), "imperfect recall")]
)
def test_an_endless_or_repeating_game_is_refused(
    describe: Any, message: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    game = pyspiel.load_game("kuhn_poker")
    monkeypatch.setattr(type(game), "new_initial_state", lambda _: Counter(describe))
    monkeypatch.setattr(Counter, "get_game", lambda _: game, raising=False)
    with pytest.raises(ValueError, match=message):
        icfr.Game.from_openspiel(game)


@pytest.mark.parametrize(("rules", "welfare"), [(((1, 0), 4, 1), 3), (((2, 1), 6, 2), 9)])
def test_a_player_with_no_legal_action_is_given_0(rules: tuple, welfare: float) -> None:
    game = Auction(*rules)
    assert icfr.optimum(game).welfare == welfare
    theirs = policy_value(game.new_initial_state(), python_policy.UniformRandomPolicy(game))
    assert [it.utility for it in icfr.verify(game, uniform=True).players] == pytest.approx(theirs)


def test_a_move_in_which_every_player_is_idle_is_passed() -> None:
    # Nobody can bid, so they share the prize in each of two rounds.
    assert icfr.optimum(Auction((0, 0), 4, 2)).utilities == (4, 4)


@pytest.mark.parametrize(
    "name",
    [
        "catch(rows=4,columns=3)",
        "repeated_game(stage_game=matrix_pd(),num_repetitions=2)",
        "python_iterated_prisoners_dilemma(max_game_length=2)",
    ],
)
def test_a_tabular_policys_dict_serves_a_game_of_observations(name: str) -> None:
    game = pyspiel.load_game(name)
    policy = python_policy.TabularPolicy(game).copy_with_noise(1, 1, np.random.RandomState(0))
    ours = icfr.verify_policies(game, policy.to_dict())
    assert ours == icfr.verify_policies(game, policy)
    theirs = policy_value(game.new_initial_state(), policy if game.num_players() > 1 else [policy])
    assert [it.utility for it in ours.players] == pytest.approx(theirs)


def test_whatever_takes_a_game_takes_one_of_openspiels(tmp_path: Path) -> None:
    game = pyspiel.load_game("matrix_pd")
    compiled = icfr.Game.from_openspiel(game)
    result = icfr.solve(game, iterations=9, out=tmp_path / "out")
    assert result.finals == icfr.solve(compiled, iterations=9).finals
    assert icfr.run({"games": [game], "iterations": 9, "seeds": 1}).finals == result.finals
    stored = icfr.load(tmp_path / "out")
    assert stored.recommend(3, 0, game=game) == result.recommend(3, 0)
    stored.equilibrium(game=game).save(play := tmp_path / "play.jsonl")
    assert icfr.Equilibrium.load(game, play).certificate == icfr.verify(game, play)
    assert icfr.optimum(game) == icfr.optimum(compiled)
    assert icfr.payoff_region(game) == icfr.payoff_region(compiled)
    assert len(icfr.Evaluator(game).observe([[1, 1, 0]] * 2)) == 2
    with pytest.raises(ValueError, match=r"memory limit is 100\.0 kB"):
        icfr.run({"games": [pyspiel.load_game("leduc_poker")], "max_memory": "100kB"})


def test_openspiels_errors_arrive_as_ours(monkeypatch: pytest.MonkeyPatch) -> None:
    catch = pyspiel.load_game("catch(rows=3,columns=3)")
    with pytest.raises(ValueError, match=r"^policy 1 fails at player 1's infoset .*OpenSpiel says"):
        icfr.verify_policies(catch, pyspiel.TabularPolicy({"a": [(0, 1.0)]}))
    kuhn = pyspiel.load_game("kuhn_poker")
    stringless = catch.new_initial_state()
    broken = Counter(lambda _: stringless.information_state_string(0))
    monkeypatch.setattr(type(kuhn), "new_initial_state", lambda _: broken)
    with pytest.raises(ValueError, match=r"^kuhn_poker\(\) fails .*OpenSpiel says"):
        icfr.solve(kuhn)


class Peeking(python_policy.Policy):
    """Bets at `infoset` if the second player holds `card`, and otherwise always passes."""

    def __init__(self, infoset: str, card: int) -> None:
        self.seen = infoset, card

    def action_probabilities(self, state: pyspiel.State, player_id: int) -> dict[int, float]:
        return {
            int((state.information_state_string(player_id), state.history()[1]) == self.seen): 1
        }


@pytest.mark.parametrize("card", [1, 2, 3])
def test_a_policy_that_reads_hidden_state_is_refused(card: int) -> None:
    game = icfr.Game.from_openspiel(pyspiel.load_game("kuhn_poker(players=3)"))
    with pytest.raises(ValueError, match=r"player 1 cannot tell apart: both are the infoset '0'"):
        icfr.verify_policies(game, Peeking("0", card))
    # The second player may look at their own card.
    icfr.verify_policies(game, Peeking(f"{card}p", card))


def test_a_large_game_keeps_two_states_of_each_infoset(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(icfr._openspiel, "_MORE_STATES", 0)
    game = icfr.Game.from_openspiel(pyspiel.load_game("kuhn_poker(players=3)"))
    with pytest.raises(ValueError, match="cannot tell apart"):
        icfr.verify_policies(game, Peeking("0", 3))
    assert {len(nodes) for own in game._rules._infosets for nodes in own.values()} == {2}
