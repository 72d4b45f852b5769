#!/usr/bin/env bash
# Checks that a study on Slurm gives the bytes of a single run, though one of its tasks is requeued,
# another is suspended for longer than its worker's timeout, and it is submitted twice with --fresh.
#
#   STUDY=target/release/study scripts/slurm-local.sh scripts/slurm-check.sh
#
# On a real cluster, run it alone, with TMPDIR on a file system that the nodes share. Only an
# operator may suspend a job.
set -euo pipefail

scripts=$(dirname "$0")
study=${STUDY:-study}
timeout=20
work=$(mktemp -d)
name=$(basename "$work")
out=$work/slurm
trap 'scancel --quiet --name="$name" || true; rm -rf "$work"' EXIT
trap 'exit 1' INT TERM

fail() {
    tail -n 20 "$out"/logs/*.log >&2 || true
    squeue --name="$name" >&2 || true
    echo "$0: $*" >&2
    exit 1
}

await() {
    local deadline=$((SECONDS + 240))
    until "$@"; do
        ((SECONDS < deadline)) || fail "waited in vain for: $*"
        sleep 0.2
    done
}

jobs_have_ended() {
    local jobs
    jobs=$(squeue --noheader --name="$name") && [[ -z $jobs ]]
}

# One task at a time, so that each is dealt with as soon as it waits.
submit() {
    "$scripts/slurm-submit.sh" --job-name="$name" --requeue --array=1-3%1 \
        "$work/study.toml" 3 "$out" --fresh --threads 1 >/dev/null
}

cat >"$work/study.toml" <<END
replicates = 30
tables = ["selection", "estimation"]
scenario = [{ name = "A", family = "gaussian", n = 40, beta = [1, 0.5, 0] }]
method = [
    { name = "MIC", kind = "mic" },
    { name = "Worker", kind = "command", command = ["sh", "worker.sh"], timeout = $timeout },
]
END
# While there is a file hold-I, task I waits at its fifth fit, and leaves its job's id in waiting-I.
cat >"$work/worker.sh" <<'END'
task=${SLURM_ARRAY_TASK_ID:-none} fits=0
while read -r line; do
    id=${line#*:} fits=$((fits + 1))
    id=${id%%,*}
    if [ $fits -eq 5 ] && [ -e "hold-$task" ]; then
        echo "${SLURM_ARRAY_JOB_ID}_$task" >"waiting-$task"
        while [ -e "hold-$task" ]; do sleep 0.1; done
    fi
    echo "{\"id\": $id, \"coefficients\": [1.$id, 0.5, 0]}"
done
END

"$study" "$work/study.toml" --out "$work/single" --quiet >/dev/null
# Records of another study, which --fresh must discard.
"$study" "$work/study.toml" --seed 2 --shard 1/3 --out "$out/shard-1-of-3" --quiet

touch "$work/hold-1" "$work/hold-2"
submit

await test -s "$work/waiting-1"
cp "$out/shard-1-of-3/replicates.jsonl" "$work/before"
[[ ! -e $out/shard-2-of-3 ]] || fail "the limit of one task at a time was ignored"
scontrol requeue "$(<"$work/waiting-1")"
await grep -q interrupted "$out/logs/shard-1.log"
rm "$work/hold-1"

await test -s "$work/waiting-2"
scontrol suspend "$(<"$work/waiting-2")"
sleep $((timeout + 5))
scontrol resume "$(<"$work/waiting-2")"
sleep 1
rm "$work/hold-2"
await jobs_have_ended

[[ $(grep -c starts "$out/logs/shard-1.log") -eq 2 ]] || fail "the log lacks one of task 1's starts"
# The records hold fit times, so those that were computed again would differ.
head -n 4 "$out/shard-1-of-3/replicates.jsonl" | cmp - "$work/before" ||
    fail "the requeued task lost its records"

cat "$out"/shard-*/replicates.jsonl >"$work/before"
for submission in first second; do
    if [[ $submission == second ]]; then
        submit
        await jobs_have_ended
    fi
    diff --recursive --brief --exclude='replicates*.jsonl' --exclude='times.*' \
        --exclude='shard-*' --exclude=logs "$work/single" "$out" ||
        fail "the $submission submission differs from a single run"
done
cat "$out"/shard-*/replicates.jsonl | cmp - "$work/before" || fail "submitting again lost records"
[[ $(grep -c '^Wrote' "$out/logs/merge.log") -eq 2 ]] || fail "each submission should merge once"
echo "3 shards on $(sbatch --version), one requeued and one suspended, equal a single run"
