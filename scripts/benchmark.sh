#!/usr/bin/env bash
# Times this project and its peers on the same data, and checks every answer.
#
#   scripts/benchmark.sh [JOB...]
#
# Jobs: lasso, lasso-large, correlated, cox, paths, subset, leaps, annealing, abess, promise, simdesign, release,
# simd, fit. Default: all. Run it on an idle machine.
#
# R and its packages come from Debian, which needs root if they are missing. The Python packages, SimDesign (from
# conda-forge, through micromamba) and the first release go under target/. To use copies that you have, set
# SIMDESIGN_RSCRIPT to an Rscript with SimDesign, glmnet and leaps, and RELEASED_STUDY to that release's program.
set -euo pipefail
cd "$(dirname "$0")/.."

jobs=" $* "
is_wanted() { [[ $jobs == "  " || $jobs == *" $1 "* ]]; }

packages='library(data.table); library(glmnet); library(leaps); library(survival)'
if [ ! -x /usr/bin/time ] || ! Rscript -e "$packages" >/dev/null 2>&1; then
  apt-get update >&2
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
    r-base-core r-cran-data.table r-cran-glmnet r-cran-leaps r-cran-survival time >&2
fi
venv=target/benchmark-venv
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet abess scipy skglm >&2

if is_wanted simdesign && [ -z "${SIMDESIGN_RSCRIPT:-}" ]; then
  export SIMDESIGN_RSCRIPT=$PWD/target/benchmark-r/bin/Rscript
  if [ ! -x "$SIMDESIGN_RSCRIPT" ] && command -v micromamba >/dev/null; then
    micromamba create --yes --quiet --prefix "$PWD/target/benchmark-r" --channel conda-forge \
      r-simdesign r-glmnet r-leaps >&2
  fi
fi

release=target/benchmark-release
if is_wanted release; then
  mkdir -p "$release"
  git archive 4da3b86 | tar -x -C "$release"
  if [ -z "${RELEASED_STUDY:-}" ]; then
    cargo build --release --locked --bin study --manifest-path "$release/Cargo.toml" --target-dir "$release/target"
    export RELEASED_STUDY=$release/target/release/study
  fi
fi

cargo build --release --bin study --example timer
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1
# The peers get the BLAS kernels that suit this processor.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE MIC_SIMD
exec "$venv/bin/python" scripts/benchmark/run.py "$@"
