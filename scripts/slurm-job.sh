#!/usr/bin/env bash
# The body of the jobs that slurm-submit.sh submits: one shard, or the merge.
#
#   slurm-job.sh shard|merge STUDY SHARDS OUT [ARGUMENT...]
#
# A job may run more than once, so it obeys --fresh and --redo only the first time. It then leaves
# in OUT/logs/discarded/ the value of --submission=, which stands for the submitted command.
set -euo pipefail

step=$1 study=$2 shards=$3 out=$4
shift 4

# Where Slurm does not confine a job to its processors, the program would take the whole node.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
case $step in
shard)
    name=shard-$SLURM_ARRAY_TASK_ID-of-$shards
    command=("$study" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/$name")
    ;;
merge)
    name=merge
    command=("$study" merge "$out"/shard-*-of-"$shards" --out "$out")
    ;;
esac

discards=()
submission=${SLURM_ARRAY_JOB_ID:-${SLURM_JOB_ID:-}}
while [[ $# -gt 0 ]]; do
    case $1 in
    --fresh | --redo=*) discards+=("$1") ;;
    --redo) discards+=("$1" "$2") && shift ;;
    --submission=*) submission=${1#*=} ;;
    --threads=*) threads=${1#*=} ;;
    --threads) threads=$2 && shift ;;
    *) command+=("$1") ;;
    esac
    shift
done
command+=(--threads "$threads")
echo "$(date '+%F %T'): job ${SLURM_JOB_ID:-?} starts $name with --threads $threads" >&2

mark=$out/logs/discarded/$name
if [[ ${#discards[@]} -eq 0 || (-f $mark && $(<"$mark") == "$submission") ]]; then
    exec "${command[@]}"
fi

# The mark, and not the count of restarts, says whether this job got as far as discarding.
unset SLURM_RESTART_COUNT
mkdir -p "$out/logs/discarded"
# A merge can be repeated without loss, and a shard fits nothing until its mark is there.
[[ $step == merge ]] || discards+=(--no-fits)
"${command[@]}" "${discards[@]}"
echo "$submission" >"$mark"
[[ $step == merge ]] || exec "${command[@]}"
