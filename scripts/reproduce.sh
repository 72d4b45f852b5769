#!/usr/bin/env bash
# Regenerates results/ from nothing, then prints the counts that docs/reproduction.md quotes.
#
# Usage: scripts/reproduce.sh [DATA_DIR]     DATA_DIR has heart.csv and fish.csv (default: data).
# STUDY names a program to use in place of a release build.
set -euo pipefail

data=$(realpath "${1:-data}")
cd "$(dirname "$0")/.."
for file in heart.csv fish.csv; do
    if [[ ! -f $data/$file ]]; then
        echo "error: $data/$file is missing: run scripts/fetch-data.sh first" >&2
        exit 2
    fi
done

study() {
    if [[ -n ${STUDY:-} ]]; then "$STUDY" "$@"; else cargo run --quiet --release -- "$@"; fi
}

for config in configs/*.toml; do
    echo "$config" >&2
    study "$config" --data "$data" --fresh >/dev/null
done

# Columns of comparison.csv: 1 scenario, 3 method, 5 measure, 10 agrees.
count() {
    awk -F, -v what="$1" "NR > 1 && ($3) { all++; agree += \$10 == \"true\" }
        END { printf \"| %s | %d of %d |\n\", what, agree, all }" "results/$2/comparison.csv"
}
# shellcheck disable=SC2016  # These are awk's fields.
{
    poisson='$1 == "C" && ($3 == "LASSO" || $3 == "SCAD")'
    penalised='$3 == "LASSO" || $3 == "SCAD" || $3 == "MCP"'
    count "Table 1, but for Model C's LASSO and SCAD" table1 "!($poisson)"
    count "Table 1, Model C's LASSO and SCAD" table1 "$poisson"
    count "Table 2" table2 1
    count "Table 3, Models A and C" table3 '$1 != "B"'
    count "Table 3, Model B" table3 '$1 == "B"'
    count "Table 4, Full, BIC and MIC" table4 "!($penalised)"
    count "Table 4, LASSO, SCAD and MCP" table4 "$penalised"
}
