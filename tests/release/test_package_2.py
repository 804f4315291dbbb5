"""A program written against the second release's package. See README.md: never edited to pass."""

import dataclasses
import hashlib
import io
import itertools
import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path
from typing import Any

import nashpy
import numpy as np
import pyspiel
import pytest

import icfr

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "samples" / "v2"
TOLLS = SAMPLES / "tolls.efg"
A = np.array([[6, 2], [7, 0]])
CHICKEN = 'NFG 1 R "it" { "Row" "Column" } { 2 2 }\n6 6 7 2 2 7 0 0\n'
LABELS = {"players": ["Row", "Column"], "actions": [["yield", "dare"]] * 2}
LOADING = {"max_memory": "1GB", "progress": False}
SEARCH = {"tolerance": 1e-7, "time_limit": None, "threads": 1, **LOADING}
REGION = {"corners": ((1.0, 2.0),), "outline": ((3.0, 4.0),), "exact": True, "met": False}
RECORDS = {
    "Optimum": {"welfare": 3.0, "utilities": (1.0, 1.5, 0.5), "objective": 5.0, "bound": 6.0}
    | {"gap": 0.5, "exact": False, "met": True, "equilibrium": None},
    "Final": {"game": "K3.3", "algorithm": "icfr", "seeds": 2, "iterations": 10}
    | {"short_of_target": 0, "efce": 1.0, "efcce": 2.0, "nfcce": 3.0, "welfare": 4.0}
    | {"players": (), "out_of_time": 1},
    "Region": REGION,
    "PayoffRegion": {"game": "game", "players": ("A", "B")}
    | dict.fromkeys(("efce", "efcce", "nfcce"), icfr.Region(**REGION)),
    "Picture": {"svg": "<svg/>"},
    "Leaf": {"payoffs": (1, 2), "label": "end"},
    "Chance": {"outcomes": {"rain": 1.0}},
    "Decision": {"player": 0, "infoset": "late", "actions": ("go", "wait")},
}


class Ladder(icfr.Rules):
    """Chance, and then a player who may go on to a second move."""

    players, name = ("Ann",), "ladder"

    def root(self) -> str:
        return "start"

    def turn(self, state: str) -> icfr.Leaf | icfr.Chance | icfr.Decision:
        if state == "start":
            return icfr.Chance({"rain": 0.25, "sun": 0.75})
        if actions := {"sun": ["stay", "climb"], "climb": ["stop", "top"]}.get(state):
            return icfr.Decision("Ann", state, actions)
        return icfr.Leaf([{"rain": 0, "stay": 1, "stop": 2, "top": 4}[state]], state)

    def next(self, state: str, action: str) -> str:
        return action


class Turns(icfr.Learner):
    """The players of chicken take turns to dare. It has only what a learner needs."""

    def recommend(self, round: int) -> list[list[int]]:
        return [[1, dares, 1 - dares] for dares in (1 - round % 2, round % 2)]

    def observe(self, round: int, utilities: list[np.ndarray]) -> None:
        assert (self.game.name, self.seed) == ("chicken", 3)
        assert list(utilities[0]) == [[0, 2, 0], [0, 6, 7]][round % 2]


class Counting(Turns):
    """With all that a learner may have. samples/v2/own has a checkpoint of it."""

    name, concept, deterministic = "mine", "nfcce", True
    rounds = restored = 0

    def observe(self, round: int, utilities: list[np.ndarray]) -> None:
        self.rounds += 1
        assert self.rounds == round

    def weight(self, round: int) -> int:
        return 1 + 2 * (round % 2)

    def save_state(self) -> list[Any]:
        return [[[self.rounds], [7]]]

    def restore_state(self, state: list[np.ndarray]) -> None:
        [[self.rounds, _]] = state
        type(self).restored = self.rounds


def chicken() -> icfr.Game:
    return icfr.Game.from_arrays(A, A.T, **LABELS, name="chicken", **LOADING)


def hash_and_rows(game: icfr.Game) -> tuple[str, str]:
    """The start of the game's hash, and a digest of the bits of the rows of `icfr`."""
    result = icfr.solve(game, iterations=300, seeds=17)
    [entry] = json.loads((result.path / "manifest.json").read_bytes())["games"]
    numbers = result.to_pandas()[["efce", "efcce", "nfcce", "utility"]].to_numpy("<f8")
    return entry["hash"][:12], hashlib.sha256(numbers.tobytes()).hexdigest()[:12]


