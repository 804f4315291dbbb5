"""A script written against the first release's program. See README.md: never edited to pass.

Usage: commands.py PROGRAM
"""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

PROGRAM = Path(sys.argv[1]).resolve()
SAMPLES = Path(__file__).resolve().parents[1] / "samples" / "v1"
CHICKEN = 'NFG 1 R "Chicken" { "Row" "Column" } { 2 2 }\n6 6 7 2 2 7 0 0\n'
# A name with every parameter, its leaves, and its name in results.
GAMES = [
    ("kuhn(players=2,ranks=4)", 60, "K2.4"),
    (
        "goofspiel(players=2,ranks=3,prizes=sorted)",
        36,
        "goofspiel(players=2,ranks=3,prizes=sorted)",
    ),
    ("goofspiel(prizes=shuffled)", 216, "G2.3"),
    ("leduc(players=2,ranks=2,suits=2,raises=1)", 98, "leduc(players=2,ranks=2,suits=2,raises=1)"),
    ("leduc(players=2,raises=each)", 1251, "L2.3"),
    (
        "battleship(width=3,height=1,ships=[1],values=[2],shots=2,loss=3)",
        135,
        "battleship(width=3,height=1,ships=[1],values=[2],shots=2,loss=3)",
    ),
    (
        "sheriff(items=2,bribe=1,rounds=1,item_value=4,item_penalty=2,sheriff_penalty=3)",
        12,
        "sheriff(items=2,bribe=1,rounds=1,item_value=4,item_penalty=2,sheriff_penalty=3)",
    ),
    ("liars_dice(players=2,faces=2)", 60, "liars_dice(players=2,faces=2)"),
]
COLUMNS = {
    "convergence": "game algorithm seed iteration player efce efcce nfcce utility",
    "payoffs": "game algorithm seed iteration player efce efcce nfcce utility",
    "summary": "game algorithm iteration seeds efce_mean efce_std efcce_mean efcce_std "
    "nfcce_mean nfcce_std welfare_mean welfare_std",
    "clock": "game algorithm iteration seconds",
    "timing": "game algorithm seeds rounds lanes compile_seconds prepare_seconds learn_seconds "
    "evaluate_seconds write_seconds round_p50_us round_p90_us round_p99_us round_max_us",
    "tables/sizes": "game player infosets sequences leaves",
    "tables/final": "game algorithm seeds rounds efce_mean efce_std efcce_mean efcce_std "
    "nfcce_mean nfcce_std welfare_mean welfare_std percent_of_optimum",
    "tables/slopes": "game algorithm from_round to_round points slope",
    "tables/thresholds": "game algorithm rounds_to_0.1 seconds_to_0.1 rounds_to_0.01 "
    "seconds_to_0.01 rounds_to_0.001 seconds_to_0.001 rounds_to_0.0001 seconds_to_0.0001",
    "tables/paper-time": "game algorithm gap rounds seconds paper_seconds last_gap",
    "tables/timing": "game algorithm compile_seconds learn_seconds evaluate_seconds "
    "round_p50_us round_p99_us round_max_us",
    "tables/payoffs": "game algorithm seeds rounds efce_mean utility_1_mean utility_2_mean "
    "welfare_min welfare_mean welfare_max percent_of_optimum",
    "tables/optima": "game worst_efce efce efcce nfcce",
}


def icfr(line: str, code: int = 0, **variables: str) -> str:
    """The standard output of a command, whose arguments are split at spaces."""
    done = subprocess.run(
        [PROGRAM, *line.split()], capture_output=True, text=True, env=os.environ | variables
    )
    assert done.returncode == code, f"{line}: exit code {done.returncode}\n{done.stderr}"
    assert code == 0 or done.stderr, f"{line}: no message"
    return done.stdout


def printed(line: str) -> Any:
    [only] = icfr(f"{line} --json").splitlines()
    return json.loads(only)


def stored(path: str) -> Any:
    return json.loads(Path(path).read_bytes())


