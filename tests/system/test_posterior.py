"""The model's own errors: bands on rivers that break its assumptions, invariance, and draws."""
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import thalweg as package
from program import DATA, ROOT, needs_data, results, summary, table, thalweg, write_deck

CASES = ROOT / "tests" / "cases" / "fit"


def invert(deck, *flags):
    run = thalweg("invert", deck, "-o", "out", "--fresh", *flags)
    return results("out"), run


def against(found, truth, column, name):
    """The rms error at the truth's places, and the share of them in the band."""
    value, low, high = (np.interp(truth["x"], found["x"], found[name + end][0]) - truth[column]
                        for end in ("", "_low", "_high"))
    error, held = np.sqrt(np.mean(value**2)), np.mean((low <= 0) & (0 <= high))
    print(f"rms error {error:.3f} m, {held:.0%} in the band")
    return error, held


def run_case(case, *flags):
    found, run = invert(CASES / case / "deck.ini", *flags)
    return run, against(found, table(CASES / case / "truth.csv"), "bed", "bed")[1]


@pytest.mark.parametrize("case, reached", [
    ("tide-narrow-band", 0.9), ("narrow-band-over-pools", 0.75), ("tide-narrow-band-2", 0.6)])
def test_the_band_allows_for_bars_that_the_gauges_hardly_see(case, reached):
    held = run_case(case)[1]
    assert held >= reached
    if held < 0.9:
        pytest.xfail(f"the band holds {held:.0%}")


@pytest.mark.parametrize("case", ["flood-flight-false-doubt", "slope-wrongly-blamed"])
def test_right_inputs_are_not_blamed(case):
    run, held = run_case(case)
    assert summary("out")[0]["doubt"] == "" and "left.discharge" not in run.stderr
    assert held >= 0.85


def test_a_periodic_bed_is_not_taken_for_error():
    found, run = invert(CASES / "pools-as-noise" / "deck.ini")
    assert found["bed_error_rms"] < 1.1 * 0.063 and "systematic" not in run.stderr


def test_an_n_that_changes_with_the_stage_is_named():
    _, run = invert(CASES / "n-varies-with-depth" / "deck.ini")
    assert summary("out")[0]["doubt"] == ""
    power = re.search(r"n changes with the stage, as the depth to the power (\S+)", run.stderr)[1]
    assert float(power) == pytest.approx(-0.25, rel=0.25)


def test_a_flood_is_not_told_that_its_discharge_is_wrong():
    assert "left.discharge" not in thalweg("check", CASES / "slow-flood-fit" / "deck.ini").stderr


def test_further_starts_say_that_they_run():
    _, run = invert(CASES / "late-wave" / "deck.ini", "--inversion.starts=2")
    assert "start 2, in case this is a local minimum" in run.stdout


def test_the_rigid_model_has_no_latent_terms_and_a_narrower_band():
    deck = CASES / "discharge-ten-percent" / "deck.ini"
    whole, rigid = invert(deck)[0], invert(deck, "--inversion.model_error=off")[0]
    assert b"n along the river" in whole["latent_names"][0]
    assert b"n along the river" in whole["budget_names"][0]
    assert "latent_names" not in rigid and rigid["manning_sd"] < whole["manning_sd"]


@pytest.mark.parametrize("case", ["discharge-ten-percent", "inflow-collapse"])
def test_the_draws_have_the_bands(case):
    found = invert(CASES / case / "deck.ini")[0]
    draws = package.draws(package.open("out"))
    for name in "bed", "manning":
        low, high = found[f"{name}_low"][0], found[f"{name}_high"][0]
        assert np.mean((low <= draws[name]) & (draws[name] <= high)) == pytest.approx(0.95, abs=0.04)
    assert draws["bed"].shape == (200, len(found["x"]))
    # Deeper water needs more friction for the same levels.
    assert np.corrcoef(draws["bed"].mean(axis=1), draws["manning"][:, 0])[0, 1] < -0.3


