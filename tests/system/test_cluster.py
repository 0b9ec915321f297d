"""What a cluster does to a run: its network, its crowded nodes and its file systems.

With THALWEG_SOAK=1, the tests of races repeat many times more.
"""
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from program import (INPUT, PROGRAM, ROOT, assert_same_results, command, is_mpich, members_done,
                     ranks_of, results, start, thalweg, wait_until, write_deck)

SOAK = "THALWEG_SOAK" in os.environ
STUDY = ["invert", INPUT / "ensemble.ini", "--quiet"]
TINY = [*STUDY, "--channel.cells=6", "--time.end=1", "--twin.noise=0.01", "--channel.bed=0",
        "--inversion.max_iterations=1"]
UCX = {"OMPI_MCA_pml": "ucx", "OMPI_MCA_pml_ucx_tls": "any", "OMPI_MCA_pml_ucx_devices": "any",
       "OMPI_MCA_btl": "self", "UCX_TLS": "self,sm", "MPIR_CVAR_NOLOCAL": "1"}


def with_faults(**faults):
    """See tests/support/faults.cpp."""
    return {**os.environ, "LD_PRELOAD": str(Path(PROGRAM).with_name("libfaults.so")), **faults}


def files_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_many_tiny_members_over_ucx():
    words = [*TINY, "--sweep.twin.seed=1..6000", "--fresh"]
    thalweg(*words, "-o", "alone")
    for _ in range(20 if SOAK else 2):
        thalweg(*words, "-o", "ucx", ranks=4, env={**os.environ, **UCX})
        assert_same_results("alone", "ucx")


def test_a_study_runs_and_stops_where_mpi_refuses_threads():
    refusing = with_faults(FAULT_THREADS="1", **UCX)
    words = [*TINY, "--sweep.twin.seed=1..2000"]
    thalweg(*words, "-o", "alone")
    assert "refuses threads" in thalweg(*words, "-o", "out", ranks=3, env=refusing).stderr
    assert_same_results("alone", "out")
    assert all(Path(f"out/checkpoint/done-rank{rank}").stat().st_size for rank in range(3))

    run = start(*STUDY, "--sweep.twin.seed=1..10000", "-o", "long", ranks=3, env=refusing)
    wait_until(lambda: members_done("long") > 0)
    os.kill(ranks_of(run)[-1], signal.SIGUSR1)
    assert run.wait(timeout=60) == 75


@pytest.mark.parametrize("threads", [{}, {"FAULT_THREADS": "1"}], ids=["threads", "none"])
def test_a_study_runs_and_stops_where_mpi_buffers_nothing(threads):
    unbuffered = with_faults(FAULT_BUFFERS="1", **threads)
    thalweg(*STUDY, "-o", "alone")
    for _ in range(50 if SOAK else 3):
        thalweg(*STUDY, "--fresh", "-o", "out", ranks=3, env=unbuffered)
        assert_same_results("alone", "out")

    run = start(*STUDY, "--sweep.twin.seed=1..10000", "-o", "long", ranks=3, env=unbuffered)
    wait_until(lambda: members_done("long") > 0)
    os.kill(ranks_of(run)[-1], signal.SIGUSR1)
    assert run.wait(timeout=60) == 75


