"""Runs that are killed, stopped, changed or damaged."""
import contextlib
import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from program import (INPUT, assert_same_results, command, members_done, ranks_of, results, start,
                     summary, thalweg, wait_until)

SMALL = [INPUT / "ensemble.ini", "--quiet"]
LONG_SOLVE = [*SMALL, "--channel.cells=2000", "--sweep.time.end=2000", "--twin.times=2000"]


def is_running(folder):
    return ": running" in subprocess.run(command("status", folder), capture_output=True,
                                         text=True).stdout


def saved_at(folder):
    try:
        return max(file.stat().st_mtime_ns for file in Path(folder, "checkpoint").glob("*-rank*")
                   if file.stat().st_size)
    except (ValueError, FileNotFoundError):
        return 0


@pytest.mark.parametrize("optimizer", ["gauss-newton", "tao", "descent"])
def test_killed_runs_resume_to_the_same_numbers(optimizer):
    # Every other member, the first among them, has an unstable step.
    words = ["invert", *SMALL, f"--inversion.optimizer={optimizer}", "--channel.cells=120",
             "--sweep.twin.seed=1..2", "--sweep.time.step=1, 0.02", "--checkpoint.interval=0",
             "--inversion.max_iterations=40"]
    thalweg(*words, "-o", "whole", status=1)
    assert summary("whole")[0]["status"] == "failed"
    assert "unstable" in summary("whole")[0]["message"]

    chance = random.Random(optimizer)
    partly_done = 0
    for _ in range(8):
        before = saved_at("killed")
        ranks = chance.choice([0, 2, 3])
        run = start(*words, "-o", "killed", ranks=ranks)
        wait_until(lambda: saved_at("killed") > before)
        time.sleep(chance.uniform(0, 0.1))
        for pid in [run.pid] + (ranks_of(run) if ranks else []):
            with contextlib.suppress(ProcessLookupError):  # MPICH's proxy may be quicker.
                os.kill(pid, signal.SIGKILL)
        assert run.wait() == -signal.SIGKILL
        partly_done += "is saved at iteration" in thalweg("status", "killed").stdout
    assert partly_done > 0 and members_done("killed") < 48

    for ranks in (2, 0):
        thalweg(*words, "-o", "killed", ranks=ranks, status=1)
        assert_same_results("whole", "killed")
    assert len(list(Path("killed/checkpoint").iterdir())) <= 3 + 2 * 3


@pytest.mark.parametrize("number, ranks", [(signal.SIGTERM, 0), (signal.SIGINT, 0),
                                           (signal.SIGUSR1, 0), (signal.SIGUSR1, 3)])
def test_a_signal_to_any_rank_stops_a_long_solve(number, ranks):
    run = start("invert", *LONG_SOLVE, "-o", "out", ranks=ranks)
    wait_until(lambda: is_running("out"))
    os.kill(ranks_of(run)[-1] if ranks else run.pid, number)
    assert run.wait(timeout=30) == 75  # The solve itself would take hours.
    assert run.stderr.read().count("stopped early") == 1
    assert "stopped" in thalweg("status", "out").stdout


def test_the_launcher_passes_a_warning_on():
    run = start("invert", *LONG_SOLVE, "-o", "out", ranks=2)
    wait_until(lambda: is_running("out"))
    run.send_signal(signal.SIGUSR1)
    assert run.wait(timeout=30) == 75


def test_the_wall_time_stops_a_run_and_a_second_job_is_kept_out():
    run = start("invert", *LONG_SOLVE, "-o", "out", "--wall-time", "00:00:12")
    wait_until(lambda: is_running("out"))
    second = thalweg("invert", *LONG_SOLVE, "-o", "out", "--fresh", "--wall-time", "00:00:30",
                     status=2)
    assert "another job is running" in second.stderr
    assert run.wait(timeout=30) == 75


def test_finished_members_can_be_read_during_a_run():
    run = start("invert", *SMALL, "--sweep.twin.seed=1..10000", "-o", "out")
    wait_until(lambda: members_done("out") > 0)
    thalweg("collect", "out")
    run.terminate()
    assert run.wait(timeout=30) == 75
    rows = summary("out")
    assert rows[0]["status"] == "converged" and rows[-1]["status"] == "pending"


