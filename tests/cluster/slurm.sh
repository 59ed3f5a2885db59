#!/usr/bin/env bash
# Build Fig. 5 through a real single-node Slurm, change it, and build it again. Each table must
# equal that of a local build.
#
# Run it as root, with Debian's slurmctld, slurmd, slurm-client, munge and iproute2, and with
# dwpt's `slurm` extra installed for $PYTHON (by default, the project's .venv).
set -euo pipefail

# The daemons listen on every address. In these namespaces there is only loopback, the mounts are
# private, and no process outlives the script.
if [[ "${1:-}" != inside ]]; then
    exec unshare --net --mount --pid --fork --mount-proc --uts bash "$0" inside
fi

root=$(cd "$(dirname "$0")/../.." && pwd)
python=${PYTHON:-$root/.venv/bin/python}
work=$(mktemp -d)
daemons=()
stop() {
    kill "${daemons[@]}" 2> /dev/null || true
    wait
    echo "Stopped the daemons. Their logs and both builds are in $work."
}
trap stop EXIT

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm's name look-up needs an address besides 127.0.0.1

# The plugin clears SLURM_CONF, so the config must be in its usual place.
mkdir -p "$work"/{etc,state,spool,local,cluster}
mount --bind "$work/etc" /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/munge
cat > /etc/slurm/slurm.conf << EOF
ClusterName=dwpt
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=300
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
EOF

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --seed-file "$work/munge.seed" \
    2> "$work/munged.log" &
daemons+=($!)
until_true() {
    for _ in {1..60}; do "$@" > /dev/null 2>&1 && return; sleep 0.5; done
    echo "Timed out waiting for: $*" >&2
    return 1
}
until_true munge --no-input
slurmctld -D 2> "$work/slurmctld.log" &
daemons+=($!)
slurmd -D 2> "$work/slurmd.log" &
daemons+=($!)
node_is_idle() { [[ $(sinfo --noheader --format %T) == idle ]]; }
until_true node_is_idle

build=("$python" -m snakemake figures/fig5.pdf --snakefile "$root/Snakefile")
# With no accounting database there is no account, and only squeue knows how a job ended.
slurm=(--profile "$root/profiles/slurm" --slurm-no-account --slurm-status-command squeue
    --slurm-init-seconds-before-status-checks 5)
compare() { # the number of jobs so far, and then further options
    (cd "$work/local" && "${build[@]}" --cores 2 "${@:2}")
    (cd "$work/cluster" && "${build[@]}" "${slurm[@]}" "${@:2}" --config draws_per_job=250)
    squeue --states all --format '%.5i %.10T %.10m %.10l %k'
    completed=$(squeue --noheader --states completed | wc -l)
    [[ $completed -eq $1 ]]
    cmp "$work/local/figures/fig5.csv" "$work/cluster/figures/fig5.csv"
}
compare 6 # four solves, one collect and one plot

# The figure is now out of date. It keeps a series, and gains a measure and a scheme of the user's.
for place in local cluster; do
    cp "$root"/benchmarks/stages/{mine.py,measure.yaml} "$work/$place"
    cat >> "$work/$place/measure.yaml" << EOF
figures:
  fig5:
    y: relay_gain
    series: [{scheme: zf}, {scheme: "mine.py:design", batch: true, fit_powers: true}]
EOF
done
compare 14 --configfile measure.yaml # two solves, four measures, one collect and one plot
echo "Slurm completed $completed jobs, and its tables equal the local ones byte for byte."
