"""Runs the program as a user does, and reads what it writes."""
import csv
import functools
import os
import re
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("THALWEG", str(ROOT / "build" / "thalweg"))
INPUT = ROOT / "input"
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the validation data is absent")


@functools.cache
def is_mpich():
    return "HYDRA" in subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout


def command(*words, ranks=0):
    return (["mpirun", "-n", str(ranks)] if ranks else []) + [PROGRAM, *map(str, words)]


def thalweg(*words, ranks=0, status=0, **options):
    run = subprocess.run(command(*words, ranks=ranks), capture_output=True, text=True,
                         timeout=600, **options)
    assert run.returncode == status, run.stdout + run.stderr
    return run


def start(*words, ranks=0, **options):
    return subprocess.Popen(command(*words, ranks=ranks), stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True, **options)


def ranks_of(launcher):
    """Their process ids, in order. MPICH has a proxy between the launcher and them."""
    def children(pid):
        return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]

    ranks = children(launcher.pid)
    return children(ranks[0]) if is_mpich() else ranks


def write_deck(name="deck.ini", **sections):
    Path(name).write_text("".join(
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in sections.items()))
    return name


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def summary(folder):
    with open(Path(folder) / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def results(folder):
    with h5py.File(Path(folder) / "results.h5") as file:
        return {name: data[()] for name, data in file.items() if isinstance(data, h5py.Dataset)}


def assert_same_results(first, second):
    """Everything but the wall time is the same to the last bit."""
    one, other = results(first), results(second)
    assert one.keys() == other.keys()
    for name in one.keys() - {"seconds"}:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)
    assert ([{**row, "seconds": 0} for row in summary(first)]
            == [{**row, "seconds": 0} for row in summary(second)])


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def members_done(folder):
    run = subprocess.run(command("status", folder), capture_output=True, text=True)
    found = re.search(r"(\d+) of \d+ members done", run.stdout)
    return int(found[1]) if found else 0
