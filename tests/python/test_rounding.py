"""Rounding changes neither the rounds of an algorithm nor the gaps of a profile."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import icfr
from own import Cfr, chicken

NEARLY_UNIFORM = [np.array([1, 0.500004, 0.500004])] * 2
# Under uniform play of chicken, one who is told to dare gains (4 - 3.5) / 2 by yielding.
UNIFORM_GAP = 0.25


def test_an_evaluator_scales_probabilities_that_nearly_sum_to_one() -> None:
    evaluator = icfr.Evaluator(chicken())
    row, _ = evaluator.observe(NEARLY_UNIFORM)
    assert list(row) == [0, 4, 3.5]
    assert evaluator.certificate.efce == UNIFORM_GAP


def test_a_run_scales_a_learners_probabilities() -> None:
    class Nearly(icfr.Learner):
        def recommend(self, round: int) -> list:
            return NEARLY_UNIFORM

        def observe(self, round: int, utilities: list) -> None:
            pass

    result = icfr.solve(chicken(), algorithm=Nearly, iterations=4, audit=True)
    assert result.finals[0].efce == UNIFORM_GAP
    assert result.equilibrium().certificate.efce == UNIFORM_GAP


def test_cfr_on_battleship_ends_where_cfr_in_python_does() -> None:
    ours, theirs = (icfr.solve("BS", algorithm=it, iterations=100) for it in ("cfr", Cfr))
    assert ours.finals[0].efce == pytest.approx(0.00104, abs=1e-5)
    assert ours.finals[0].efce == pytest.approx(theirs.finals[0].efce, abs=1e-5)


def test_a_replay_that_differs_from_the_record_gives_a_warning(tmp_path: Path) -> None:
    folder = icfr.solve("K3.3", algorithm="cfr", iterations=10, out=tmp_path / "out").path
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        icfr.load(folder).recommend()
    rows = (folder / "convergence.csv").read_text().splitlines()
    rows[-1] = rows[-1].rpartition(",")[0] + ",0.5"
    (folder / "convergence.csv").write_text("\n".join(rows) + "\n")
    for replay in (icfr.Result.equilibrium, icfr.Result.recommend):
        with pytest.warns(UserWarning, match="another play"):
            replay(icfr.load(folder))
