#!/usr/bin/env bash
# The body of the jobs that slurm-submit.sh submits: one shard, or the merge.
set -euo pipefail

step=$1 study=$2 shards=$3 out=$4
shift 4

case $step in
shard)
    index=$SLURM_ARRAY_TASK_ID
    # Where Slurm does not confine a job to its processors, the program would take the whole node.
    threads=(--threads "${SLURM_CPUS_PER_TASK:-1}")
    [[ " $*" != *" --threads"* ]] || threads=()
    exec "$study" "$@" "${threads[@]}" --shard "$index/$shards" --out "$out/shard-$index-of-$shards"
    ;;
merge)
    exec "$study" merge "$out"/shard-*-of-"$shards" --out "$out" "$@"
    ;;
esac
