#!/usr/bin/env bash
# Downloads the paper's heart and fish data, which are not distributed with this project.
#
# Usage: scripts/fetch-data.sh [DIR]     DIR defaults to data, as `study --data` does.
# HEART_URL and FISH_URL name a mirror. A file that is already there is kept.
set -euo pipefail

if [[ $# -gt 1 || ${1:-} == -* ]]; then
    echo "usage: $0 [DIR]" >&2
    exit 2
fi
if ! command -v curl >/dev/null; then
    echo "error: curl is not installed" >&2
    exit 1
fi
folder=${1:-data}
mkdir -p "$folder"
partial=$folder/download.$$.partial
trap 'rm -f "$partial"' EXIT

# give_up CAUSE FILE URL RESPONSE ROWS
give_up() {
    cat >&2 <<END
error: $1.
  Some sites refuse scripts. To save it yourself, open $3 in a browser,
  and save the page as plain text in $folder/$2. It has $5 rows, and a column $4.
END
}

# fetch FILE URL RESPONSE ROWS
fetch() {
    local file=$folder/$1 url=$2 response=$3 rows=$4
    if [[ -e $file ]]; then
        echo "$file is already there" >&2
        return
    fi
    if ! curl --fail --silent --show-error --location --max-time 120 --output "$partial" --url "$url"; then
        give_up "cannot download $url" "$@"
        return 1
    fi
    # A page that has moved often answers with HTML, and a broken transfer with too few rows.
    if [[ $(head -n 1 "$partial") != *"$response"* || $(grep -c , "$partial") -ne $((rows + 1)) ]]; then
        give_up "$url did not give the table, so $file is not written" "$@"
        return 1
    fi
    mv "$partial" "$file" && echo "Wrote $file" >&2
}

status=0
fetch heart.csv "${HEART_URL:-https://hastie.su.domains/ElemStatLearn/datasets/SAheart.data}" chd 462 || status=1
fetch fish.csv "${FISH_URL:-https://stats.idre.ucla.edu/stat/data/fish.csv}" count 250 || status=1
exit $status