def table(scale: Any, dtype: Any) -> icfr.Game:
    payoffs = np.array([[6 * scale, 2 * scale], [7 * scale, 4 * scale - 3 * scale]], dtype)
    return icfr.Game.from_arrays(payoffs, payoffs.T)


def tree(number: Any, *chances: float | str) -> icfr.Game:
    def guess(hidden: int) -> icfr.Decision:
        leaves = {it: icfr.Leaf([number("0.1") * (1 + (it == hidden))]) for it in range(3)}
        return icfr.Decision(0, "blind", leaves)

    outcomes = {hidden: (number(it), guess(hidden)) for hidden, it in enumerate(chances)}
    return icfr.Game.from_tree(icfr.Chance(outcomes))


NUMBERS = [
    (lambda: table(0.1, float), "177d05e07f16", "42688d543dd1"),
    (lambda: table(0.1, np.float32), "b7efdf6982bb", "5791ad7dc735"),
    (lambda: table(1 / 3, np.float32), "0266e8399c4b", "a069dc30e204"),
    (lambda: table(Fraction(1, 3), object), "09f15c1de306", "26e782557857"),
    (lambda: table(2**53 + 1, np.int64), "f3c85228666d", "59fdd7030529"),
    (lambda: tree(np.float32, 0.25, 0.375, 0.375), "9e8f5caae080", "7315de4554d9"),
    (lambda: tree(Fraction, "1/7", "3/7", "3/7"), "2718fade2335", "643c4ffa2b34"),
    (lambda: tree(float, *[0.33333333333] * 3), "32dab652689b", "6041a55b8731"),
]


@pytest.mark.parametrize(("make", "game_hash", "rows"), NUMBERS)
def test_numbers_keep_their_floats_and_rows(make: Any, game_hash: str, rows: str) -> None:
    assert hash_and_rows(make()) == (game_hash, rows)


def test_every_name_is_exported() -> None:
    classes = {"Equilibrium", "Evaluator", "Learner", "Mediator", "Rules", "Tables"}
    assert set(icfr.__all__) >= {*RECORDS, *classes, "payoff_region"}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_built_by_position_or_keyword_and_its_pickle_opens(name: str) -> None:
    kind, fields = getattr(icfr, name), RECORDS[name]
    released = pickle.loads((HERE / "pickles" / "records-2.pickle").read_bytes())[name]
    for record in (kind(*fields.values()), kind(**fields), released, dataclasses.replace(released)):
        assert {key: getattr(record, key) for key in fields} == fields
        assert repr(record)
    assert kind.__match_args__[: len(fields)] == tuple(fields)
    if name not in ("Leaf", "Chance", "Decision"):
        assert {released: 1}[kind(**fields)] == 1


def test_the_releases_pickled_game_and_optimum_open(tmp_path: Path) -> None:
    game, best = pickle.loads((HERE / "pickles" / "tolls.pickle").read_bytes())
    with pytest.warns(UserWarning, match="."):
        assert game.infosets() == icfr.Game(TOLLS).infosets()
    assert hash_and_rows(game) == ("61d4b3864596", "7fd6afa7098f")
    assert (best.exact, best.equilibrium.game.name) == (True, "tolls.efg")
    gaps = best.equilibrium.certificate.players
    assert [it.utility for it in gaps] == pytest.approx(best.utilities)
    assert icfr.optimum(game).welfare == pytest.approx(best.welfare)
    folder = shutil.copytree(SAMPLES / "interrupted", tmp_path / "out")
    keywords = {"algorithm": "icfr-precise", "target_gap": 1e-9, "save_play": True}
    assert icfr.solve(game, **keywords, out=folder, resume=True).finals[0].efce <= 1e-9


def test_each_constructor_takes_its_keywords() -> None:
    def column(row: int) -> icfr.Decision:
        leaves = {it: icfr.Leaf([A[row, it], A[it, row]]) for it in range(2)}
        return icfr.Decision(1, 0, leaves)

    root = icfr.Decision(0, "road", {row: column(row) for row in range(2)})
    for game in (
        icfr.Game.from_tree(tree=root, players=LABELS["players"], name="it", **LOADING),
        icfr.Game.from_text(text=CHICKEN, name=None, **LOADING),
        icfr.Game.from_nashpy(game=nashpy.Game(A, A.T), name="it", **LABELS),
    ):
        assert (game.name, game.players) == ("it", ("Row", "Column"))
        assert icfr.verify(game, uniform=True).players[1] == icfr.Gaps(0.25, 0.25, 0.25, 3.75)
    assert icfr.Game.from_arrays(A, A.T).name == icfr.Game.from_tree(root).name == "game"
    assert icfr.Game(name_or_path="K2.3", **LOADING).num_leaves == 30
    assert icfr.Game.from_openspiel(pyspiel.load_game("matrix_rps"), **LOADING).num_leaves == 9


