#!/usr/bin/env bash
# An ensemble on several nodes, which requeues itself until it is done.
#   sbatch ensemble.sbatch DECK [options of thalweg invert]
# Use one rank per core. Leave out --fresh: every requeued run would start over.
#SBATCH --job-name=thalweg-ensemble
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# SLURM runs a copy of this script; its two helpers are beside the original.
submitted=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
here=$(dirname "${submitted%%.sbatch*}")
# shellcheck source=jobs/site.sh
source "$here/site.sh"
# shellcheck source=jobs/requeue.sh
source "$here/requeue.sh"

run_and_requeue "${launcher[@]}" "$program" invert "$@"