def rows(path: str) -> list[dict[str, str]]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def holds(found: Any, expected: Any, place: str = "") -> None:
    """Objects may have more keys than expected, and a type stands for any value of it."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{place}.{key} is missing"
            holds(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), f"{place} is {found}"
        for index, value in enumerate(expected):
            holds(found[index], value, f"{place}[{index}]")
    elif isinstance(expected, type):
        assert isinstance(found, expected), f"{place} is {found!r}"
    elif isinstance(expected, float):
        assert abs(found - expected) <= 1e-6, f"{place} is {found}, not {expected}"
    else:
        assert found == expected, f"{place} is {found!r}, not {expected!r}"


def every_command_has_help() -> None:
    assert icfr("--version").startswith("icfr ")
    assert icfr("-V") == icfr("--version")
    for name in "games info export solve run reproduce verify optimum merge plot".split():  # noqa: SIM905
        assert name in icfr("--help")
        assert all(icfr(way) for way in (f"{name} --help", f"{name} -h", f"help {name}"))


def games_keep_their_names_and_parameters() -> None:
    listing = icfr("games")
    for name, leaves, canonical in GAMES:
        assert name.split("(")[0] in listing
        holds(printed(f"info {name}"), {"name": canonical, "leaves": leaves}, name)


def info_and_export() -> None:
    players = [{"infosets": 2, "sequences": 6}, {"infosets": 2, "sequences": 5}]
    expected = {"hash": "47c18e7df3c543bd29c49e04df56387c", "leaves": 9, "nodes": 16}
    expected |= {"players": players, "table_bytes": int, "seed_bytes": int}
    holds(printed("info harbour.efg --max-memory 1GiB"), expected | {"name": "harbour.efg"})
    assert icfr("--max-memory 500MB info K3.3")
    icfr("export harbour.efg --out copy.efg")
    assert icfr("export harbour.efg") == Path("copy.efg").read_text()
    holds(printed("info copy.efg"), expected)


def verify() -> None:
    best = {"infoset": 1, "recommended": 2, "plan": {"1": 1}, "gain": 0.25, "text": str}
    coarse = {"infoset": None, "recommended": None, "plan": {"1": 1}, "gain": 0.25, "text": str}
    deviations = {"efce": best, "efcce": best | {"recommended": None}, "nfcce": coarse}
    player = {"efce": 0.25, "efcce": 0.25, "nfcce": 0.25, "utility": 3.75, "deviations": deviations}
    holds(printed("verify chicken.nfg --uniform"), {"players": [player, player]})
    Path("play.jsonl").write_text(
        '{"format": "icfr-play", "version": 1}\n'
        '{"weight": 3, "strategies": [{"1": 1}, {"1": [0, 1]}]}\n'
    )
    content = {"efce": 0.0, "deviations": {"efce": None, "efcce": None, "nfcce": None}}
    holds(printed("verify chicken.nfg play.jsonl"), {"players": [content, content]})
    assert icfr("verify chicken.nfg play.jsonl")


def optimum() -> None:
    best = {"welfare": 10.5, "utilities": [5.25, 5.25], "objective": 10.5, "weights": [1.0, 1.0]}
    holds(printed("optimum chicken.nfg"), best | {"concept": "efce"})
    for concept in ("efce", "efcce", "nfcce"):
        worst = {"concept": concept, "weights": [-1.0, -1.0], "welfare": 7.2, "objective": -7.2}
        holds(printed(f"optimum chicken.nfg --concept {concept} --weights -1,-1"), worst)
    assert "10.5" in icfr("optimum chicken.nfg")


def solve_has_its_defaults_and_folders() -> None:
    assert icfr("solve K2.3")
    settings = {"algorithms": ["icfr"], "iterations": 10_000, "seeds": 1, "first_seed": 0}
    holds(stored("runs/K2.3/manifest.json")["settings"], settings | {"save_play": False})
    icfr("solve K2.3 --iterations 1e2", ICFR_VECTORS="portable")
    holds(stored("runs/K2.3-2/manifest.json"), {"vectors": "portable"})
    icfr("solve K2.3 --iterations 1_00 --seeds 2 --resume", ICFR_VECTORS="")
    assert rows("runs/K2.3-2/summary.csv")[-1]["seeds"] == "2"
    icfr("solve K2.3 --iterations 7 --overwrite")
    assert rows("runs/K2.3-2/convergence.csv")[-1]["iteration"] == "7"


def solve_takes_every_flag() -> None:
    icfr(
        "solve harbour.efg --algorithm cfr --minimizer rm+ --weight-power 1 --iterations 20 "
        "--seeds 2 --first-seed 3 --target-gap 0 --save-play --out out --threads 1 --quiet "
        "--checkpoint-every 0.5 --vectors portable --max-memory 1GB"
    )
    settings = {
        "games": ["harbour.efg"],
        "algorithms": ["cfr(minimizer=rm+,weight_power=1)"],
        "algorithm_settings": [{"dynamics": "cfr", "minimizer": "rm+", "weight_power": 1}],
        "iterations": 20,
        "seeds": 2,
        "first_seed": 3,
        "target_gap": 0.0,
        "save_play": True,
        "points_per_decade": 5,
        "optima": False,
        "payoffs": None,
    }
    player = {"label": str, "infosets": 2, "sequences": int}
    game = {"name": "harbour.efg", "hash": str, "leaves": 9, "players": [player, player]}
    manifest = {"format": "icfr-results", "version": int, "program": str, "complete": True}
    manifest |= {"cpu": str, "vectors": "portable", "vector_lanes": int, "threads": 1}
    manifest |= {"shard": None, "settings": settings, "games": [game]}
    holds(stored("out/manifest.json"), manifest)
    icfr("verify harbour.efg out/play-3.jsonl")
    for algorithm in ("icfr", "icfr-dense", "icfr-mixed", "trigger", "cfr"):
        for minimizer in ("rm", "rm+", "prm+", "hedge")[: 3 if algorithm == "icfr-mixed" else 4]:
            flags = f"--algorithm {algorithm} --minimizer {minimizer}"
            icfr(f"solve K2.3 {flags} --iterations 3 --out any --overwrite")


def run_merge_and_plot() -> None:
    shutil.copy(SAMPLES / "every-key.toml", "study.toml")
    flags = "--iterations 9 --seeds 3 --threads 1 --quiet --checkpoint-every 9 --vectors portable"
    icfr(f"run study.toml {flags} --overwrite")
    icfr(f"run study.toml {flags} --shard 1/2")
    icfr(f"run study.toml {flags} --shard 2/2 --out second --resume")
    holds(stored("second/manifest.json"), {"shard": [2, 2]})
    icfr("merge runs/study-1-of-2 --out whole", code=2)
    for flag, code in (("", 0), ("", 2), ("--overwrite", 0)):
        icfr(f"merge runs/study-1-of-2 second --out whole {flag}", code)
    for name in ("convergence.csv", "summary.csv", "payoffs.csv", "plays/2-K2.3-icfr/play-7.jsonl"):
        assert Path("whole", name).read_bytes() == Path("runs/study", name).read_bytes()
    icfr("plot whole")
    for name in ("race-rounds", "race-seconds", "incentives-harbour.efg"):
        assert Path(f"whole/figures/{name}.svg").exists()
    icfr(f"reproduce --config study.toml {flags} --out own --resume")
    assert Path("own/report.html").exists()


def reproduce_writes_every_file_and_column() -> None:
    icfr("reproduce --iterations 10 --seeds 2 --overwrite")
    os.chdir("runs/paper")
    for name, columns in COLUMNS.items():
        found = list(rows(f"{name}.csv")[0])
        if name.startswith("tables/"):
            assert set(columns.split()) <= set(found), f"{name}: {found}"
            assert all(Path(f"{name}.{ending}").exists() for ending in ("md", "tex"))
        else:
            assert found[: len(columns.split())] == columns.split(), f"{name}: {found}"
    for name in ("convergence", "incentives-L3.3", "payoffs"):
        assert Path(f"figures/{name}.svg").exists()
    optima = stored("optima.json")
    holds(optima, {"version": int})
    [game] = (it for it in optima["games"] if it["name"].startswith("goofspiel("))
    holds(game, {"efce": float, "efcce": float, "nfcce": float, "region": list})
    holds(game["region"][0], [float, float])


def refusals_exit_with_2() -> None:
    icfr("solve K2.3 --iterations 5 --out used")
    Path("bad.efg").write_text("EFG 2 R")
    for line in (
        "no-such-command",
        "solve",
        "solve K2.3 --no-such-flag",
        "solve no-such-game",
        "solve bad.efg",
        "solve K2.3 --algorithm no-such-algorithm",
        "solve K2.3 --iterations 0",
        "solve K2.3 --resume --overwrite",
        "solve K2.3 --out used",
        "solve K2.4 --out used --resume",
        "info L3.3 --max-memory 1kB",
        "run missing.toml",
        "verify K2.3",
        "verify K2.3 bad.efg",
        "optimum chicken.nfg --concept none",
        "plot .",
    ):
        assert icfr(line, code=2) == "", line


def a_failed_write_exits_with_1() -> None:
    icfr("solve K2.3 --iterations 5 --out harbour.efg/out", code=1)


def a_signal_saves_and_exits_with_130() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        line = f"solve K2.3 --iterations 1e12 --checkpoint-every 0.01 --out {number.name}"
        with subprocess.Popen([PROGRAM, *line.split()], stderr=subprocess.DEVNULL) as process:
            try:
                deadline = time.monotonic() + 120
                while not any(Path(number.name).glob("state/checkpoint-*")):
                    assert process.poll() is None
                    assert time.monotonic() < deadline
                    time.sleep(0.01)
                process.send_signal(number)
                assert process.wait(120) == 130
            finally:
                process.kill()
        holds(stored(f"{number.name}/manifest.json"), {"complete": False})


if __name__ == "__main__":
    os.environ.pop("ICFR_VECTORS", None)
    for check in (
        every_command_has_help,
        games_keep_their_names_and_parameters,
        info_and_export,
        verify,
        optimum,
        solve_has_its_defaults_and_folders,
        solve_takes_every_flag,
        run_merge_and_plot,
        reproduce_writes_every_file_and_column,
        refusals_exit_with_2,
        a_failed_write_exits_with_1,
        a_signal_saves_and_exits_with_130,
    ):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            shutil.copy(SAMPLES / "harbour.efg", folder)
            Path("chicken.nfg").write_text(CHICKEN)
            check()
            os.chdir(SAMPLES)
        print(f"ok {check.__name__}")
