"""The shipped job scripts, on a private SLURM."""
import contextlib
import os
import pty
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from program import (DATA, INPUT, PROGRAM, ROOT, assert_same_results, is_mpich, members_done,
                     needs_data, table, thalweg, wait_until, write_deck)

JOBS = ROOT / "jobs"
LAUNCHERS = ["srun --mpi=pmix", "mpirun"]
TWO_NODES = ["--nodes=2", "--ntasks-per-node=1"]

# Long enough that a signal finds it running, also on a fast machine.
STUDY = [INPUT / "ensemble.ini", "--sweep.twin.seed=1..30"]
SMALL = [INPUT / "ensemble.ini"]


@pytest.fixture(scope="module")
def cluster():
    if is_mpich():
        pytest.skip("these tests start the ranks in Open MPI's ways")
    script = ROOT / "scripts" / "private-slurm"
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        started = subprocess.run([script, "start", folder], capture_output=True, text=True)
        if started.returncode == 77:
            pytest.skip(started.stderr.strip())
        assert started.returncode == 0, started.stderr
        environment = {**os.environ, "SLURM_CONF": f"{folder}/slurm.conf", "THALWEG": PROGRAM,
                       "OMPI_MCA_btl": "self,vader,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}

        def call(*words, **variables):
            return subprocess.run(list(map(str, words)), env={**environment, **variables},
                                  check=True, capture_output=True, text=True).stdout.strip()

        call.environment = environment
        try:
            yield call
        finally:
            call(script, "stop", folder)


@pytest.fixture
def slurm(cluster):
    yield cluster
    cluster("scancel", "--user=root")
    signal_ranks(signal.SIGCONT)
    wait_until(lambda: not cluster("squeue", "-h"), seconds=120)
    print(log())


@pytest.fixture
def watched():
    """The program, behind a script that notes each rank's process id."""
    Path("ranks").mkdir()
    return script("watched", f"""
        rank=${{OMPI_COMM_WORLD_RANK:-$PMIX_RANK}}
        if [[ $rank ]]; then ln -sfn $$ ranks/$rank; fi
        exec {shlex.quote(PROGRAM)} "$@"
        """)


def script(name, text):
    path = Path(name).resolve()
    path.write_text("#!/usr/bin/env bash" + text)
    path.chmod(0o755)
    return str(path)


def signal_ranks(number, rank=None):
    """Signals the ranks of `watched` that still run, and says how many there were."""
    count = 0
    for link in Path("ranks").glob("*"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            pid = int(os.readlink(link))
            if rank in (None, int(link.name)) and Path(f"/proc/{pid}/cwd").samefile("."):
                os.kill(pid, number)
                count += 1
    return count


def crawl_until(condition):
    """Lets the ranks run only now and then, so that a small study outlasts SLURM's delays."""
    deadline = time.monotonic() + 180
    while True:
        signal_ranks(signal.SIGSTOP)
        time.sleep(1)
        met = condition()
        signal_ranks(signal.SIGCONT)
        if met:
            return
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def log():
    return "".join(path.read_text() for path in sorted(Path().glob("slurm-*.out")))


def state(slurm, job):
    return slurm("squeue", "-h", "--states=all", "-j", job, "-o", "%T")


def release(slurm, job):
    """Starts a job again as soon as it has been requeued."""
    wait_until(lambda: state(slurm, job) not in ("RUNNING", "COMPLETING"), seconds=120)
    assert state(slurm, job) == "PENDING"
    # SLURM would wait two minutes. With no wait at all, the node takes the job for its old self.
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+3")


def assert_ends(slurm, job, *facts):
    wait_until(lambda: not slurm("squeue", "-h"), seconds=300)
    record = slurm("scontrol", "show", "job", job)
    assert set(facts) <= set(record.split()), record


def preempt(slurm):
    slurm("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--output=/dev/null",
          "--wrap=true")


def submit(slurm, options, *words, script=JOBS / "ensemble.sbatch", **variables):
    return slurm("sbatch", "--parsable", *options, script, *words, **variables)


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    folder = tmp_path_factory.mktemp("direct")
    thalweg("invert", *STUDY, "-o", folder)
    return folder


def interrupt_and_finish(slurm, job, has_begun):
    """Sends the warning that precedes a time limit, and sees the job through."""
    wait_until(has_begun)
    slurm("scancel", "--batch", "--signal=USR1", job)
    release(slurm, job)
    assert_ends(slurm, job, "Restarts=1", "JobState=COMPLETED")


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_an_ensemble_is_requeued_and_finishes_with_the_same_numbers(slurm, direct, launcher):
    job = slurm("sbatch", "--parsable", "--nodes=1", "--ntasks-per-node=2",
                ROOT / "jobs" / "ensemble.sbatch", *STUDY, "-o", "out", THALWEG_LAUNCHER=launcher)
    interrupt_and_finish(slurm, job, lambda: members_done("out") > 0)
    assert_same_results(direct, "out")


def test_an_array_merges_into_the_single_jobs_result(slurm, direct):
    job = slurm("sbatch", "--parsable", "--array=0-2", ROOT / "jobs" / "array.sbatch", *STUDY,
                "-o", "out")
    last = Path("out/checkpoint/done-shard2-rank0")
    interrupt_and_finish(slurm, f"{job}_2", lambda: last.exists() and last.stat().st_size > 0)
    assert "Restarts=0" in slurm("scontrol", "show", "job", f"{job}_0")
    assert_same_results(direct, "out")


def test_one_long_inversion_is_requeued(slurm):
    words = [INPUT / "paper4.ini", "--checkpoint.interval=0.1"]
    job = slurm("sbatch", "--parsable", ROOT / "jobs" / "single.sbatch", *words, "-o", "out")
    interrupt_and_finish(slurm, job, Path("out/checkpoint/running-rank0").exists)
    thalweg("invert", *words, "-o", "direct")
    assert_same_results("direct", "out")


@needs_data
def test_hamburg_on_two_nodes_outlasts_a_preemption_and_a_time_limit(slurm, watched):
    gauges = table(DATA / "hamburg" / "gauges.csv")
    np.savetxt("wave.csv", gauges[gauges["x"] == 1.5][["t", "w"]], delimiter=",", header="t,level",
               comments="")
    np.savetxt("gauges.csv", gauges[gauges["x"] > 1.5], delimiter=",", header="x,t,w", comments="")
    deck = write_deck(
        channel={"x_min": 1.5, "x_max": 15, "cells": 30}, initial={"level": 0.3},
        left={"type": "level", "level": "wave.csv"}, right={"type": "wall"}, time={"end": 10},
        observations={"file": "gauges.csv"},
        sweep={"channel.manning": ", ".join(f"{0.008 + 2e-5 * i:.5f}" for i in range(300))})
    job = submit(slurm, TWO_NODES, deck, THALWEG=watched)
    out = "results/deck"

    wait_until(lambda: members_done(out) > 0)
    preempt(slurm)
    crawl_until(lambda: "preempted; requeueing" in log())
    done = members_done(out)
    release(slurm, job)

    wait_until(lambda: members_done(out) > done)
    assert slurm("squeue", "-h", "-j", job, "-o", "%N") == "node[1-2]"
    # That leaves less than two minutes, so SLURM sends its warning when it next looks.
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    crawl_until(lambda: "near its time limit; requeueing" in log())
    wait_until(lambda: state(slurm, job) == "PENDING")
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    release(slurm, job)

    assert_ends(slurm, job, "Restarts=2", "JobState=COMPLETED")
    thalweg("invert", deck, "-o", "direct")
    assert_same_results("direct", out)
    assert not list(Path(out).glob(".job*"))


def test_a_preempted_mpirun_is_requeued_and_does_not_start_afresh(slurm, direct, watched):
    job = submit(slurm, TWO_NODES, *STUDY, "--fresh", "--output=out", THALWEG=watched,
                 THALWEG_LAUNCHER="mpirun")
    wait_until(lambda: members_done("out") > 0)
    preempt(slurm)
    crawl_until(lambda: "preempted; requeueing" in log())
    # A second name keeps the file from being mistaken for a new one in its place.
    os.link("out/checkpoint/done-rank0", "first")
    release(slurm, job)
    assert_ends(slurm, job, "Restarts=1", "JobState=COMPLETED")
    assert Path("first").samefile("out/checkpoint/done-rank0")
    assert_same_results(direct, "out")


@pytest.mark.parametrize("way", [*LAUNCHERS, "plain srun"])
def test_a_dead_rank_ends_the_job_and_the_same_command_finishes(slurm, direct, watched, way):
    def start():
        if way == "plain srun":
            plain = script("plain.sbatch", '\nsrun --mpi=pmix "$THALWEG" invert "$@"')
            return submit(slurm, TWO_NODES, *STUDY, "-o", "out", script=plain, THALWEG=watched)
        return submit(slurm, TWO_NODES, *STUDY, "-o", "out", THALWEG=watched, THALWEG_LAUNCHER=way)

    job = start()
    wait_until(lambda: members_done("out") > 0)
    assert signal_ranks(signal.SIGKILL, rank=1) == 1
    wait_until(lambda: state(slurm, job) != "RUNNING", seconds=30)
    assert_ends(slurm, job, "Restarts=0", "JobState=FAILED")
    assert "has died" in log()
    assert_ends(slurm, start(), "JobState=COMPLETED")
    assert_same_results(direct, "out")


@pytest.mark.parametrize("status", [1, 2, 75])
def test_a_rank_that_exits_late_does_not_change_the_status(slurm, status):
    late = script("late", f"\nsleep $((SLURM_PROCID * 2)); exit {status}")
    job = submit(slurm, TWO_NODES, "deck.ini", THALWEG=late, SLURM_KILL_BAD_EXIT="1")
    assert_ends(slurm, job, "Restarts=0", f"ExitCode={status}:0")
    assert f"thalweg job {job}: " in log()


@pytest.mark.parametrize("tasks", [1, 2])
@pytest.mark.parametrize("mpi", ["none", "pmix"])
def test_commands_work_twice_in_an_interactive_shell(slurm, mpi, tasks):
    once = "".join(f"{shlex.join(map(str, [PROGRAM, *words]))} >>log 2>&1; echo $? >>statuses\n"
                   for words in (["check", *SMALL], ["invert", *SMALL, "--fresh", "-o", "out"]))
    keyboard, terminal = pty.openpty()
    options = [f"--ntasks={tasks}"] + ["--mpi=pmix"] * (mpi == "pmix")
    variables = {**slurm.environment, "PS1": "$(touch ready)", "HISTFILE": ""}
    with subprocess.Popen(["srun", *options, "--pty", "bash", "--norc"], stdin=terminal,
                          stdout=terminal, stderr=terminal, start_new_session=True,
                          env=variables) as run:
        try:
            wait_until(Path("ready").exists)
            os.write(keyboard, (2 * once + "exit\n").encode())
            run.wait(timeout=120)
        finally:
            run.kill()
            os.close(keyboard)
            os.close(terminal)
    assert Path("statuses").read_text().split() == ["0"] * 4, Path("log").read_text()
    assert members_done("out") == 12


@pytest.mark.parametrize("warned", [False, True])
def test_a_cancelled_job_stays_cancelled(slurm, watched, warned):
    job = submit(slurm, TWO_NODES, *STUDY, "-o", "out", THALWEG=watched)
    wait_until(lambda: members_done("out") > 0)
    if warned:
        # Held still, the ranks cannot act on the warning before the cancellation wakes them.
        signal_ranks(signal.SIGSTOP)
        slurm("scancel", "--batch", "--signal=USR1", job)
    slurm("scancel", job)
    assert_ends(slurm, job, "Restarts=0", "JobState=CANCELLED")
    assert "requeueing" not in log()


def old_site(folder):
    """A copy of the scripts, with a site.sh that sets the program and the launcher alone."""
    shutil.copytree(JOBS, folder)
    Path(folder, "site.sh").write_text(
        f"program={shlex.quote(PROGRAM)}\nlauncher=(srun --mpi=pmix)\n")
    return Path(folder)


def test_a_job_without_progress_gives_up_and_says_why(slurm):
    # One iteration on so many cells takes far longer than each run is given.
    job = submit(slurm, [], *SMALL, "--channel.cells=20000", "--twin.gauges=10", "-oout",
                 script=old_site("jobs") / "single.sbatch")
    for run in range(3):
        if run:
            release(slurm, job)
        wait_until(lambda: slurm("squeue", "-h", "--steps", "-o", "%j").count("thalweg")
                   and Path("out/checkpoint/manifest").exists())
        slurm("scancel", "--batch", "--signal=USR1", job)
    assert_ends(slurm, job, "Restarts=2", "JobState=FAILED")
    assert "not requeued: no progress" in log()


def test_a_script_that_only_calls_run_and_requeue_is_requeued(slurm, direct):
    old_site("jobs")
    own = script("own.sbatch", """
        set -euo pipefail
        source jobs/site.sh
        source jobs/requeue.sh
        run_and_requeue "${launcher[@]}" "$program" invert "$@"
        """)
    job = submit(slurm, ["--ntasks=2"], *STUDY, "-o", "out", script=own)
    interrupt_and_finish(slurm, job, lambda: members_done("out") > 0)
    assert_same_results(direct, "out")


@pytest.mark.parametrize("name, options", [
    ("ensemble", TWO_NODES), ("array", ["--array=0-1"]), ("single", []),
    ("basin", ["--mem=0"])])
def test_helpers_are_found_whatever_the_variables_paths_and_arguments(slurm, name, options):
    folder = old_site("my  jobs.sbatch [x]")
    Path("my").touch()
    out = "a b/Command=/c.sbatch d"
    job = submit(slurm, options, *SMALL, "-o", out, script=folder / f"{name}.sbatch",
                 SQUEUE_STATES="PENDING", SQUEUE_PARTITION="urgent", SQUEUE_NAMES="other",
                 SQUEUE_FORMAT2="JobID", SQUEUE_ARRAY="1")
    assert_ends(slurm, job, "JobState=COMPLETED")
    assert Path(out, "results.h5").exists() and members_done(out) == 12


def test_results_are_written_on_one_node_also_after_a_requeue_there(slurm):
    # The first lone run stands still until the warning ends it.
    noting = script("noting", f"""
        if [[ $1 == invert && $2 != --defer-results ]]; then
          echo "$(squeue -h -j $SLURM_JOB_ID -o %D) $(ls out)" >>seen
          [[ $SLURM_RESTART_COUNT ]] || exec sleep 300
        fi
        exec {shlex.quote(PROGRAM)} "$@"
        """)
    job = submit(slurm, ["--nodes=2", "--ntasks-per-node=2"], *SMALL, "-o", "out", THALWEG=noting)
    interrupt_and_finish(slurm, job, Path("seen").exists)
    assert Path("seen").read_text().splitlines() == ["1 checkpoint"] * 2
    assert not list(Path().glob("slurm_job_*"))
    assert log().count("Results are in out") == 1
    thalweg("invert", *SMALL, "-o", "direct")
    assert_same_results("direct", "out")


def test_a_site_that_forbids_shrinking_still_gets_results_and_the_status(slurm):
    Path("bin").mkdir()
    script("bin/scontrol", f'\n[[ $1 != update ]] && exec {shutil.which("scontrol")} "$@"')
    # The members with the flood fail.
    job = submit(slurm, TWO_NODES, *SMALL, "--sweep.initial.discharge=1.5, 1e200", "-o", "out",
                 PATH=f"{Path('bin').resolve()}:{os.environ['PATH']}")
    assert_ends(slurm, job, "Restarts=0", "ExitCode=1:0")
    assert "could not shrink" in log() and Path("out/summary.csv").exists()
