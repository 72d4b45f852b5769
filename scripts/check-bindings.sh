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
STUDY=$(realpath "${STUDY:-$root/target/debug/study}")
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$root/target/bindings}")
export STUDY CARGO_TARGET_DIR PIP_DISABLE_PIP_VERSION_CHECK=1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Shows a command's output only if it fails.
quietly() {
    printf '[%3d s] %s\n' "$SECONDS" "$*"
    "$@" > log 2>&1 || { cat log; return 1; }
}

"$root/scripts/copy-commit.sh" source
url=file://$scratch/source
cp source/configs/data/diabetes.csv .

expected="sex bmi map hdl ltg"

# The first installation finds the environment empty, so the package must bring what it needs.
python3 -m venv venv
export PATH=$scratch/venv/bin:$PATH
check_python() {
    pip uninstall --yes micglm > log 2>&1
    quietly pip install "$1"
    [ "$(python -c 'import micglm, pandas
print(*micglm.fit("y ~ .", pandas.read_csv("diabetes.csv")).selected)')" = "$expected" ]
}

# Of the library in a folder, with no package but those that come with R.
check_r() {
    [ "$(Rscript -e '.libPaths(commandArgs(TRUE), include.site = FALSE)' -e 'library(micglm)' \
        -e 'rows <- tidy(mic(y ~ ., read.csv("diabetes.csv")))' \
        -e 'cat(with(rows, term[estimate != 0])[-1])' "$1")" = "$expected" ]
}

mkdir directory git
check_python source/bindings/python/
check_python "git+$url#subdirectory=bindings/python"
quietly pip install 'maturin<2' polars pytest
quietly maturin sdist --manifest-path source/bindings/python/Cargo.toml --out .

quietly Rscript -e "remotes::install_git('$url', 'bindings/r', git = 'external', lib = 'git', upgrade = 'never')"
check_r git
quietly R CMD build source/bindings/r
quietly R CMD INSTALL --library=directory source/bindings/r
check_r directory

# A source package must do without the repository.
mv source away
check_python micglm-*.tar.gz
quietly R CMD check --no-manual micglm_*.tar.gz
if grep -E -A 20 '(WARNING|ERROR)$' micglm.Rcheck/00check.log; then exit 1; fi
# That check has installed the source package.
check_r micglm.Rcheck

export R_LIBS=$scratch/directory
# lintr finds the package's own functions in its installed copy.
quietly Rscript -e 'print(lints <- lintr::lint_package("away/bindings/r")); quit(status = length(lints) > 0)'
quietly pytest away/bindings/python/tests
quietly pytest away/bindings/tests
echo "Each installation works, and the three fronts agree."
