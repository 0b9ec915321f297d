"""The shipped job scripts, on a private SLURM."""
import os
import subprocess
import tempfile
from pathlib import Path

import pytest
from program import (INPUT, PROGRAM, ROOT, assert_same_results, members_done, thalweg, wait_until)

# Long enough that a signal finds it running, also on a fast machine.
STUDY = [INPUT / "ensemble.ini", "--sweep.twin.seed=1..60"]


@pytest.fixture(scope="module")
def slurm():
    script = ROOT / "scripts" / "private-slurm"
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        started = subprocess.run([script, "start", folder], capture_output=True, text=True)
        if started.returncode == 77:
            pytest.skip(started.stderr.strip())
        assert started.returncode == 0, started.stderr
        environment = {**os.environ, "SLURM_CONF": f"{folder}/slurm.conf", "THALWEG": PROGRAM}

        def call(*words, **variables):
            return subprocess.run(list(map(str, words)), env={**environment, **variables},
                                  check=True, capture_output=True, text=True).stdout.strip()

        try:
            yield call
        finally:
            call("scancel", "--partition=private")
            call(script, "stop", folder)


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    folder = tmp_path_factory.mktemp("direct")
    thalweg("invert", *STUDY, "-o", folder)
    return folder


def interrupt_and_finish(slurm, job, has_begun):
    """Sends the warning that precedes a time limit, and sees the job through."""
    wait_until(has_begun)
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: slurm("squeue", "-h", "-j", job, "-o", "%T") == "PENDING")
    # SLURM would wait two minutes. With no wait at all, the node takes the job for its old self.
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+3")
    wait_until(lambda: not slurm("squeue", "-h"), seconds=300)
    record = slurm("scontrol", "show", "job", job)
    assert "Restarts=1" in record and "JobState=COMPLETED" in record, record


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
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
