#!/usr/bin/env bash
# Checks that the package of each published crate holds the licence.
set -euo pipefail
cd "$(dirname "$0")/.."

for manifest in crates/*/Cargo.toml; do
    grep -q '^publish = false' "$manifest" && continue
    crate="$(dirname "$manifest")"
    files="$(cargo package --quiet --list --allow-dirty --manifest-path "$manifest")"
    if ! grep -qx LICENSE <<<"$files" || ! cmp -s LICENSE "$crate/LICENSE"; then
        echo "$crate would be packaged without the licence: ln -s ../../LICENSE $crate/LICENSE" >&2
        exit 1
    fi
done
