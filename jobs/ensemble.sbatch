#!/usr/bin/env bash
# An ensemble on several nodes, which requeues itself until it is done.
#   sbatch ensemble.sbatch DECK [options of thalweg invert]
# Use one rank per core. The job gives up all nodes but one before it writes the results.
#SBATCH --job-name=thalweg-ensemble
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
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

# A program that is older, or that only the launcher can start, writes its results from the ranks.
if [[ $("$program" --help 2>/dev/null) != *--defer-results* ]]; then
  run_and_requeue "${launcher[@]}" "$program" invert "$@"
  exit
fi

run_and_requeue "${launcher[@]}" "$program" invert --defer-results "$@"
free_other_nodes
run_and_requeue "$program" invert "$@"
