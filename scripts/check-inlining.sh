#!/usr/bin/env bash
# Fails if a release binary calls a vector instruction as a function.
#
# That happens when a kernel is compiled outside the function that enables its instruction set. The
# numbers stay right, so no test sees it, but the kernel is several times slower than plain code.
# Every instruction set is compiled in, so the check does not depend on this machine's processor.
#
# Usage: scripts/check-inlining.sh [BINARY]
# Without BINARY it builds and checks the benchmark's timer, which holds every kernel.
set -euo pipefail

binary=${1:-}
if [ -z "$binary" ]; then
    cd "$(dirname "$0")/.."
    cargo build --quiet --locked --release -p baselines --example timer
    binary=${CARGO_TARGET_DIR:-target}/release/examples/timer
fi

symbols=$(nm --demangle "$binary")
if ! grep -q 'mic_core::' <<<"$symbols"; then
    echo "$binary has no symbol of mic-core, so there is nothing to check. Is it stripped?" >&2
    exit 2
fi
# The kernels use wide instructions, and those on doubles. A checksum crate has a few others out of line.
if grep -E 'core_arch::.*::_mm(256_|512_|_.*_pd)' <<<"$symbols" >&2; then
    echo "$binary calls these instructions as functions: see \`vectorise!\` in mic-engine." >&2
    exit 1
fi
echo "$binary has every vector instruction inline."