def test_the_other_mpis_launcher_gets_a_plain_message():
    """These are the variables that it gives to the first of two ranks."""
    foreign = ({"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "2", "PMIX_RANK": "0"}
               if is_mpich() else
               {"PMI_RANK": "0", "PMI_SIZE": "2", "PMI_FD": "9", "MPI_LOCALNRANKS": "2"})
    said = thalweg(*STUDY, env={**os.environ, **foreign}).stderr
    assert "started 2 copies that each run alone" in said
    assert ("which is MPICH" if is_mpich() else "which is Open MPI") in said
    assert "copies" not in thalweg(*STUDY, ranks=2).stderr


@pytest.mark.parametrize("victim", [0, 2])
def test_a_dead_rank_ends_the_job_although_the_launcher_would_wait(victim):
    words = [*STUDY, "--sweep.twin.seed=1..15"]
    run = start(*words, "-o", "out", ranks=3)
    wait_until(lambda: members_done("out") > 0)
    # A rank that is frozen looks dead to the others, but mpirun does not notice it.
    os.kill(ranks_of(run)[victim], signal.SIGSTOP)
    assert run.wait(timeout=30) != 0
    assert f"rank {victim} has died" in run.stderr.read()
    thalweg(*words, "-o", "out", ranks=2)
    thalweg(*words, "-o", "whole")
    assert_same_results("whole", "out")


def test_lone_runs_share_a_node():
    def run(index):
        return subprocess.run(command(*TINY, "-o", index), capture_output=True, text=True)

    with ThreadPoolExecutor(8) as pool:
        failures = [ran.stderr for ran in pool.map(run, range(2000 if SOAK else 100))
                    if ran.returncode]
    assert not failures


@pytest.mark.parametrize("launcher", [
    {"SLURM_JOB_ID": "7", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0",
     "SLURM_NODELIST": "n1", "SLURM_STEP_NUM_TASKS": "4"},
    {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0", "PMIX_NAMESPACE": "gone"},
    {"OMPI_MCA_pml": "absent", "UCX_TLS": "absent", "TMPDIR": "/nonexistent"},
    {"PMI_RANK": "0", "PMI_SIZE": "1", "PMI_FD": "99", "MPI_LOCALNRANKS": "1"},
])
def test_a_lone_run_needs_nothing_of_its_surroundings(launcher):
    thalweg(*TINY, env={**os.environ, **launcher})
    thalweg("check", *STUDY[1:], "--gradient", env={**os.environ, **launcher})


def test_other_commands_run_once_under_a_launcher():
    assert thalweg("check", INPUT / "ensemble.ini", ranks=2).stdout.count("members:") == 1


def test_deferred_results_are_written_by_the_next_run():
    thalweg(*STUDY, "-o", "out", "--defer-results", ranks=2)
    assert members_done("out") == 12 and not Path("out/results.h5").exists()
    thalweg(*STUDY, "-o", "out")
    thalweg(*STUDY, "-o", "whole")
    assert_same_results("whole", "out")


def test_an_array_needs_no_working_lock():
    tasks = 50 if SOAK else 12
    words = [*TINY, f"--sweep.twin.seed=1..{2 * tasks}"]
    thalweg(*words, "-o", "whole")
    for array in range(50 if SOAK else 4):
        runs = [start(*words, "-o", array, "--shard", f"{task}/{tasks}",
                      env=with_faults(FAULT_LOCKS="1")) for task in range(tasks)]
        assert [(run.stderr.read(), run.wait()) for run in runs] == [("", 0)] * tasks
        assert_same_results("whole", str(array))
        assert not list(Path(str(array)).rglob("*.draft"))


def test_of_two_decks_that_start_a_folder_without_locks_one_is_refused():
    for attempt in range(5):
        runs = [start(*TINY, "--sweep.twin.seed=1..2", f"--channel.manning=0.0{task + 1}", "-o",
                      attempt, "--shard", f"{task}/2", env=with_faults(FAULT_LOCKS="1"))
                for task in range(2)]
        assert sorted(run.wait() for run in runs) == [0, 2]


@pytest.mark.parametrize("name", ["manifest", "done-", "running-", "results.h5", "summary.csv"])
def test_an_error_on_close_fails_the_run_and_replaces_nothing(name):
    words = [*STUDY, "-o", "out", "--checkpoint.interval=0"]
    thalweg(*words)
    before = files_of("out")
    longer = [*words, "--sweep.twin.seed=1..2"]
    said = thalweg(*longer, status=1, env=with_faults(FAULT_CLOSE=name)).stderr
    assert "cannot write out/" in said and name in said and "quota" in said
    after = files_of("out")
    assert after.keys() == before.keys()
    for path in before:
        if path.name.startswith((name, "summary.csv")):
            kept = len(before[path]) if name == "done-" else None  # A journal is appended to.
            assert after[path][:kept] == before[path]
    thalweg(*longer)
    thalweg(*STUDY, longer[-1], "-o", "whole")
    assert_same_results("whole", "out")


SHARED_REACH = {
    "channel": {"x_max": 30000, "cells": 240, "width": 80, "bed": "5 - 0.0002*x", "manning": 0.03},
    "initial": {"state": "steady"}, "time": {"end": "60 d"},
    "left": {"type": "discharge", "discharge": "300 + 200*sin(t/90000)"},
    "right": {"type": "normal_depth", "slope": 0.0002},
    "observations": {"use": "velocity, level"}, "inversion": {"unknowns": "bed, manning"},
    "twin": {"bed": "5 - 0.0002*x + 0.4*sin(x/1500)", "noise": 0.01,
             "gauges": "linspace(1000, 29000, 20)", "times": "linspace(0, 5184000, 61)"}}


def test_idle_ranks_share_an_inversion_and_leave_its_bits_alone():
    harsh = with_faults(FAULT_BUFFERS="1", FAULT_THREADS="1")
    for sweep, others in ({}, [harsh]), ({"sweep": {"twin.seed": "1, 2"}}, []):
        deck = write_deck(**SHARED_REACH, **sweep)
        thalweg("invert", deck, "--fresh", "-o", "alone")
        for environment in [os.environ, *others]:
            run = thalweg("invert", deck, "--fresh", "-o", "shared", ranks=3, env=environment)
            assert "without helpers" not in run.stderr
            assert_same_results("alone", "shared")


def test_a_rank_joins_a_fit_that_is_under_way():
    deck = write_deck(**SHARED_REACH, sweep={"time.end": "10 d, 60 d"})
    thalweg("invert", deck, "-o", "alone")
    assert "without helpers" not in thalweg("invert", deck, "-o", "shared", ranks=2).stderr
    assert_same_results("alone", "shared")


def test_a_helper_that_rounds_differently_is_sent_away():
    def with_blas(kind, folder):
        return ["env", f"OPENBLAS_CORETYPE={kind}", *command("invert", deck, "-o", folder)]

    libraries = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True).stdout
    if "openblas" not in libraries or "avx2" not in Path("/proc/cpuinfo").read_text():
        pytest.skip("it needs OpenBLAS and AVX2")
    deck = write_deck(**SHARED_REACH)
    subprocess.run(with_blas("Haswell", "alone"), check=True, capture_output=True)
    run = subprocess.run(["mpirun", "-n", "1", *with_blas("Haswell", "mixed"), ":",
                          "-n", "1", *with_blas("Nehalem", "mixed")],
                         check=True, capture_output=True, text=True, timeout=300)
    assert "rank 1 rounds differently" in run.stderr
    assert_same_results("alone", "mixed")


@pytest.mark.parametrize("case, times", [("zone-after-2037", [18000, 21600]),
                                         ("zone-slim-tzdata", [7200, 10800])])
def test_a_named_zone_is_right_with_any_files_in_any_year(case, times):
    folder = ROOT / "tests" / "cases" / "cluster" / case
    thalweg("invert", folder / "deck.ini", "-o", "system")
    assert list(results("system")["observation_t"].ravel()) == times

    slim = {**os.environ, "TZDIR": str(folder.with_name("zone-slim-tzdata") / "zoneinfo")}
    if case == "zone-slim-tzdata":
        thalweg("invert", folder / "deck.ini", "-o", "slim", env=slim)
        assert_same_results("system", "slim")
    else:  # That folder has Berlin alone.
        assert "America/Chicago" in thalweg("check", folder / "deck.ini", status=2, env=slim).stderr
