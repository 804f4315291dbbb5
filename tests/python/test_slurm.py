"""The Slurm commands of the manual, with a stand-in for `sbatch` that runs each job at once."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from support import PROGRAM, ROOT, command, tables

# The last line of `jobs` says how the last job ended. Tasks in STOPPED end as at a time limit.
SBATCH = r"""#!/usr/bin/env bash
options=
while [[ $1 == --* ]]; do options+=" $1" && shift; done
options+=$(sed -n '/^[^#]/q; s/^#SBATCH//p' "$1")
touch jobs
state=COMPLETED
if [[ $options =~ afterok:([0-9]+) && $(sed -n "${BASH_REMATCH[1]}p" jobs) != COMPLETED ]]; then
    [[ $options == *--kill-on-invalid-dep=yes* ]] && state=CANCELLED || state=PENDING
elif [[ $options =~ --array=([0-9]+)-([0-9]+) ]]; then
    for task in $(seq "${BASH_REMATCH[1]}" "${BASH_REMATCH[2]}"); do
        [[ $task != "${STOPPED:-}" ]] &&
            SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=2 "$@" >&2 || state=FAILED
    done
else
    "$@" >&2 || state=FAILED
fi
echo $state >>jobs
wc -l <jobs | tr -d ' '
"""
MANUAL = (ROOT / "docs" / "clusters.md").read_text(encoding="utf-8")
SUBMIT = "\n".join(re.findall(r"^    (.*sbatch .*)$", MANUAL, re.MULTILINE))
MERGE = "sbatch scripts/slurm-array.sh merge runs/sweep"


@pytest.fixture
def home(config: Path) -> Path:
    (config.parent / "scripts").symlink_to(ROOT / "scripts")
    (config.parent / "sbatch").write_text(SBATCH)
    (config.parent / "sbatch").chmod(0o755)
    return config.parent


def submit(home: Path, lines: str, **variables: str) -> str:
    """How the last job ended."""
    path = f"{home}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "ICFR": PROGRAM, **variables}
    subprocess.run(["bash", "-ec", lines], cwd=home, env=environment, check=True)
    return (home / "jobs").read_text().split()[-1]


def test_a_stopped_task_cancels_the_merge_until_it_is_repeated(home: Path, single: Path) -> None:
    assert submit(home, SUBMIT, STOPPED="3") == "CANCELLED"
    assert submit(home, MERGE) == "FAILED"
    assert submit(home, SUBMIT.replace("=1-16", "=2-3")) == "COMPLETED"
    assert tables(home / "runs" / "sweep") == tables(single)


def test_a_merge_can_be_requeued_after_its_end_or_midway(home: Path, single: Path) -> None:
    out = home / "runs" / "sweep"
    assert submit(home, SUBMIT) == submit(home, MERGE) == "COMPLETED"
    manifest = out / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"complete": true', '"complete": false'))
    (out / "summary.csv").unlink()
    assert submit(home, MERGE) == "COMPLETED"
    assert tables(out) == tables(single)


def test_a_merge_replaces_other_results_only_when_asked(home: Path, single: Path) -> None:
    out = home / "runs" / "sweep"
    command("solve", "K2.3", "--iterations", 5, "--out", out)
    before = tables(out)
    assert submit(home, SUBMIT) == submit(home, MERGE) == "FAILED"
    assert submit(home, f"{MERGE} --resume") == "FAILED"
    assert tables(out) == before
    assert submit(home, f"{MERGE} --overwrite") == "COMPLETED"
    assert tables(out) == tables(single)