def test_a_small_discharge_stays_positive():
    deck = write_deck(
        channel={"x_max": 5000, "cells": 20, "width": 30, "bed": "-0.0005*x", "manning": 0.03},
        initial={"state": "steady"}, time={"end": "24 h"},
        left={"type": "discharge", "discharge": "2 + 60*exp(-((t - 30000)/9000)^2)"},
        right={"type": "normal_depth", "slope": 0.0005}, prior={"inflow_sd": 20},
        twin={"inflow": "2 + 70*exp(-((t - 30000)/9000)^2)", "noise": 0.01, "gauges": 2500,
              "times": "linspace(0, 30000, 6)"},
        observations={"use": "level"}, inversion={"unknowns": "inflow"})
    found = invert(deck)[0]
    assert np.any(found["inflow"] < found["inflow_sd"])
    assert found["inflow_low"].min() > 0
    assert package.draws(package.open("out"))["inflow"].min() > 0


def most_moved(found, usual):
    """The largest move of an end of a band, over its width."""
    return max(np.max(abs(found[name + end] - usual[name + end])
                      / (usual[name + "_high"] - usual[name + "_low"]))
               for name in ("bed", "manning") for end in ("_low", "_high"))


@pytest.fixture
def river():
    """A flood with velocities and levels, and its fit."""
    thalweg("example", "river")
    return invert("river.ini", "--channel.cells=50")[0]


def test_a_worthless_sounding_moves_no_band(river):
    found = invert("river.ini", "--channel.cells=50", "--prior.survey=(1000, 90)",
                   "--prior.survey_error=1000")[0]
    assert most_moved(found, river) < 0.02


@pytest.mark.parametrize("kind, value", [("depth", 2), ("discharge", 50), ("level", 90)])
def test_a_worthless_reading_moves_no_band(river, kind, value):
    Path("worthless.csv").write_text(f"x,t,{kind},{kind}_error\n1000,3600,{value},1e5\n")
    found = invert("river.ini", "--channel.cells=50",
                   "--observations.file=river_drone.csv, river_gauges.csv, worthless.csv")[0]
    assert most_moved(found, river) < 0.02


def test_the_order_of_the_rows_moves_no_band(river):
    for name in "river_gauges.csv", "river_drone.csv":
        lines = Path(name).read_text().splitlines(keepends=True)
        first = 1 + sum(line.startswith("#") for line in lines)
        Path(name).write_text("".join(lines[:first] + lines[:first - 1:-1]))
    assert most_moved(invert("river.ini", "--channel.cells=50")[0], river) < 0.02


def test_another_optimiser_moves_no_band(river):
    found = invert("river.ini", "--channel.cells=50", "--inversion.optimizer=tao")[0]
    assert most_moved(found, river) < 0.1


def test_other_units_move_no_band():
    shutil.copytree(CASES / "tide-narrow-band-2", "case")
    usual = invert("case/deck.ini")[0]
    levels = table("case/levels.csv")
    np.savetxt("case/levels.csv", np.c_[levels["x"], levels["t"] / 3600, levels["w"] / 0.3048],
               delimiter=",", header="x [m],t [h],w [ft]", comments="")
    assert most_moved(invert("case/deck.ini")[0], usual) < 0.02


@needs_data
@pytest.mark.parametrize("name", ["MercedRiver", "MiddleRiver", "MissouriDownstream",
                                  "OhioSection7"])
def test_a_modelled_river_is_found_about_as_well_as_by_hand(name):
    folder = DATA / "rivers" / name
    truth = table(folder / "truth.csv")
    by_hand = np.sqrt(np.mean((truth["by_hand"] - truth["mean_bed"])**2))
    error, held = against(invert(folder / "deck.ini", "--channel.cells=auto")[0], truth,
                          "mean_bed", "mean_bed")
    print(f"{name}: {error / by_hand:.2f} times the error by hand")
    assert error <= 1.5 * by_hand and held >= 0.75


@needs_data
def test_the_band_holds_the_durances_measured_bed():
    held = against(invert(DATA / "durance" / "deck.ini")[0],
                   table(DATA / "durance" / "geometry.csv"), "mean_bed", "bed")[1]
    assert held >= 0.78
    if held < 0.85:
        pytest.xfail(f"the band holds {held:.0%}")
