"""What the second release's program wrote still opens. See README.md: never edited to pass.

Usage: samples_2.py PROGRAM
"""

import json
from pathlib import Path
from typing import Any

from commands import holds, icfr, printed, rows, stored
from commands_2 import PRECISE, VALUES, gap, run


def saved_points(folder: str) -> list[Any]:
    """The measurements in each checkpoint. Their timings would differ if a seed started again."""
    files = Path(folder).glob("state/checkpoint-*")
    headers = (json.loads(path.read_bytes().split(b"\n")[1]) for path in files)
    return [header["saved"]["record"]["points"] for header in headers]


def assert_resumes(line: str, folder: str, checkpoints: int) -> None:
    saved = saved_points(folder)
    assert len(saved) == checkpoints
    icfr(f"{line} --resume --audit --out {folder}")
    holds(stored(f"{folder}/manifest.json"), {"complete": True})
    journal = Path(folder, "state/journal").read_text().splitlines()
    finished = [json.loads(entry.split(" ", 1)[1])["points"] for entry in journal]
    written = [[float(row[key]) for key in VALUES] for row in rows(f"{folder}/convergence.csv")]
    for points in saved:
        seconds = [point["seconds"] for point in points]
        assert any([it["seconds"] for it in own[: len(points)]] == seconds for own in finished)
        assert all(values in written for point in points for values in point["players"])
    icfr(f"plot {folder}")


def assert_has_rows(path: str, expected: list[dict[str, str]]) -> None:
    found = [{column: row[column] for column in expected[0]} for row in rows(path)]
    assert all(row in found for row in expected), path


def a_finished_folder_plots_passes_the_audit_and_grows() -> None:
    icfr("plot finished")
    assert Path("finished/figures/payoffs.svg").exists()
    optima = {row["game"]: row for row in rows("finished/tables/optima.csv")}
    holds(float(optima["tolls.efg"]["nfcce"]), 1.5603405)
    released = rows("finished/convergence.csv")
    plays = {path: path.read_bytes() for path in Path("finished/plays").glob("*/*")}
    assert len(plays) == 4
    icfr("run every-key.toml --seeds 2 --resume --audit --out finished")
    assert_has_rows("finished/convergence.csv", released)
    assert all(path.read_bytes() == content for path, content in plays.items())
    assert Path("finished/plays/1-tolls.efg-icfr/play-1.jsonl").exists()


def every_algorithm_goes_on_from_its_checkpoint() -> None:
    assert_resumes("run checkpoints.toml", "unfinished", 16)
    last = [row for row in rows("unfinished/summary.csv") if row["iteration"] == "60"]
    assert len(last) == 16


def the_precise_solver_goes_on_to_its_target_after_a_kill_or_a_time_limit() -> None:
    for folder in ("interrupted", "out-of-time"):
        assert_resumes(PRECISE, folder, 1)
        holds(stored(f"{folder}/manifest.json"), {"endings": [{"target": 1}]})
        assert gap(f"tolls.efg {folder}/play-0.jsonl") <= 1e-9


def shards_merge() -> None:
    icfr("merge shards/1-of-2 shards/2-of-2 --out whole")
    parts = [row for index in (1, 2) for row in rows(f"shards/{index}-of-2/convergence.csv")]
    assert_has_rows("whole/convergence.csv", parts)
    holds(stored("whole/manifest.json"), {"endings": [{"iterations": 2}, {"iterations": 1}]})
    icfr("plot whole")


def a_compressed_play_keeps_its_gaps() -> None:
    players = [{"efce": 0.0034467, "utility": 0.4302708}, {"efce": 0.001896, "utility": 0.7717077}]
    holds(printed("verify tolls.efg small.jsonl"), {"players": players})


if __name__ == "__main__":
    run(
        a_finished_folder_plots_passes_the_audit_and_grows,
        every_algorithm_goes_on_from_its_checkpoint,
        the_precise_solver_goes_on_to_its_target_after_a_kill_or_a_time_limit,
        shards_merge,
        a_compressed_play_keeps_its_gaps,
    )
