#!/usr/bin/env bash
# One long inversion, which requeues itself until it is done.
#   sbatch single.sbatch DECK [options of thalweg invert]
# "thalweg check DECK" says how much memory to ask for. An iteration must fit in the time limit.
#SBATCH --job-name=thalweg-single
#SBATCH --ntasks=1
#SBATCH --time=24:00:00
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

run_and_requeue "${launcher[@]}" "$program" invert "$@"
