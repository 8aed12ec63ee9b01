#!/usr/bin/env bash
# Starts a one-node Slurm cluster on loopback, runs a sweep through `cachewave submit`, compares the
# result with a plain run's, and stops what it started. Needs root, and installs Debian's packages.
# Usage: check.sh CACHEWAVE
set -euo pipefail
cachewave=$(realpath "$1")

if [ "$(command -v slurmctld slurmd sbatch munged | wc -l)" != 4 ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurmctld slurmd slurm-client munge >/dev/null
fi

cluster=$(mktemp -d)
daemons=()
stop() {
    local status=$?
    [ "$status" = 0 ] || tail -n 20 "$cluster"/*.log "$cluster"/*/*.shards/*.log >&2 || true
    scancel --user "$(id -un)" 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$cluster"
}
trap stop EXIT

# Waits up to two minutes for a command to succeed.
await() {
    for _ in $(seq 240); do
        "$@" 2>/dev/null && return
        sleep 0.5
    done
    echo "Gave up waiting for: $*" >&2
    return 1
}

chmod 755 "$cluster"
mkdir "$cluster/state" "$cluster/spool"
(umask 077 && head -c 1024 /dev/urandom >"$cluster/munge.key")
export SLURM_CONF="$cluster/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$cluster/munge.socket
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=short Nodes=localhost State=UP
CONF

# With NoInAddrAny, Slurm listens on the address of the host's name. In a name space of their own,
# the daemons have the name localhost.
on_loopback() { exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"; }

munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
    --pid-file="$cluster/munged.pid" --seed-file="$cluster/munged.seed" 2>"$cluster/munged.log" &
daemons+=($!)
await test -S "$cluster/munge.socket"
on_loopback slurmctld -D >"$cluster/slurmctld.log" 2>&1 &
daemons+=($!)
on_loopback slurmd -D -N localhost >"$cluster/slurmd.log" 2>&1 &
daemons+=($!)
is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }
await is_idle

folder="$cluster/Ada's sweep 100%"
mkdir "$folder"
cd "$folder"
"$cachewave" new -q "my \"ring\"" --from failover
sweep=("my \"ring\".toml" --seed 5 --set 'sweep.cache.eviction=["lru", "fifo"]')
"$cachewave" submit "${sweep[@]}" --shards 3 --out merged -- --partition=short --time=5 --quiet --array=1-3%2
"$cachewave" run "${sweep[@]}" --quiet --out plain
is_done() { local jobs; jobs=$(squeue --noheader) && [ -z "$jobs" ]; }
await is_done

for file in results.json summary.csv runs.csv nodes.csv links.csv; do
    cmp "plain/$file" "merged/$file"
done
test -s merged.shards/shard-3.log
echo "The sweep on Slurm gave the bytes of the plain run."
