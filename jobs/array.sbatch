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

# SLURM runs a copy of this script; its two helpers are beside the original. Its path may have
# spaces, and the arguments may follow it, so words are added until they name it.
submitted=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p')
submitted="${submitted%%$'\n'*} " path=''
until [[ -z $submitted || (-f ${path% } && -f ${path%/*}/requeue.sh) ]]; do
  path+="${submitted%% *} " submitted=${submitted#* }
done
here=${path%/*}
[[ -f $here/requeue.sh ]] || here=$SLURM_SUBMIT_DIR
# shellcheck source=jobs/requeue.sh
source "$here/requeue.sh"
# shellcheck source=jobs/site.sh
source "$here/site.sh"

shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT
run_and_requeue "${launcher[@]}" "$program" invert --shard "$shard" "$@"
