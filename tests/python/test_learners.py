"""Algorithms that are written in Python."""

import os
import re
import threading
from pathlib import Path

import numpy as np
import pytest

import icfr
from own import Cfr, Dice, chicken, harbour
from support import ENDLESS, tables

NUMBERS = ["iteration", "player", "efce", "efcce", "nfcce", "utility"]


def test_cfr_in_python_has_the_gaps_of_the_built_in() -> None:
    config = {"games": ["K3.4"], "algorithms": [Cfr, "cfr"], "iterations": 300, "seeds": 2}
    result = icfr.run(config, audit=True)
    assert [(end.algorithm, end.seeds) for end in result.finals] == [("python-cfr", 1), ("cfr", 1)]
    ours, theirs = (rows[NUMBERS] for _, rows in result.to_pandas().groupby("algorithm"))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-12)
    assert "python-cfr" in result.plot().read_text()


def test_tables_follow_their_definitions() -> None:
    game = icfr.Game("G2.3")
    own = game.tables(1)
    assert [len(it.actions) for it in game.infosets()[1]] == list(own.actions)
    for sequence in range(own.num_sequences):
        assert list(own.children(sequence)) == list(np.flatnonzero(own.parent == sequence))
    for infoset in range(own.num_infosets):
        assert (own.infoset[own.sequences(infoset)] == infoset).all()
        sequence, others = own.parent[infoset], []
        while sequence:
            above = own.infoset[sequence]
            others[:0] = [it for it in np.flatnonzero(own.infoset == above) if it != sequence]
            sequence = own.parent[above]
        assert list(own.blocking_sequences(infoset)) == others
    assert own.blocking.size
    assert not own.parent.flags.writeable


def test_an_evaluator_agrees_with_a_run_of_the_same_profiles() -> None:
    learner, evaluator = Dice(game := harbour(), 3), icfr.Evaluator(game)
    for round in range(1, 21):
        evaluator.observe(learner.recommend(round), round)
    with pytest.raises(ValueError, match="sum to 0"):
        evaluator.observe([np.zeros(size) for size in game.num_sequences])
    result = icfr.solve(game, algorithm=Dice, iterations=20, first_seed=3)
    assert evaluator.certificate.players == result.finals[0].players
    assert result.equilibrium().certificate.efce == pytest.approx(result.finals[0].efce)
    assert len(result.recommend(2)) == 2


def test_utilities_are_counterfactual() -> None:
    evaluator = icfr.Evaluator(chicken())
    with pytest.raises(ValueError, match="no profile"):
        _ = evaluator.certificate
    row, column = evaluator.observe([[1, 1, 0], [1, 0.5, 0.5]])
    assert (list(row), list(column)) == ([0, 4, 3.5], [0, 6, 7])


def test_an_exception_keeps_its_traceback_and_the_finished_seeds() -> None:
    started, broken = [], [2]

    class Flaky(Dice):
        def observe(self, round: int, utilities: list) -> None:
            started.extend([self.seed] * (round == 1))
            if round == 5 and self.seed in broken:
                raise KeyError("mine")

    keywords = {"algorithm": Flaky, "iterations": 9, "seeds": 3}
    with pytest.raises(KeyError, match="mine") as raised:
        icfr.solve("K2.3", **keywords)
    place, kept = raised.value.__notes__
    assert (raised.traceback[-1].name, place) == ("observe", "in round 5 of Flaky on K2.3, seed 2")
    broken.clear()
    resumed = icfr.solve("K2.3", **keywords, out=re.search("out='(.*)'", kept)[1], resume=True)
    assert started == [0, 1, 2, 2]
    assert tables(resumed.path) == tables(icfr.solve("K2.3", **keywords).path)


def test_a_learner_that_saves_its_state_resumes_where_it_stopped(tmp_path: Path) -> None:
    rounds, stopped = [], threading.Event()

    class Counted(Cfr):
        def observe(self, round: int, utilities: list) -> None:
            rounds.append(round)
            if round == 3:
                stopped.wait()
            super().observe(round, utilities)

    def stop(_: float) -> None:
        if rounds:
            stopped.set()
            raise KeyboardInterrupt

    keywords = {"game": "K2.3", "iterations": 400}
    with pytest.raises(KeyboardInterrupt):
        icfr.solve(**keywords, algorithm=Counted, out=tmp_path, progress=stop)
    icfr.solve(**keywords, algorithm=Counted, out=tmp_path, resume=True)
    assert rounds == list(range(1, 401))
    assert tables(tmp_path) == tables(icfr.solve(**keywords, algorithm=Cfr).path)


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        (None, "what recommend returns must be an array of numbers for each player"),
        ([[1, 1, 0]], r"of the lengths \[3, 3\]"),
        ([np.ones(3), np.ones((3, 1))], r"not \[\(3,\), \(3, 1\)\]"),
        ([[1, 1, 0], [1, "1", 0]], "array of numbers"),
        ([[1, 1, 0], [1, np.nan, 0]], "round 1: at player 2's infoset 1 .*NaN"),
        ([[1, 0, 0], [1, 1, 0]], "round 1: at player 1's infoset 1 .*sum to 0"),
    ],
)
def test_what_is_no_profile_is_refused(profile: object, message: str) -> None:
    class Wrong(Dice):
        def recommend(self, round: int) -> object:
            return profile

    with pytest.raises(ValueError, match=message):
        icfr.solve(chicken(), algorithm=Wrong)


def test_what_is_no_learner_is_refused() -> None:
    with pytest.raises(TypeError, match="must define observe and recommend"):
        icfr.solve("K2.3", algorithm=icfr.Learner)
    with pytest.raises(TypeError, match=r"subclass of icfr\.Learner itself"):
        icfr.run({"games": ["K2.3"], "algorithms": [Dice(chicken(), 0)]})
    with pytest.raises(ValueError, match="built-in"):
        icfr.solve("K2.3", algorithm=type("cfr", (Dice,), {}))


def test_a_learner_that_ignores_its_seed_cannot_be_replayed() -> None:
    class Unseeded(Dice):
        def __init__(self, game: icfr.Game, seed: int) -> None:
            super().__init__(game, int.from_bytes(os.urandom(8), "big"))

    with pytest.raises(ValueError, match="played differently"):
        icfr.solve("K2.3", algorithm=Unseeded, iterations=5).equilibrium()
    with pytest.raises(RuntimeError, match="the audit failed"):
        icfr.solve("K2.3", algorithm=Unseeded, iterations=5, audit=True)
    saved = icfr.solve("K2.3", algorithm=Unseeded, iterations=5, save_play=True)
    assert saved.equilibrium().certificate.efce == pytest.approx(saved.finals[0].efce)


def test_a_learners_thread_keeps_its_state_between_calls() -> None:
    class Strict(Dice):
        def __init__(self, game: icfr.Game, seed: int) -> None:
            super().__init__(game, seed)
            np.seterr(divide="raise")

        def observe(self, round: int, utilities: list) -> None:
            np.ones(1) / 0

    with pytest.raises(FloatingPointError):
        icfr.solve("K2.3", algorithm=Strict)


@pytest.mark.parametrize("algorithm", ["icfr", Dice])
def test_a_time_limit_ends_any_algorithm(algorithm: object) -> None:
    keys = {"iterations": ENDLESS, "time_limit": 0.05}
    result = icfr.solve("K2.3", algorithm=algorithm, **keys)
    assert "1 out of time" in repr(result)
    assert icfr.run({"games": ["K2.3"], "algorithms": [algorithm], **keys}).finals[0].out_of_time
