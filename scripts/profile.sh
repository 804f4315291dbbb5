#!/usr/bin/env bash
# Profiles a config with Linux perf, on one thread, and lists the hottest functions.
# The samples stay in target/profiling/perf.data, for `perf report` and `perf annotate`.
# Usage: scripts/profile.sh CONFIG.toml [flags of `icfr run`]
set -euo pipefail

[[ $# -ge 1 ]] || { echo "usage: $0 CONFIG.toml [flags of icfr run]" >&2 && exit 2; }
command -v perf >/dev/null || { echo "perf is not installed (Debian: linux-perf)" >&2 && exit 1; }
root=$(cd "$(dirname "$0")/.." && pwd)
build=${CARGO_TARGET_DIR:-$root/target}/profiling
cargo build --profile profiling --manifest-path "$root/Cargo.toml"

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
perf record --quiet --output "$build/perf.data" -- "$build/icfr" run "$@" --threads 1 --out "$results"
perf report --input "$build/perf.data" --stdio --quiet --sort symbol --percent-limit 0.5
