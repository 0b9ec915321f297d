#!/usr/bin/env bash
# One long inversion on one core, which requeues itself until it is done.
#   sbatch single.sbatch DECK [options of thalweg invert]
# "thalweg check DECK" says how much memory to ask for. An iteration must fit in the time limit.
#SBATCH --job-name=thalweg-single
#SBATCH --ntasks=1
#SBATCH --time=24:00:00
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
