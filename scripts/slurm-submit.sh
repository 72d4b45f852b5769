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

fail() {
    echo "$0: $*" >&2
    exit 2
}

# No array here is ever empty, since before bash 4.4 expanding one is an error under `set -u`.
for_sbatch=(--open-mode=append)
array=${SBATCH_ARRAY_INX:-}
unset SBATCH_ARRAY_INX
while [[ ${1:-} == -* ]]; do
    case $1 in
    -h | --help) usage ;;
    -a | --array)
        [[ $# -gt 1 ]] || usage
        array=$2
        shift
        ;;
    -a*) array=${1#-a} ;;
    --ar*=*) array=${1#*=} ;;
    *) for_sbatch+=("$1") ;;
    esac
    shift
done
[[ $# -ge 3 && $2 =~ ^[1-9][0-9]*$ ]] || usage
config=$1 shards=$2 out=$3
shift 3

study=$(command -v "${STUDY:-study}") ||
    fail "there is no program ${STUDY:-study}: install it, or set STUDY to its path"
job=$(dirname "$0")/slurm-job.sh

# Of a user's --array only the limit on running tasks is kept, since every shard must run.
tasks=${array%%%*}
throttle=${array#"$tasks"}
[[ $throttle =~ ^(%[0-9]+)?$ ]] || fail "in --array=$array, a number must follow the %"
[[ -z $tasks || $tasks == "1-$shards" ]] || echo "note: the tasks are 1-$shards, not $tasks" >&2
size=$(scontrol show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }') || true
if [[ $size =~ ^[0-9]+$ ]] && ((shards >= size)); then
    fail "this cluster's MaxArraySize is $size, so SHARDS must be below that, not $shards"
fi

for_shards=(shard "$study" "$shards" "$out" "$config")
for_merge=(merge "$study" "$shards" "$out")
for_check=(check "$config" --no-fits)
discards=
while [[ $# -gt 0 ]]; do
    option=$1
    shift
    if [[ $option =~ ^--(replicates|seed|data|threads|redo)$ ]]; then
        [[ $# -gt 0 ]] || fail "$option needs a value"
        option=$option=$1
        shift
    fi
    for_shards+=("$option")
    case $option in
    --replicates=* | --seed=* | --data=*) for_check+=("$option") ;;
    --threads=*) for_merge+=("$option") ;;
    --fresh | --redo=*) for_merge+=("$option") && discards+=" $option" ;;
    --out | --out=* | --shard | --shard=*) fail "${option%%=*} is set by this script: leave it out" ;;
    esac
done

# A bad config should fail here and now, not once in every task after a wait in the queue.
plan=$("$study" "${for_check[@]}")
submission=$(cksum <<<"$shards$discards $plan" | tr ' ' -)
for_shards+=(--submission="$submission")
for_merge+=(--submission="$submission")
if [[ -n $discards ]] && grep -qsrxF "$submission" "$out/logs/discarded"; then
    echo "note: this command has been submitted before, so it resumes. For$discards to discard" \
        "again, first remove $out/logs/discarded" >&2
fi

mkdir -p "$out/logs"
logs=${out//%/%%}/logs

if ! array=$(sbatch --parsable --job-name=study --output="$logs/shard-%a.log" "${for_sbatch[@]}" \
    --array="1-$shards$throttle" "$job" "${for_shards[@]}"); then
    [[ -n $size ]] || echo "if sbatch refuses the array: SHARDS must be below MaxArraySize" >&2
    exit 1
fi
array=${array%%;*}

# After any outcome, not only success: the merge then says which shards are unfinished, where
# `afterok` would leave it in the queue for ever.
merge=$(sbatch --parsable --job-name=study-merge --output="$logs/merge.log" "${for_sbatch[@]}" \
    --dependency="afterany:$array" "$job" "${for_merge[@]}")
merge=${merge%%;*}

echo "job $array runs $shards shards, and job $merge merges them into $out" >&2
echo "$merge"
