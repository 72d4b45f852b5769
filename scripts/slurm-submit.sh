#!/usr/bin/env bash
# Submits a study to Slurm: an array job of shards, then a job that merges them.
# Prints the merge job's id. Submitting again resumes whatever is unfinished.
set -euo pipefail

usage() {
    cat >&2 <<END
usage: $0 [SBATCH_OPTION...] CONFIG.toml SHARDS OUT [STUDY_OPTION...]

  $0 --time=2:00:00 --cpus-per-task=4 configs/table1.toml 20 results/big --replicates 100000

Write each option for sbatch as one word. STUDY is the program, if it is not \`study\` on the PATH.
END
    exit 2
}

for_sbatch=()
while [[ ${1:-} == -* ]]; do
    [[ $1 != -h && $1 != --help ]] || usage
    for_sbatch+=("$1")
    shift
done
[[ $# -ge 3 && $2 =~ ^[1-9][0-9]*$ ]] || usage
config=$1 shards=$2 out=$3
shift 3

if ! study=$(command -v "${STUDY:-study}"); then
    echo "there is no program ${STUDY:-study}: install it, or set STUDY to its path" >&2
    exit 2
fi
job=$(dirname "$0")/slurm-job.sh

# `check` takes the options that change the plan, and `merge` takes --fresh.
for_check=() for_merge=() previous=
for option in "$@"; do
    [[ $option != --fresh ]] || for_merge=(--fresh)
    if [[ $option =~ ^--(replicates|seed|data)(=|$) || $previous =~ ^--(replicates|seed|data)$ ]]; then
        for_check+=("$option")
    fi
    previous=$option
done
# A bad config should fail here and now, not once in every task after a wait in the queue.
"$study" check "$config" "${for_check[@]}" >/dev/null

mkdir -p "$out/logs"
logs=${out//%/%%}/logs

array=$(sbatch --parsable --job-name=study --output="$logs/shard-%a.log" "${for_sbatch[@]}" \
    --array="1-$shards" "$job" shard "$study" "$shards" "$out" "$config" "$@")
array=${array%%;*}

# After any outcome, not only success: the merge then says which shards are unfinished, where
# `afterok` would leave it in the queue for ever.
merge=$(sbatch --parsable --job-name=study-merge --output="$logs/merge.log" "${for_sbatch[@]}" \
    --dependency="afterany:$array" "$job" merge "$study" "$shards" "$out" "${for_merge[@]}")
merge=${merge%%;*}

echo "job $array runs $shards shards, and job $merge merges them into $out" >&2
echo "$merge"
