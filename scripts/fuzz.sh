#!/usr/bin/env bash
# Fuzzes one reader with libFuzzer. Needs a C++ compiler. Inputs that fail stay in target/fuzz/.
# Usage: scripts/fuzz.sh efg|nfg|config|play [SECONDS]
set -euo pipefail
cd "$(dirname "$0")/.."

reader=${1:-}
case $reader in
    efg) seeds=(games/*.efg crates/gambit/tests/*/*.efg) ;;
    nfg) seeds=(games/*.nfg crates/gambit/tests/*/*.nfg) ;;
    config) seeds=(bench-configs/*.toml) ;;
    play) seeds=(games/*.jsonl) ;;
    *) echo "usage: $0 efg|nfg|config|play [SECONDS]" >&2 && exit 2 ;;
esac

# Naming the target keeps the coverage flags off build scripts.
host=$(rustc -vV | sed -n 's/^host: //p')
RUSTFLAGS="-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table
    -Cllvm-args=-sanitizer-coverage-trace-compares"
RUSTFLAGS=${RUSTFLAGS//$'\n'/} cargo build --release --manifest-path .fuzz/Cargo.toml --target "$host" --target-dir target/fuzz

corpus=target/fuzz/$reader
mkdir -p "$corpus"
cp "${seeds[@]}" "$corpus"
READER=$reader SCRATCH=$corpus.scratch exec "target/fuzz/$host/release/icfr-fuzz" "$corpus" \
    -max_total_time="${2:-600}" -timeout=20 -rss_limit_mb=1024 -artifact_prefix="$corpus-" -print_final_stats=1