def test_a_pygambit_game_is_read() -> None:
    source = pytest.importorskip("pygambit").read_nfg(io.StringIO(CHICKEN))
    game = icfr.Game.from_gambit(game=source, name="own", max_memory="1GB")
    assert (game.name, icfr.verify(game, uniform=True).efce) == ("own", 0.25)


def test_policies_may_be_one_for_each_player() -> None:
    source, uniform = pyspiel.load_game("kuhn_poker"), pyspiel.UniformPolicy()
    assert icfr.verify_policies(source, [uniform] * 2) == icfr.verify_policies(source, uniform)


def test_rules_give_tables_and_an_evaluator_takes_their_profiles() -> None:
    game = icfr.Game.from_rules(rules=Ladder(), **LOADING)
    assert (game.name, game.players) == ("ladder", ("Ann",))
    tables = game.tables(player=0)
    arrays = {"parent": [0, 2], "first": [1, 3], "actions": [2, 2], "infoset": [-1, 0, 0, 1, 1]}
    arrays |= {"child_start": [0, 1, 1, 2, 2, 2], "blocking_start": [0, 0, 1], "blocking": [1]}
    assert {name: getattr(tables, name).tolist() for name in arrays} == arrays
    assert (tables.num_infosets, tables.num_sequences) == (2, 5)
    assert (tables.sequences(infoset=1), tables.children(sequence=2)) == (slice(3, 5), range(1, 2))
    assert list(tables.blocking_sequences(infoset=1)) == [1]
    evaluator = icfr.Evaluator(game=game)
    [utilities] = evaluator.observe(profile=[tables.uniform()], weight=2)
    assert list(utilities) == [0, 0.75, 0, 1.5, 3]
    evaluator.observe([[1, 0, 1, 0, 1]])
    assert evaluator.certificate.players[0].utility == 2


def test_optimum_and_payoff_region_take_every_keyword() -> None:
    best = icfr.optimum(game=chicken(), concept="efce", weights=None, fair=True, **SEARCH)
    assert (best.objective, best.bound, best.gap) == pytest.approx((5.25, 5.25, 0))
    assert (best.exact, best.met) == (True, True)
    assert best == icfr.Optimum(best.welfare, best.utilities, best.objective)
    assert len(icfr.optimum("K3.3", "nfcce", [1, 1, 1], time_limit=1e3).utilities) == 3
    region = icfr.payoff_region(game=chicken(), players=(1, 0), **SEARCH)
    assert (region.game, region.players) == ("chicken", ("Column", "Row"))
    assert np.ravel(region.efce.corners) == pytest.approx([2, 7, 3.6, 3.6, 7, 2, 5.25, 5.25])
    assert icfr.payoff_region(chicken()).players == ("Row", "Column")
    assert all("<svg" in svg for svg in (region.picture().svg, region._repr_svg_()))


def test_an_equilibrium_gives_tables_draws_files_and_pictures(tmp_path: Path) -> None:
    game = chicken()
    icfr.optimum(game).equilibrium.save(path=tmp_path / "best.jsonl")
    play = icfr.Equilibrium.load(game=game, path=tmp_path / "best.jsonl", max_memory="1GB")
    assert play.joint() == pytest.approx(np.array([[0.5, 0.25], [0.25, 0]]))
    assert (play.game, len(play.weights), sum(play.weights)) == (game, len(play), pytest.approx(1))
    assert [len(strategy) for strategy in play.profile(index=0)] == [3, 3]
    [top] = play.outcomes(most=1).to_dict("records")
    assert [top[key] for key in ("probability", "Row", "Column")] == pytest.approx([0.5, 6, 6])
    assert ("yield" in top["outcome"], len(play.outcomes())) == (True, 3)
    advice = play.recommendations()[["player", "infoset", "reached", "action", "probability"]]
    assert advice.iloc[1].to_list() == pytest.approx(["Row", "Row", 1, "dare", 0.25])
    draws = play.sample(count=30, random_seed=1)
    assert (draws, len(play.sample())) == (play.sample(30, 1), 1)
    assert ({"Row": "yield"}, {"Column": "yield"}) in draws
    assert play.compress(gap=0.1, pure=False).certificate.efce <= 0.1
    assert "dare" in str(play)
    for it in (game, play):
        it.picture(tree=True).save(path=tmp_path / "it.svg")
        assert "<svg" in (tmp_path / "it.svg").read_text(encoding="utf-8")
        assert it._repr_svg_() == it.picture().svg


