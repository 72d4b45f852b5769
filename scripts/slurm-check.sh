#!/usr/bin/env bash
# Checks that a study submitted to Slurm gives the bytes of a single run.
#
#   STUDY=target/release/study scripts/slurm-local.sh scripts/slurm-check.sh
#
# On a real cluster, run it alone, with TMPDIR on a file system that the nodes share.
set -euo pipefail

scripts=$(dirname "$0")
config=$scripts/../configs/examples/noise.toml
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${STUDY:-study}" "$config" --replicates 50 --out "$work/single" --quiet >/dev/null
merge=$("$scripts/slurm-submit.sh" "$config" 3 "$work/slurm" --replicates 50)

deadline=$((SECONDS + 600))
while [[ -n $(squeue --noheader --jobs="$merge") ]] && ((SECONDS < deadline)); do
    sleep 1
done

# Fit times differ from run to run, and the records hold them too.
if ! diff --recursive --brief --exclude='replicates*.jsonl' --exclude='times.*' \
    --exclude='shard-*' --exclude=logs "$work/single" "$work/slurm"; then
    tail -n 20 "$work"/slurm/logs/*.log >&2
    exit 1
fi
echo "3 shards on $(sbatch --version), merged, equal a single run"
