#!/usr/bin/env bash
# Run a grid on a real one-node SLURM and check that its numbers equal a local run's.
#
# The daemons bind every address, so they live in network, mount and process namespaces of their own: they
# can reach nothing but loopback, and they all end when this script does.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

if [ "${1:-}" != inside ]; then
    [ "$(id -u)" = 0 ] || { echo "error: this starts SLURM's daemons, so run it as root" >&2; exit 1; }
    if ! type slurmctld slurmd sbatch munged ip >/dev/null 2>&1; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurmctld slurmd slurm-client munge iproute2
    fi
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    unshare --net --mount --pid --fork --kill-child --mount-proc "$0" inside "$work"
    exit
fi

work=$2
chmod 755 "$work"
mkdir "$work"/{etc,state,spool,munge}
ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-up fails while 127.0.0.1 is the only address

head -c 1024 /dev/urandom >"$work/munge/key"
chmod 600 "$work/munge/key"
munged --force --key-file="$work/munge/key" --socket="$work/munge/socket" --pid-file="$work/munge/pid" \
    --log-file="$work/munge/log" --seed-file="$work/munge/seed"

cat >"$work/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge/socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
# The executor plugin clears SLURM_CONF, so the config has to be in SLURM's default folder.
mount --bind "$work/etc" /etc/slurm
slurmctld
slurmd
for _ in $(seq 30); do [ "$(sinfo --noheader --format=%t)" = idle ] && break || sleep 1; done

timeout 900 python "$here/compare.py" "$work"
scontrol shutdown
