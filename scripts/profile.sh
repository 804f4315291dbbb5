#!/usr/bin/env bash
# Profiles a config with Linux perf, on one thread, and lists the hottest functions.
# The samples stay in target/profiling/perf.data, for `perf report` and `perf annotate`.
# Usage: scripts/profile.sh CONFIG.toml [flags of `icfr run`]
set -euo pipefail

[[ $# -ge 1 ]] || { echo "usage: $0 CONFIG.toml [flags of icfr run]" >&2 && exit 2; }
command -v perf >/dev/null || { echo "perf is not installed (Debian: linux-perf)" >&2 && exit 1; }
command -v c++filt >/dev/null || { echo "c++filt is not installed (Debian: binutils)" >&2 && exit 1; }
root=$(cd "$(dirname "$0")/.." && pwd)
build=${CARGO_TARGET_DIR:-$root/target}/profiling
# Each kernel is inlined into the same generic function of pulp, and only v0 symbols tell those apart.
RUSTFLAGS="${RUSTFLAGS:-} -C symbol-mangling-version=v0" \
    cargo build --profile profiling --manifest-path "$root/Cargo.toml"

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
perf record --quiet --output "$build/perf.data" -- "$build/icfr" run "$@" --threads 1 --out "$results"
perf report --input "$build/perf.data" --stdio --quiet --sort symbol --percent-limit 0.5 --no-demangle |
    c++filt | sed -E 's/\[[0-9a-f]+\]::/::/g; s/<pulp::.*vectorize::Impl<(.*)>>/\1/; s/[ -]+$//'
