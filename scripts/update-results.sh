#!/usr/bin/env bash
# Remakes results/: the summary tables and figures of the paper's experiments and of the race between
# the algorithms, and the tables of optima, for which it needs scipy. Some tables hold times, so run
# it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release
icfr=${CARGO_TARGET_DIR:-target}/release/icfr
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$icfr" reproduce --out "$work/paper"
# On one thread, so that each algorithm's seconds are those of one core.
"$icfr" run bench-configs/algorithms.toml --threads 1 --out "$work/algorithms"
"$icfr" plot "$work/algorithms"

for name in paper algorithms; do
    rm -rf "results/$name"
    mkdir -p "results/$name"
    cp "$work/$name"/{manifest.json,summary.csv} "$work/$name"/tables/*.md "results/$name"
done
cp "$work"/paper/figures/*.svg results/paper
cp "$work"/algorithms/figures/race-*.svg results/algorithms
ICFR=$icfr scripts/optima.py >results/optima.md
ICFR=$icfr scripts/highs.py >results/highs.md
