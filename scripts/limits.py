"""Prints how closely every long command and Python call keeps its limits, as a Markdown table.

The cases are those of tests/python/limit_cases.py. Run it on an idle machine, with a Python that
has a release build of the package. It exits with 1 if a case is a second late or 15% over its
memory.
"""

import importlib
import os
import sys
import tempfile
from pathlib import Path

import program

MOST_SECONDS = 1.0
MOST_SHARE = 1.15


def main() -> int:
    os.environ["ICFR_PROGRAM"] = program.path()
    sys.path.insert(0, str(program.ROOT / "tests" / "python"))
    cases, inputs, runs = (
        importlib.import_module(f"limit_{it}") for it in ("cases", "inputs", "runs")
    )
    misses = 0
    print("| call | seconds after a stop | seconds past a deadline | share of the memory limit |")
    print("|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "inputs"
        folder.mkdir()
        inputs.prepare(folder)
        for case in cases.CASES:
            row = [f"`{case.name}`"]
            for limit in ("stop", "deadline", "memory"):
                if isinstance(case.cells[limit], str):
                    row.append("")
                    continue
                outcome = runs.run(case, limit, folder)
                figure, most = max(outcome.late, 0.0), MOST_SECONDS
                if limit == "memory":
                    beyond_idle = max(outcome.peak - runs.idle(case, folder), 0)
                    figure, most = beyond_idle / cases.MEMORY, MOST_SHARE
                holds = figure <= most and case.cells[limit].accepts(outcome)
                misses += not holds
                row.append(f"{figure:.2f}" if holds else f"**{figure:.2f}, missed**")
            print(f"| {' | '.join(row)} |", flush=True)
    return min(misses, 1)


if __name__ == "__main__":
    sys.exit(main())
