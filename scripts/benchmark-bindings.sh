#!/usr/bin/env bash
# Measures the CPU time that the Python package adds to a fit. It needs Linux, and installs what it
# uses under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

home=$PWD/target/benchmark-bindings
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target/bindings}")
export CARGO_TARGET_DIR
[ -x "$home/venv/bin/python" ] || python3 -m venv "$home/venv"
{
    "$home/venv/bin/pip" install --quiet bindings/python/
    cargo build --release --manifest-path bindings/python/Cargo.toml --example timer
} >&2
OPENBLAS_NUM_THREADS=1 exec "$home/venv/bin/python" scripts/benchmark/overhead.py \
    "$CARGO_TARGET_DIR/release/examples/timer"
