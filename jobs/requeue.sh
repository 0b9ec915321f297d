# shellcheck shell=bash
# Shared by the job scripts.

# Runs a command to its end, over as many time limits as it takes. SLURM sends USR1 to the script
# shortly before each limit; Thalweg then saves and exits with 75, and the job is requeued.
run_and_requeue() {
  local child='' status=0 warned=0
  # The command runs in the background, because bash only runs a trap between commands.
  trap 'warned=1; kill -USR1 "$child" 2>/dev/null || true' USR1
  "$@" &
  child=$!
  while true; do
    wait "$child" && status=0 || status=$?
    # A trap ends the wait too, with a status above 128.
    if ((status <= 128)) || ! kill -0 "$child" 2>/dev/null; then break; fi
  done

  # Above 128, the warning came before the ranks could listen. Cancelled jobs are not warned.
  if ((warned && (status == 75 || status > 128))); then
    # The last task of an array has the array's own id, which would requeue all its siblings.
    scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
  fi
  return "$status"
}
