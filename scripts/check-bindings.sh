#!/usr/bin/env bash
# Installs the committed packages for Python and R outside the checkout, from their directories, from
# source packages and from a Git URL, and fits the diabetes data with each copy. Then it runs their
# tests, R CMD check, lintr, and the tests that compare them with the program.
#
# Usage: scripts/check-bindings.sh [--release]
# The builds are unoptimised unless --release is given, and share $CARGO_TARGET_DIR or target/bindings.
# $STUDY is the program, by default target/debug/study.
set -euo pipefail

case "${1:-}" in
    "") export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off ;;
    --release) ;;
    *) echo "usage: $0 [--release]" >&2; exit 2 ;;
esac

root=$(cd "$(dirname "$0")/.." && pwd)
STUDY=$(realpath -e "${STUDY:-$root/target/debug/study}")
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$root/target/bindings}")
export STUDY CARGO_TARGET_DIR PIP_DISABLE_PIP_VERSION_CHECK=1
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/configs/data/diabetes.csv" .

# Shows a command's output only if it fails.
quietly() {
    local output
    printf '[%3d s] %s\n' "$SECONDS" "$*"
    output=$("$@" 2>&1) || { echo "$output"; return 1; }
}

# Runs a command that prints what is selected from the diabetes data.
selects() {
    diff <(echo "sex bmi map hdl ltg") <("$@")
}

# Installs from a source, in place of the last copy, and fits.
try_python() {
    pip uninstall --yes micglm > /dev/null 2>&1
    quietly pip install "$1"
    selects python -c 'import micglm, pandas
print(*micglm.fit("y ~ .", pandas.read_csv("../diabetes.csv")).selected)'
}

# Fits with the library in a folder, and no package but those that come with R.
try_r() {
    selects Rscript -e '.libPaths(commandArgs(TRUE), include.site = FALSE); library(micglm)' \
        -e 'rows <- tidy(mic(y ~ ., read.csv("../diabetes.csv")))' \
        -e 'writeLines(paste(with(rows, term[estimate != 0])[-1], collapse = " "))' "$1"
}

check_python() {
    # The environment is empty, so the package must bring what it needs.
    try_python source/bindings/python/
    try_python "git+file://$PWD/source#subdirectory=bindings/python"
    quietly pip install 'maturin<2' polars pyarrow pytest
    quietly maturin sdist --manifest-path source/bindings/python/Cargo.toml --out .
    # A source package must do without the repository.
    mv source away
    try_python micglm-*.tar.gz
    quietly pytest away/bindings/python/tests
}

check_r() {
    mkdir directory git
    quietly Rscript -e "remotes::install_git('file://$PWD/source', 'bindings/r', git = 'external', lib = 'git',
        dependencies = FALSE)"
    try_r git
    quietly R CMD build source/bindings/r
    quietly R CMD INSTALL --library=directory source/bindings/r
    try_r directory
    mv source away
    quietly R CMD check --no-manual micglm_*.tar.gz
    grep -A 20 -E '(NOTE|WARNING)$|^Status' micglm.Rcheck/00check.log
    if grep -q '^Status.*WARNING' micglm.Rcheck/00check.log; then return 1; fi
    # That check has installed the source package.
    try_r micglm.Rcheck
}

# Each language has its own folder and copy, so that one can be tested while the other compiles.
start() {
    mkdir "$1"
    cd "$1"
    "$root/scripts/copy-commit.sh" source
    "check_$1"
}

python3 -m venv venv
export PATH=$scratch/venv/bin:$PATH
start python &
python=$!
start r &
wait $!
wait "$python"

export R_LIBS=$scratch/r/directory
# lintr finds the package's own functions in its installed copy.
quietly Rscript -e 'print(lints <- lintr::lint_package("r/away/bindings/r")); quit(status = length(lints) > 0)' &
quietly pytest python/away/bindings/tests
wait $!
echo "Each installation works, and the three fronts agree."
