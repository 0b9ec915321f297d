"""Rivers that are far longer than what one observation feels."""
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from long_rivers import long_river
from program import ROOT, assert_same_results, command, results, thalweg, write_deck

VARYING = "--twin.manning=0.03*(1 + 0.15*sin(x/1300) + 0.1*sin(x/7000))"


def fit(flow, cells, *flags, seed=1):
    thalweg("invert", write_deck(**long_river(flow, cells, seed)), "-o", "out", "--fresh", *flags)
    found = results("out")
    print(f"{flow}, {cells} cells: {found['bed_error_rms'][0]:.3f} m rms, "
          f"{found['bed_in_band'][0]:.0%} in the band")
    assert found["bed_in_band"] >= 0.9
    return found


def test_a_longer_river_is_found_as_well_for_no_more_columns():
    short, long = fit("steady", 1000), fit("steady", 4000, seed=2)
    assert long["bed_error_rms"] < 1.2 * short["bed_error_rms"] < 0.08
    assert long["tangent_solves"] / long["iterations"] < 300


@pytest.mark.parametrize("flow, cells, limit", [("steady", 2000, 0.09), ("flood", 800, 0.04)])
def test_an_n_that_varies_does_not_draw_a_long_river_to_the_shallows(flow, cells, limit):
    assert fit(flow, cells, VARYING, seed=3)["bed_error_rms"] < limit


def test_a_long_river_does_not_pretend_to_know_n_from_levels_alone():
    found = fit("steady", 2000, "--observations.use=level")
    assert found["is_weak"] == 1 and found["manning_low"] < 0.03 < found["manning_high"]


def test_a_long_fit_has_the_same_bits_on_two_ranks_and_after_a_stop():
    deck = write_deck(**long_river("flood", 1000))
    thalweg("invert", deck, "-o", "out")
    with subprocess.Popen(command("invert", deck, "-o", "again"), stdout=subprocess.PIPE,
                          text=True) as run:
        assert any(line.startswith("iteration    2") for line in run.stdout)
        run.send_signal(signal.SIGUSR1)
        run.communicate()
    assert run.returncode == 75
    thalweg("invert", deck, "-o", "again", ranks=2)
    assert_same_results("out", "again")


def test_a_basin_with_tributaries_and_weirs():
    subprocess.run([sys.executable, "-B", ROOT / "scripts" / "make_basin.py", "9", "100", "1"],
                   check=True)
    words = ["invert", "basin.ini", "--scheme.stepping=steady", "--twin.times=0, 21600, 43200"]
    said = thalweg(*words, "-o", "out").stdout
    assert "without helpers" not in thalweg(*words, "-o", "shared", ranks=2).stderr
    assert_same_results("out", "shared")
    assert said.count("loss_error") == said.count("structure.*.loss_error = 20%") == 1
    found = results("out")
    assert found["adjoint_solves"] > 0, "its Jacobian is not in colours"
    assert found["bed_error_rms"] < 0.08 and found["bed_in_band"] >= 0.9


def test_a_plan_for_a_long_river_measures_in_the_gap():
    river = long_river("steady", 1000)
    river["twin"]["gauges"] = ", ".join(str(x) for x in range(125, 100_000, 250)
                                        if not 40_000 < x < 50_000)
    deck = write_deck(**river, plan=dict(count=2))
    thalweg("invert", deck, "-o", "out")
    found = results("out")
    in_gap = abs(found["x"] - 45_000) < 4000
    assert abs(np.mean((found["bed"] - found["bed_true"])[0][in_gap])) < 0.2
    assert found["bed_in_band"] >= 0.9
    thalweg("plan", deck, "-o", "out")
    places = np.genfromtxt(Path("out/plan.csv"), delimiter=",", names=True)["x"]
    assert all(abs(places - 45_000) < 5000)
