# shellcheck shell=bash
# Shared by the job scripts.

# The last task of an array has the array's own id, which would stand for all its siblings.
job_id=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
job_child='' job_warned=0 job_terminated=0 job_interrupted=0
# Above 0 once --fresh and --retry have been obeyed. A second time, the one would discard the job's
# own work, and the other repeat its failures.
job_runs=${SLURM_RESTART_COUNT:-0}

# A dead rank must end the step, or the others wait for it until the time limit. Ranks that live
# exit together, so srun gives the rest this many seconds after the first. Killing them at once
# would replace an orderly 75, 1 or 2 with 137 whenever one is a moment late.
export SLURM_WAIT=${SLURM_WAIT:-15} SLURM_KILL_BAD_EXIT=0

job_say() {
  echo "thalweg job $job_id: $*" >&2
}

job_stop_child() {
  job_interrupted=1
  if [[ -n $job_child ]]; then kill -USR1 "$job_child" 2>/dev/null || true; fi
}
trap 'job_warned=1; job_stop_child' USR1
trap 'job_terminated=1; job_stop_child' TERM

# Prints the results folder of a command line.
job_results_folder() {
  local deck='' folder='' suffix=''
  while (($#)) && [[ $1 != invert ]]; do shift; done
  while shift && (($#)); do
    case $1 in
      --) break ;;
      -o | --output) shift && folder=${1:-} ;;
      --output=*) folder=${1#*=} ;;
      -o*) folder=${1#-o} ;;
      --wall-time | --shard) shift ;;
      --member) shift && suffix=-member-${1:-} ;;
      --member=*) suffix=-member-${1#*=} ;;
      -*) ;;
      *) deck=${1##*/} ;;
    esac
  done
  printf '%s\n' "${folder:-results/${deck%.*}$suffix}"
}

# Prints something that changes when the run in a folder advances.
job_progress() {
  # The first line says whether any job is running. Where only the launcher can start the program,
  # the sizes of the checkpoint's files must do.
  "${program:-thalweg}" status "$1" 2>/dev/null | sed 1d | grep . ||
    wc -c "$1"/checkpoint/* 2>/dev/null || true
}

# Notes in a file where this run stopped. Fails, and says why, if another run would be futile.
job_is_advancing() {
  local folder=$1 note=$2 now before='' repeats=0
  now=$(job_progress "$folder" | cksum)
  if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -f $note ]]; then read -r repeats before <"$note"; fi
  [[ $now == "$before" ]] || repeats=0
  if ((++repeats >= ${patience:-3})); then
    job_say "not requeued: no progress, as $repeats runs in a row have stopped at the same point." \
      "Starting up and one iteration must fit in a run; submit it again with a longer --time"
    return 1
  fi
  if ! { mkdir -p -- "$folder" && echo "$repeats $now" >"$note"; }; then
    job_say "not requeued: $note cannot be written"
    return 1
  fi
}

# Runs a command, and passes signals on to it.
job_run() {
  local status ticks=0
  # The command runs in the background, because bash only runs a trap between commands.
  job_interrupted=0
  "$@" &
  job_child=$!
  wait "$job_child" && status=0 || status=$?
  # A trap ends the wait too. Waiting again gives the command's own status.
  while ((job_interrupted)); do
    job_interrupted=0
    # A launcher drops a signal that comes before its ranks have started, so it is repeated.
    while kill -0 "$job_child" 2>/dev/null; do
      sleep 0.2 || true
      if ((++ticks % 25 == 0)); then kill -USR1 "$job_child" 2>/dev/null || true; fi
    done
    wait "$job_child" && status=0 || status=$?
  done
  job_child=''
  return "$status"
}

# Runs a command to its end, over as many time limits and preemptions as it takes. SLURM sends USR1
# to the script shortly before each limit, and TERM to the ranks alone when it preempts. Thalweg
# then saves and exits with 75, and the job is requeued.
run_and_requeue() {
  local word words=() status=0 folder note record reason=''
  for word in "$@"; do
    if [[ $word != --fresh && $word != --retry ]] || ((job_runs == 0)); then words+=("$word"); fi
  done
  folder=$(job_results_folder "$@")
  note=$folder/.job-$job_id

  # After a warning there is no time to start computing, but there is to write the results.
  if ((job_terminated || (job_warned && job_runs == ${SLURM_RESTART_COUNT:-0}))); then
    status=75
  else
    job_run "${words[@]}" || status=$?
  fi
  ((++job_runs))
  if ((status == 0)); then
    # A command that leaves the results to another is not the end of the job.
    [[ " $* " == *" --defer-results "* ]] || rm -f -- "$note"
    return 0
  fi

  # Only the controller knows a preemption from a cancellation, which may also follow a warning.
  record=$(scontrol show job "$job_id") || record=''
  if [[ $record =~ [[:space:]]JobState=([A-Z_]+) && ${BASH_REMATCH[1]} != RUNNING ]] ||
    { [[ -z $record ]] && ((job_terminated)); }; then
    job_say "ended by SLURM (cancelled, out of time, or already requeued); its work is saved"
    # The note stays only if SLURM is to run the job again.
    [[ $record =~ Reason=BeginTime|JobState=(PENDING|REQUEUE) ]] || rm -f -- "$note"
    return "$status"
  elif [[ $record =~ [[:space:]]PreemptTime=[0-9] ]]; then
    # Whatever the status: the TERM also ends mpirun's daemons, and mpirun then reports a failure.
    reason=preempted
  elif ((job_warned && (status == 75 || status > 128))); then
    # Above 128, the warning came before the ranks could listen.
    reason="near its time limit"
  elif ((status == 75)); then
    job_say "stopped by --wall-time or a signal; submit the same command again to resume"
  elif ((status > 128)); then
    job_say "a rank has died or was killed (status $status; out of memory?);" \
      "submit the same command again to resume"
  else
    job_say "failed with status $status, for the reason above"
  fi

  if [[ -n $reason ]] && job_is_advancing "$folder" "$note"; then
    # Looking at the progress takes a moment, in which the job may have been cancelled.
    if [[ $(scontrol show job "$job_id") =~ [[:space:]]JobState=(CANCELLED|COMPLETING) ]]; then
      job_say "ended by SLURM meanwhile; its work is saved"
    else
      job_say "$reason; requeueing"
      if scontrol requeue "$job_id"; then return "$status"; fi
      job_say "SLURM did not requeue the job; submit the same command again to resume"
    fi
  fi
  rm -f -- "$note"
  return "$status"
}

# Shrinks the job to the node that runs this script. Sites may forbid that.
free_other_nodes() {
  ((${SLURM_JOB_NUM_NODES:-1} > 1)) || return 0
  local scratch
  # scontrol leaves two scripts in the folder that it runs in.
  if scratch=$(mktemp -d) && (cd "$scratch" && scontrol update JobId="$job_id" NumNodes=1 >/dev/null); then
    job_say "the members are done; keeping one node to write the results"
  else
    job_say "the job could not shrink; keeping all nodes while the results are written"
  fi
  rm -rf -- "$scratch"
}