def test_a_mediator_reveals_one_move_at_a_time() -> None:
    play = icfr.optimum(icfr.Game.from_rules(Ladder())).equilibrium
    assert play.mediator().play() in ("rain", "sun")
    it = play.mediator(random_seed=0)
    assert (it.player, it.actions, it.payoffs, it.is_over) == (None, ("rain", "sun"), None, False)
    it.play(action="sun")
    assert (it.player, it.infoset, it.recommendation) == (0, "sun", "climb")
    assert (it.play(), it.play(), it.is_over, it.payoffs) == ("climb", "top", True, (4,))


def test_a_learner_runs_in_solve_and_in_a_sweep() -> None:
    size = {"iterations": 4, "first_seed": 3}
    result = icfr.solve(chicken(), algorithm=Turns, **size, time_limit=1e3, audit=True)
    [end] = result.finals
    assert (end.algorithm, end.efce, end.welfare, end.out_of_time) == ("Turns", 0, 9, 0)
    assert result.equilibrium().joint().tolist() == [[0, 0.5], [0.5, 0]]
    config = {"games": [chicken()], "algorithms": ["icfr", Counting], "seeds": 2, "time_limit": 1e3}
    result = icfr.run(config | size, audit=True)
    assert [(end.algorithm, end.seeds) for end in result.finals] == [("icfr", 2), ("mine", 1)]
    play = result.equilibrium(game="chicken", algorithm=Counting, seed=3, max_memory="1GB")
    assert play.joint().tolist() == [[0, 0.25], [0.75, 0]]
    assert "<iframe" in result.plot()._repr_html_()


def test_a_learner_goes_on_from_the_releases_checkpoint(tmp_path: Path) -> None:
    folder = shutil.copytree(SAMPLES / "own", tmp_path / "own")
    result = icfr.solve(chicken(), algorithm=Counting, iterations=20, out=folder, resume=True)
    assert (Counting.restored > 0, result.finals[0].players[0].utility) == (True, 5.75)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_releases_folders_open(tmp_path: Path) -> None:
    result = icfr.load(folder=SAMPLES / "out-of-time")
    [end] = result.finals
    assert (end.out_of_time, end.short_of_target) == (1, 1)
    assert result.equilibrium(game=TOLLS).certificate.efce == pytest.approx(end.efce)
    result.save(folder=tmp_path / "kept")
    merged = icfr.merge(folders=SAMPLES.glob("shards/*"), out=tmp_path / "whole")
    play = merged.equilibrium(game=TOLLS, algorithm="icfr", seed=1)
    assert play.certificate.efce == pytest.approx(merged.to_pandas().efce[6:8].max())


def test_errors_keep_their_classes() -> None:
    class Broken(Turns):
        def observe(self, round: int, utilities: list[np.ndarray]) -> None:
            raise ZeroDivisionError

    class Unrepeatable(Counting):
        rounds_of_all_runs = itertools.count(1)

        def weight(self, round: int) -> int:
            return next(self.rounds_of_all_runs)

    for kind, call in [
        (RuntimeError, lambda: icfr.solve(chicken(), algorithm=Unrepeatable, audit=True)),
        (TypeError, lambda: icfr.solve("K2.3", seeds="2")),
        (ValueError, lambda: icfr.solve("K2.3", seeds="2")),
        (ValueError, lambda: icfr.Game.from_arrays(A, A[:1])),
        (ValueError, lambda: icfr.Game.from_text("EFG 2 R")),
        (ValueError, lambda: icfr.optimum(chicken(), weights=[1, 1], fair=True)),
        (ValueError, lambda: icfr.Evaluator(chicken()).observe([[1, 1, 1]] * 2)),
        (ValueError, lambda: icfr.solve("K2.3", iterations=1).equilibrium().joint()),
        (ZeroDivisionError, lambda: icfr.solve(chicken(), algorithm=Broken)),
        (FileNotFoundError, lambda: icfr.Equilibrium.load("K2.3", SAMPLES / "missing.jsonl")),
    ]:
        with pytest.raises(kind):
            call()


def test_a_search_that_is_stopped_gives_the_best_so_far() -> None:
    def stop(_: float) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        icfr.optimum(icfr.Game("L3.3"), weights=[1, 0, 0], progress=stop)
    assert isinstance(stopped.value.best, icfr.Optimum)
