"""Weak data, wrong inputs, coarse grids and false minima."""
import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from program import ROOT, results, table, thalweg, write_deck

CASES = ROOT / "tests" / "cases" / "fit"


def invert(case, *flags):
    thalweg("invert", CASES / case / "deck.ini", "-o", "out", *flags)
    return results("out")


def held(found, name, truth):
    return np.mean((found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"]))


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def bed_under_the_survey(x):
    return 212 - 0.0008 * x + sum(height * np.exp(-((x - at) / extent)**2) for height, at, extent
                                  in [(0.35, 550, 130), (-0.5, 1100, 160), (0.3, 1550, 120)])


def test_levels_alone_leave_n_wide_open():
    found = invert("levels-only-collapse")
    x = found["x"]
    assert held(found, "manning", 0.035) == 1
    assert held(found, "bed", 10 - 0.001 * x + 0.3 * np.sin(2 * np.pi * x / 700)) >= 0.95
    low, centre, high = (found[name].item() for name in ("manning_low", "manning", "manning_high"))
    budget = {row["source"]: row for row in rows("out/budget.csv")}
    assert float(budget["weak data"]["share"]) > 0.5
    assert high - centre > 1.3 * (centre - low) > 0.015


def test_the_centre_is_the_same_without_error_bars():
    banded = invert("levels-only-collapse")
    bare = invert("levels-only-collapse", "--inversion.uncertainty=off", "--fresh")
    np.testing.assert_array_equal(bare["bed"], banded["bed"])


def test_one_survey_leaves_the_inflow_open():
    found = invert("inflow-collapse")
    assert held(found, "inflow", 10) == 1 and held(found, "bed", found["bed_true"]) >= 0.95


def survey(relief, seed, guess=0, manning=0.03, use="velocity, level", unknowns="bed, manning"):
    """One steady survey of 2 m of water over a relief, from a straight guess."""
    line = "0.0008*(2500 - x)"
    deck = write_deck(
        channel={"x_max": 2500, "cells": 60, "width": "50*(1 + 0.15*sin(x/200))",
                 "bed": f"{line} + {guess}", "manning": manning},
        initial={"state": "steady"}, left={"type": "discharge", "discharge": 140},
        right={"type": "level", "level": 2}, observations={"use": use},
        twin={"bed": f"{line} + {relief}", "manning": 0.03, "refine": 5, "noise": 0.01,
              "seed": seed}, inversion={"unknowns": unknowns})
    thalweg("invert", deck, "-o", "out", "--fresh")
    return results("out")


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("use", ["level", "velocity"])
def test_a_survey_is_not_caught_by_a_guess_that_chokes(use, seed):
    found = survey("0.3*sin(x/250)", seed, guess=1.5, manning=0.013, use=use)
    assert held(found, "manning", 0.03) == 1 and held(found, "bed", found["bed_true"]) >= 0.9
    if use == "level":
        assert found["level_error"].item() == pytest.approx(0.01 * 2, rel=0.4)


def test_a_guess_so_deep_that_it_feels_no_bed_is_left():
    found = survey("0.3*sin(x/250)", 1, guess=-6, manning=0.013, use="level")
    assert found["level_misfit"].item() < 0.05 and held(found, "manning", 0.03) == 1


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_open_inflow_does_not_slide_to_a_trickle(seed):
    found = survey("0.4*exp(-((x - 250)/90)^2) + 0.3*sin(x/350)", seed, guess=-2,
                   unknowns="bed, manning, inflow")
    assert held(found, "inflow", 140) == 1 and found["inflow"].item() > 70
    noise = 0.01 * 140 / (50 * 2)
    assert found["velocity_error"].item() == pytest.approx(noise, rel=0.4)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_pool_in_a_weak_survey_is_not_taken_for_blunders(seed):
    found = survey("-1.2*exp(-((x - 520)/60)^2)", seed, unknowns="bed, manning, surface_factor")
    departure = found["bed"].ravel() - 0.0008 * (2500 - found["x"])
    assert np.median(departure) - departure.min() == pytest.approx(1.2, rel=0.3)


def test_the_relief_of_a_guess_is_no_measure_of_the_depth():
    thalweg("invert", ROOT / "input" / "noise.ini", "-o", "out", "--sweep.channel.bed=1.5*bump",
            "--sweep.time.end=0.05", "--sweep.twin.noise=0.01", "--sweep.twin.seed=1..4")
    found = results("out")
    assert held(found, "bed", found["bed_true"]) >= 0.9


def test_the_surface_factor_does_not_drift():
    found = invert("surface-factor-drift")
    assert held(found, "surface_factor", 0.85) >= 0.9
    assert held(found, "bed", found["bed_true"]) >= 0.9


def test_levels_give_the_scale_of_a_flood():
    invert("inflow-scale")
    inflow = table("out/inflow.csv")
    truth = 1500 + 700 * np.exp(-((inflow["t"] - 432000) / 150000)**2)
    assert np.all((inflow["discharge_low"] <= truth) & (truth <= inflow["discharge_high"]))
    assert np.all(abs(inflow["discharge"] / truth - 1) < 0.2)


def test_a_stated_error_of_the_discharge_is_in_the_band_and_the_budget():
    found = invert("discharge-ten-percent", "--left.discharge_error=10%")
    assert held(found, "bed", bed_under_the_survey(found["x"])) >= 0.95
    (error,) = rows("out/input_errors.csv")
    assert (error["input"], error["kind"]) == ("left.discharge", "factor")
    assert float(error["low"]) <= 25 / 27.5 <= float(error["high"])
    budget = {row["source"]: row for row in rows("out/budget.csv") if row["in_band"] == "1"}
    assert float(budget["left.discharge"]["share"]) > 0.6  # The latent terms have a part too.
    assert (sum(float(row["bed_sd"])**2 for row in budget.values())
            == pytest.approx(np.mean(found["bed_sd"]**2)))


def test_a_wrong_slope_at_the_outlet_is_named_or_allowed_for():
    thalweg("example", "hecras")
    x, bed = np.loadtxt("hecras_truth.csv", delimiter=",", skiprows=2, unpack=True)
    wrong = ["invert", "hecras.ini", "--channel.cells=60", "--right.slope=0.0008"]
    exact = thalweg(*wrong, "-o", "exact")
    assert "right.slope_error = 30%" in exact.stdout
    factor = re.search(r"right.slope is too large; multiply it by ([\d.]+)", exact.stderr)[1]
    assert float(factor) == pytest.approx(5 / 8, rel=0.05)
    thalweg(*wrong, "-o", "out", "--right.slope_error=50%")
    found = results("out")
    assert held(found, "bed", np.interp(found["x"], x, bed)) >= 0.9
    (error,) = (row for row in rows("out/input_errors.csv") if row["input"] == "right.slope")
    assert float(error["low"]) <= 5 / 8 <= float(error["high"]) < 1


@pytest.mark.parametrize("slope", [0.002, 0.003, 0.004])
def test_a_step_that_fails_beside_the_fit_is_mended(slope):
    """The outlet is near critical, and the differences by the inputs' errors cross a kink."""
    thalweg("example", "hecras")
    run = thalweg("invert", "hecras.ini", "--channel.cells=60", f"--right.slope={slope}")
    factor = re.search(r"right.slope is too large; multiply it by ([\d.]+)", run.stderr)[1]
    assert float(factor) * slope == pytest.approx(0.0005, rel=0.1)


def test_the_effect_of_an_exact_input_is_what_its_error_does():
    deck = CASES / "discharge-ten-percent" / "deck.ini"
    said = thalweg("invert", deck, "-o", "given").stdout
    effect = float(re.search(r"(\S+) m  left.discharge_error = 5%", said)[1])
    thalweg("invert", deck, "-o", "more", f"--left.discharge={27.5 * 1.05}")
    change = results("more")["bed"] - results("given")["bed"]
    assert np.sqrt(np.mean(change**2)) == pytest.approx(effect, rel=0.15)


@pytest.mark.parametrize("case, limit", [("critical-sill", 0.01), ("late-wave", 0.005)])
def test_a_further_start_leaves_a_false_minimum(case, limit):
    found, truth = invert(case), table(CASES / case / "truth.csv")
    bed = np.interp(found["x"], truth["x"], truth["bed"])
    error = np.sqrt(np.mean((found["bed"] - bed)**2))
    print(f"{error:.4f} m in {found['starts']} starts; {held(found, 'bed', bed):.0%} in the band")
    assert error <= limit and held(found, "bed", bed) >= 0.85


def test_a_sill_is_put_where_the_surface_falls():
    deck = write_deck(
        channel={"x_max": 10, "cells": 100, "bed": -0.054, "manning": 0.012},
        initial={"state": "steady"}, time={"end": 14}, right={"type": "level", "level": 0.21},
        left={"type": "discharge", "discharge": "0.0823*(1 + 0.5*exp(-((t - 5)/2)^2))"},
        twin={"bed": "0.195*exp(-((x - 3.85)/0.55)^2)", "refine": 5, "noise": 0.005,
              "gauges": "linspace(0.25, 9.75, 20)", "times": "linspace(0, 14, 29)"},
        observations={"use": "level"})
    thalweg("invert", deck, "-o", "out", "--inversion.starts=3")
    assert results("out")["bed_error_rms"] < 0.015


def test_an_exact_fit_takes_one_start_on_few_cells():
    thalweg("invert", ROOT / "input" / "ensemble.ini", "-o", "out", "--sweep.twin.noise=0")
    assert np.all(results("out")["starts"] == 1)


def test_one_start_may_be_asked_for():
    assert invert("late-wave", "--inversion.starts=1")["starts"] == 1


def test_a_narrow_crest_gets_its_grid_error_and_the_cells_that_it_needs():
    deck = write_deck(
        channel={"x_max": 100, "cells": 40, "width": 5, "manning": 0.02},
        initial={"state": "steady"}, left={"type": "discharge", "discharge": 4},
        right={"type": "level", "level": 1}, observations={"use": "velocity, level"},
        twin={"bed": "0.3*exp(-((x - 50)/3)^2)", "refine": 16, "noise": 0.0005,
              "gauges": "linspace(1, 99, 99)"})
    warning = thalweg("invert", deck, "-o", "out").stderr
    found = results("out")
    assert np.all(abs(found["bed"] - found["bed_true"]) < 3.5 * found["bed_sd"])
    cells = re.search(r"grid is too coarse.*channel.cells = (\d+)", warning)[1]
    assert "too coarse" not in thalweg("invert", deck, "-o", "fine",
                                       f"--channel.cells={cells}").stderr


def test_a_users_own_inflow_file_is_kept():
    shutil.copy(CASES / "inflow-collapse" / "deck.ini", ".")
    Path("inflow.csv").write_text("mine")
    assert "inflow.csv is not written" in thalweg("invert", "deck.ini", "-o", ".").stderr
    assert Path("inflow.csv").read_text() == "mine"
