#!/usr/bin/env bash
# An ensemble as a job array, for queues that favour small jobs.
#   sbatch array.sbatch DECK [options of thalweg invert]
# Task I of N runs every Nth member, and the last task to finish writes the one result. The task
# ids must have no gaps. To finish a broken array, submit it again whole.
#SBATCH --job-name=thalweg-array
#SBATCH --array=0-15
#SBATCH --ntasks=1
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

shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT
run_and_requeue "${launcher[@]}" "$program" invert --shard "$shard" "$@"
