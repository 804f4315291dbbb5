"""A script written against the second release's program. See README.md: never edited to pass.

Usage: commands_2.py PROGRAM
"""

import gzip
import hashlib
import os
import shutil
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path

from commands import CHICKEN, SAMPLES, holds, icfr, printed, rows, stored

PRECISE = "solve tolls.efg --algorithm icfr-precise --target-gap 1e-9 --save-play"
VALUES = ("efce", "efcce", "nfcce", "utility")
TREE = """EFG 2 R "" { "A" "B" }
c "" 1 "" { "x" %s "y" %s "z" %s } 0
p "" 1 1 "" { "on" "off" } 0
p "" 2 1 "" { "l" "r" } 1 "" { %s 0 } t "" 2 "" { %s 1 } t "" 3 "" { 1 0 }
p "" 2 1 "" { "l" "r" } 0 t "" 4 "" { %s 0 } t "" 5 "" { 0 2 }
p "" 1 2 "" { "on" "off" } 0
p "" 2 1 "" { "l" "r" } 0 t "" 6 "" { 2 0 } t "" 7 "" { 0 1 }
p "" 2 1 "" { "l" "r" } 0 t "" 8 "" { 1 1 } t "" 9 "" { 1 0 }
t "" 10 "" { 1 1 }
"""
# The numbers of TREE: three probabilities, a payoff on the way, one after it, and one to rival
# their sum. Then the start of the game's hash, and a digest of the rows of `icfr`. Each kind of
# number has a game to itself, since the unit in which `icfr` counts depends on them all.
NUMBERS = [
    ("1/4 1/2 1/4 1/10 2/10 3/10", "a359a5c78863", "ff4bc6c9ade6"),
    ("0.1 0.2 0.7 0.4 -0.3 0.1", "f9d741a24c00", "b87e93853efd"),
    ("1/9 1/3 5/9 1/3 1/7 10/21", "2d66f1c4a6b0", "8f1c71f4daee"),
    ("0.111111 0.333333 0.555555 0 1 1", "c15856de2f3d", "ed2d318b5fa8"),
    ("0.33 0.33 0.33 0 0.333333 1/3", "cbd1ea1ad6ea", "3b4c802b4f69"),
    ("1/4 1/2 1/4 0 0.123456789 0.3333333333333333333333", "b495a91dedda", "94900041da5d"),
    ("1/4 1/2 1/4 0 0.30000000000000004 0.3", "07d3a0b20070", "8047f218431a"),
    ("1/4 1/2 1/4 1 9007199254740992 9007199254740993", "42507255b7a6", "661da1e747fb"),
]


def digest(path: str) -> str:
    """Of the bits of every gap and utility, in the order of the rows."""
    numbers = [float(row[column]) for row in rows(path) for column in VALUES]
    return hashlib.sha256(struct.pack(f"<{len(numbers)}d", *numbers)).hexdigest()[:12]


def gap(line: str) -> float:
    return max(player["efce"] for player in printed(f"verify {line}")["players"])


def numbers_in_files_keep_their_floats_and_rows() -> None:
    for numbers, game_hash, rows_digest in NUMBERS:
        Path("game.efg").write_text(TREE % tuple(numbers.split()))
        icfr("solve game.efg --iterations 300 --seeds 17 --out out --overwrite")
        found = [printed("info game.efg")["hash"][:12], digest("out/convergence.csv")]
        holds(found, [game_hash, rows_digest], numbers)


def games_are_read_gzipped_or_from_gambits_window() -> None:
    Path("chicken.nfg.gz").write_bytes(gzip.compress(CHICKEN.encode()))
    Path("chicken.gbt").write_text(f"<game><nfgfile>\n{CHICKEN}</nfgfile></game>")
    for name in ("chicken.nfg.gz", "chicken.gbt"):
        holds(printed(f"info {name}"), {"hash": printed("info chicken.nfg")["hash"]}, name)


def optimum_takes_every_flag() -> None:
    flags = "--tolerance 1e-7 --time-limit 1e3 --threads 1 --quiet --max-memory 1GB"
    best = {"objective": 10.5, "bound": 10.5, "gap": 0.0, "exact": True, "met": True}
    best |= {"fair": False, "tolerance": 1e-7, "profiles": int, "seconds": float}
    holds(printed(f"optimum chicken.nfg {flags} --save-play best.jsonl --picture best.svg"), best)
    holds(printed("verify chicken.nfg best.jsonl"), {"players": [{"utility": 5.25}] * 2})
    holds(printed("optimum chicken.nfg --fair"), {"fair": True, "weights": None, "objective": 5.25})
    holds(printed("optimum K3.3 --weights 1,1,1"), {"welfare": 0.0, "utilities": [float] * 3})
    corners = [[2.0, 7.0], [3.6, 3.6], [7.0, 2.0], [5.25, 5.25]]
    region = {"corners": corners, "outline": list, "exact": True, "met": True}
    regions = {"players": [2, 1], "regions": dict.fromkeys(VALUES[:3], region)}
    holds(printed(f"optimum chicken.nfg {flags} --region region.svg --players 2,1"), regions)
    assert all("<svg" in Path(name).read_text() for name in ("best.svg", "region.svg"))


