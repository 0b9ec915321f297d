"""The memory that check foretells, against that of real runs."""
import re
import subprocess
import sys

import pytest
from long_rivers import long_river
from program import INPUT, command, thalweg, write_deck

# From a small process, since a child counts its parent's memory as its own.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""

DECKS = {
    "sections": ["valley.ini", "--channel.cells=1000", "--time.end=30 min", "--output.times=0",
                 "--inversion.max_iterations=2"],
    "dense": ["river.ini", "--channel.cells=700", "--inversion.unknowns=bed, manning_profile",
              "--inversion.max_iterations=3"],
    "states": ["river.ini", "--channel.cells=600", "--scheme.stepping=explicit",
               "--inversion.optimizer=tao", "--inversion.max_iterations=1",
               "--inversion.uncertainty=off"],
    "rows": ["paper1.ini", "--inversion.optimizer=gauss-newton", "--inversion.gradient=discrete"],
    "histories": ["paper3.ini", "--output.histories=on", "--inversion.max_iterations=1"],
    "members": ["ensemble.ini", "--channel.cells=6", "--time.end=1", "--inversion.uncertainty=off",
                "--inversion.max_iterations=0", "--sweep.twin.seed=1..500"],
}


def assert_foretold(task, *words):
    foretold = float(re.search(r"memory: about (\d+) MB", thalweg("check", *words).stdout)[1])
    run = subprocess.run([sys.executable, "-Sc", MEASURE, *command(task, *words, "--quiet")],
                         check=True, capture_output=True, text=True)
    peak = 1.024e-3 * float(run.stdout)
    assert peak <= foretold < 5 * peak


@pytest.mark.parametrize("name", DECKS)
def test_an_inversion_takes_no_more_than_check_says(name):
    deck, *keys = DECKS[name]
    assert_foretold("invert", INPUT / deck, *keys)


def test_a_long_river_takes_no_more_than_check_says():
    assert_foretold("invert", write_deck(**long_river("steady", 2000)))


def test_a_simulation_takes_no_more_than_check_says():
    assert_foretold("simulate", write_deck(
        channel={"x_max": 1000, "cells": 2000, "manning": 0.03}, initial={"level": "1 + x/1e4"},
        left={"type": "wall"}, right={"type": "wall"}, time={"end": 100},
        output={"times": "linspace(0, 100, 200)"}))
