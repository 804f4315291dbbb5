#!/usr/bin/env bash
# Builds the Python package in target/venv and runs its tests. Arguments go to pytest.
# Needs Rust and Python 3.10 or later.
set -euo pipefail
cd "$(dirname "$0")/.."

mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR="$(cd "$CARGO_TARGET_DIR" && pwd)"
export CARGO_TARGET_DIR
venv="$CARGO_TARGET_DIR/venv"

# The tests compare the package with the program, which is built unless ICFR_PROGRAM names one.
if [[ -z "${ICFR_PROGRAM:-}" ]]; then
    cargo build --bin icfr
    export ICFR_PROGRAM="$CARGO_TARGET_DIR/debug/icfr"
fi

[[ -x "$venv/bin/pip" ]] || "${PYTHON:-python3}" -m venv "$venv"
# Without isolation the interpreter's path stays the same, so cargo reuses the last build.
export PATH="$venv/bin:$PATH"
pip install --quiet --disable-pip-version-check 'maturin>=1.9.4,<2'
MATURIN_PEP517_ARGS="--profile dev" \
    pip install --quiet --disable-pip-version-check --no-build-isolation '.[test,lint]'

pytest "$@"
