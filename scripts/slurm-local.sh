#!/usr/bin/env bash
# Runs a command with a private one-node Slurm on loopback, then stops and removes that Slurm.
#
#   scripts/slurm-local.sh COMMAND [ARGUMENT...]
#
# Needs root and Debian's slurm-wlm. It neither reads nor changes the system's Slurm or MUNGE setup.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
    echo "$0: $*" >&2
    exit 1
}

[[ $# -gt 0 ]] || fail "give a command to run, such as scripts/slurm-check.sh"
[[ $EUID -eq 0 ]] || fail "slurmd must run as root"
for program in munged mungekey slurmctld slurmd sbatch; do
    command -v "$program" >/dev/null || fail "$program is missing: apt-get install slurm-wlm"
done

# The daemons listen on the address of the host's name, and cannot be told another.
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
if [[ $address != 127.* ]]; then
    if [[ $host == localhost ]] || ! unshare --uts true; then
        fail "$(hostname) is ${address:-unknown}, not loopback: map it to 127.0.0.1 in /etc/hosts"
    fi
    # Only this script and its children see the other name.
    exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$0" "$@"
fi

state=$(mktemp -d)
chmod 755 "$state"
daemons=()
stop() {
    scancel --quiet --user=root 2>/dev/null || true
    for _ in {1..20}; do
        [[ -n $(squeue --noheader 2>/dev/null) ]] || break
        sleep 0.5
    done
    for daemon in ${daemons[@]+"${daemons[@]}"}; do
        kill "$daemon" 2>/dev/null || true
        wait "$daemon" || true
    done
    rm -rf "$state"
}

# cred_expire is also how long a requeued job waits.
port=${SLURM_LOCAL_PORT:-16817}
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=local
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
MessageTimeout=10
KillWait=5
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket,cred_expire=10
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=$address CPUs=$(($(nproc) > 2 ? $(nproc) : 2))
PartitionName=local Nodes=$host Default=YES
END
trap stop EXIT
trap 'exit 1' INT TERM

# Starts a daemon, which will be stopped before those that were started earlier.
start() {
    "$@" >"$state/$1.log" 2>&1 &
    daemons=("$!" ${daemons[@]+"${daemons[@]}"})
}

# Waits for a condition, and shows the daemons' logs if it never holds.
await() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        if ((SECONDS > deadline)); then
            tail -n 20 "$state"/*.log >&2
            fail "Slurm did not start"
        fi
        sleep 0.2
    done
}

node_is_idle() {
    [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]
}

mkdir "$state/controller" "$state/node"
mungekey --create --keyfile="$state/munge.key"
start munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed"
await test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D -N "$host"
await node_is_idle

"$@"
