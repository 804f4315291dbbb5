#!/usr/bin/env bash
# Runs one shard of a sweep in each task of a Slurm array, and then merges them:
#
#   job=$(sbatch --parsable --array=1-16 scripts/slurm-array.sh run sweep.toml runs/sweep 16)
#   sbatch --dependency=afterok:$job --kill-on-invalid-dep=yes scripts/slurm-array.sh merge runs/sweep
#
# Shards go to runs/sweep.shards/, which every node must see. Submit a task again to go on from
# where it stopped. A merge replaces an earlier merge of these shards, and other results only with
# --overwrite. Set ICFR if the program is not on the PATH.
#
#SBATCH --job-name=icfr
#SBATCH --cpus-per-task=4
#SBATCH --mem=6G
#SBATCH --time=04:00:00
#SBATCH --requeue
# Or else a merge whose shards did not all finish would wait in the queue for ever.
#SBATCH --kill-on-invalid-dep=yes
# On SIGTERM icfr saves its seeds and exits with 130. This sends it a minute before the time limit.
#SBATCH --signal=B:TERM@60
set -euo pipefail
icfr="${ICFR:-icfr}"

usage() {
    echo "usage: slurm-array.sh run CONFIG OUT SHARDS, or slurm-array.sh merge OUT [--overwrite]" >&2
    exit 2
}

case "${1:-} $#" in
"run 4")
    config="$2" out="${3%/}" shards="$4"
    # The count is an argument because the array's size changes when only some tasks are repeated.
    index="${SLURM_ARRAY_TASK_ID:?is not set; submit with --array=1-$shards}"
    # With exec, the signal to the batch shell reaches icfr itself.
    exec "$icfr" run "$config" --shard "$index/$shards" --out "$out.shards/$index-of-$shards" \
        --threads "${SLURM_CPUS_PER_TASK:-1}" --resume
    ;;
"merge 2" | "merge 3")
    [[ $# == 2 || $3 == --overwrite ]] || usage
    out="${2%/}"
    merge=("$icfr" merge "$out.shards"/*-of-* --out "$out")
    # Slurm requeues a job with the same arguments, so the first attempt records that OUT is ours.
    claim="$out.shards/merged"
    if [[ -d "$out.shards" && ($# == 3 || ! -e "$out/manifest.json") ]]; then
        touch "$claim"
    fi
    [[ ! -e "$claim" ]] || merge+=(--overwrite)
    exec "${merge[@]}"
    ;;
*)
    usage
    ;;
esac