def test_more_ranks_than_members_over_tcp():
    thalweg("invert", *SMALL, "--twin.noise=0.01", "--time.end=5", "-o", "alone")
    network = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo",
               "MPIR_CVAR_NOLOCAL": "1", "UCX_TLS": "self,tcp", "UCX_NET_DEVICES": "lo"}
    thalweg("invert", *SMALL, "--twin.noise=0.01", "--time.end=5", "-o", "tcp", ranks=4,
            env={**os.environ, **network})
    assert_same_results("alone", "tcp")


@pytest.mark.parametrize("optimizer", ["gauss-newton", "tao", "descent"])
def test_a_higher_limit_and_a_longer_sweep_keep_what_is_done(optimizer):
    words = ["invert", *SMALL, f"--inversion.optimizer={optimizer}"]
    longer = ["--inversion.max_iterations=9", "--sweep.time.end=2, 5, 10", "--sweep.twin.seed=1..2"]
    thalweg(*words, "--inversion.max_iterations=2", "-o", "grown")
    thalweg(*words, "--inversion.max_iterations=9", "-o", "grown")
    seconds = set(results("grown")["seconds"])
    thalweg(*words, *longer, "-o", "grown")
    assert seconds < set(results("grown")["seconds"])
    thalweg(*words, *longer, "-o", "direct")
    assert_same_results("direct", "grown")


def test_a_changed_meaning_is_refused_and_a_changed_spelling_is_not():
    Path("a.ini").write_text((INPUT / "ensemble.ini").read_text().split("[twin]")[0]
                             + "[time]\nend = 5\n[observations]\nfile = a.csv\n")
    Path("a.csv").write_text("x,t,u\n5,1,0.8\n12,2,1.1\n")
    words = ["invert", "a.ini", "-o", "out", "--sweep.channel.manning=0.02, 0.03"]
    thalweg(*words)
    Path("a.csv").write_text("t,x,velocity\n2,12.0,1.10\n1,5,0.8\n")
    thalweg(*words, "--time.end=5.0", "--checkpoint.interval=5")
    for change, named in [("--channel.cells=51", "channel.cells: '51' now, but '50'"),
                          ("--inversion.max_iterations=5", "only be raised"),
                          ("--scheme.dry_depth=1e-4", "scheme.dry_depth")]:
        assert named in thalweg(*words, change, status=2).stderr
    assert "channel.manning = 0.03" in thalweg(*words[:-1], "--sweep.channel.manning=0.02",
                                               status=2).stderr
    Path("a.csv").write_text("x,t,u\n5.001,1,0.8\n12,2,1.1\n")
    assert "'a.csv' has changed" in thalweg(*words, status=2).stderr
    Path("out/notes.txt").write_text("mine")
    Path("out/checkpoint/notes").write_text("mine")
    thalweg(*words, "--fresh")
    assert Path("out/notes.txt").exists() and Path("out/checkpoint/notes").exists()


def test_damage_costs_only_its_own_work():
    thalweg("invert", *SMALL, "-o", "out")
    before = results("out")
    for name in ("done-rank0", "manifest"):
        file = Path("out/checkpoint", name)
        data = bytearray(file.read_bytes())
        data[len(data) // 2] ^= 1
        file.write_bytes(data)
    assert "done-rank0 is damaged" in thalweg("invert", *SMALL, "-o", "out").stderr
    after = results("out")
    assert (before["seconds"] != after["seconds"]).sum() == 1
    assert (before["bed"] == after["bed"]).all()


def test_a_full_disk_leaves_the_checkpoint_good():
    def limited_to(size):
        return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    thalweg("invert", *SMALL, "-o", "whole")
    full = thalweg("invert", *SMALL, "-o", "out", status=1, preexec_fn=limited_to(20_000))
    assert "cannot write out/checkpoint/done-rank0" in full.stderr
    assert 0 < members_done("out") < 12
    thalweg("invert", *SMALL, "-o", "out")
    full = thalweg("invert", *SMALL, "-o", "out", status=1, preexec_fn=limited_to(20_000))
    assert "cannot write out/results.h5" in full.stderr
    assert_same_results("whole", "out")
