#!/usr/bin/env bash
# Times this project and its peers on the same data, one thread each, and checks every answer.
#
#   scripts/benchmark.sh [JOB...]
#
# Jobs: lasso, lasso-large, paths, subset, leaps, annealing, abess, promise, study, simd, fit.
# Default: all.
# R and its packages come from Debian, which needs root if they are missing. The Python packages go
# into a virtual environment under target/. Run it on an idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ ! -x /usr/bin/time ] || ! Rscript -e 'library(glmnet); library(leaps)' >/dev/null 2>&1; then
  apt-get update >&2
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
    r-base-core r-cran-glmnet r-cran-leaps time >&2
fi
venv=target/benchmark-venv
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet abess scipy skglm >&2

cargo build --release --bin study --example timer
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1
# The peers get the BLAS kernels that suit this processor.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
exec "$venv/bin/python" scripts/benchmark/run.py "$@"
