#!/usr/bin/env bash
# One fit of a whole basin, of up to about 10,000 cells. It requeues itself until it is done.
#   sbatch basin.sbatch DECK [options of thalweg invert]
# Further ranks gain little. "thalweg check DECK" says how much memory a larger basin needs.
#SBATCH --job-name=thalweg-basin
#SBATCH --ntasks=1
#SBATCH --mem=4G
#SBATCH --time=00:30:00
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