def compress_keeps_to_the_gap() -> None:
    assert "compress" in icfr("--help")
    icfr("solve chicken.nfg --iterations 50 --save-play --out out")
    icfr("compress chicken.nfg out/play-0.jsonl --out small.jsonl")
    assert gap("chicken.nfg small.jsonl") <= 1.5 * gap("chicken.nfg out/play-0.jsonl") + 1e-12
    icfr("compress chicken.nfg out/play-0.jsonl --out out/play-0.jsonl --gap 0.5 --pure")
    assert gap("chicken.nfg out/play-0.jsonl") <= 0.5
    assert len(Path("out/play-0.jsonl").read_text().splitlines()) <= 5


def solve_takes_the_new_flags_and_algorithms() -> None:
    icfr(f"{PRECISE} --time-limit 1e3 --audit --picture play.svg --out out")
    algorithm = {"dynamics": "icfr-precise", "sampled": False, "concept": "efce"}
    settings = {
        "time_limit": 1e3,
        "open_ended": ["icfr-precise"],
        "algorithm_settings": [algorithm],
    }
    endings = {"iterations": 0, "target": 1, "time_limit": 0, "precision": 0}
    holds(stored("out/manifest.json"), {"settings": settings, "endings": [endings]})
    assert gap("tolls.efg out/play-0.jsonl") <= 1e-9
    assert "<svg" in Path("play.svg").read_text()
    for name in ("trigger-coarse", "efr(deviations=bps)"):
        for minimizer in ("rm", "rm+", "prm+"):
            flags = f"--algorithm {name} --minimizer {minimizer} --weight-power 1.0"
            icfr(f"solve K2.3 {flags} --iterations 3 --seeds 1.0 --out any --overwrite")


def a_time_limit_ends_a_run_with_0() -> None:
    for command in ("solve K2.3", "run shards.toml", "reproduce --config shards.toml"):
        icfr(f"{command} --iterations 1e11 --time-limit 1e-3 --audit --out out --overwrite")
        holds(stored("out/manifest.json")["endings"][0], {"iterations": 0, "time_limit": int})


def a_config_takes_the_new_keys_and_its_report_has_the_new_columns() -> None:
    icfr("run every-key.toml --out out")
    icfr("plot out")
    released = stored("finished/manifest.json")
    del released["settings"]["algorithm_settings"]
    holds(stored("out/manifest.json"), {key: released[key] for key in ("settings", "games")})
    [own] = (it for it in stored("out/optima.json")["ranges"] if it["name"].startswith("goof"))
    assert own["worst"] - 1e-9 <= 4 / 3 < 3 <= own["best"] + 1e-9
    assert "percent_of_range" in rows("out/tables/final.csv")[0]
    columns = {f"{unit}_to_1e-{power}" for unit in ("rounds", "seconds") for power in (6, 9)}
    assert columns <= rows("out/tables/thresholds.csv")[0].keys()


def refusals_exit_with_2() -> None:
    for line in (
        "solve K2.3 --time-limit 0",
        "solve K2.3 --algorithm efr(deviations=none)",
        "optimum chicken.nfg --fair --weights 1,1",
        "optimum chicken.nfg --weights 1,1,1",
        "optimum chicken.nfg --region r.svg --players 1,3",
        "compress tolls.efg small.jsonl",
        "compress tolls.efg small.jsonl --out no.jsonl --gap -1",
        "compress tolls.efg out-of-time/play-0.jsonl --out no.jsonl --pure",
    ):
        assert icfr(line, code=2) == "", line
    assert not Path("no.jsonl").exists()


def run(*checks: Callable[[], None]) -> None:
    """Runs each in its own copy of the second release's samples."""
    os.environ.pop("ICFR_VECTORS", None)
    for check in checks:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(shutil.copytree(SAMPLES.with_name("v2"), folder, dirs_exist_ok=True))
            Path("chicken.nfg").write_text(CHICKEN)
            check()
            os.chdir(SAMPLES)
        print(f"ok {check.__name__}")


if __name__ == "__main__":
    run(
        numbers_in_files_keep_their_floats_and_rows,
        games_are_read_gzipped_or_from_gambits_window,
        optimum_takes_every_flag,
        compress_keeps_to_the_gap,
        solve_takes_the_new_flags_and_algorithms,
        a_time_limit_ends_a_run_with_0,
        a_config_takes_the_new_keys_and_its_report_has_the_new_columns,
        refusals_exit_with_2,
    )
