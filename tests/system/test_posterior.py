"""The joint posterior, what must not move it, and the work that follows a fit."""
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import thalweg as package
from program import DATA, ROOT, command, needs_data, results, summary, table, thalweg, write_deck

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


def held_in(case):
    found = invert(CASES / case / "deck.ini")[0]
    return against(found, table(CASES / case / "truth.csv"), "bed", "bed")[1]


def still_narrow(case):
    return pytest.param(case, marks=pytest.mark.xfail(strict=True, reason="a known limit"))


@pytest.mark.parametrize("case", ["tide-narrow-band", still_narrow("tide-narrow-band-2"),
                                  still_narrow("narrow-band-over-pools")])
def test_the_band_allows_for_bars_that_the_gauges_hardly_see(case):
    assert held_in(case) >= 0.9


@pytest.mark.parametrize("case", ["tide-narrow-band-2", "narrow-band-over-pools"])
def test_bars_that_the_data_cannot_see_get_a_warning(case):
    assert "cannot see bars shorter than" in invert(CASES / case / "deck.ini")[1].stderr


@needs_data
@pytest.mark.parametrize("name", ["MercedRiver", "MiddleRiver", "MissouriDownstream",
                                  "OhioSection7"])
def test_a_modelled_river_is_about_as_close_as_by_hand(name):
    truth = table(DATA / "rivers" / name / "truth.csv")
    found = invert(DATA / "rivers" / name / "deck.ini", "--channel.cells=auto")[0]
    error, held = against(found, truth, "mean_bed", "mean_bed")
    by_hand = np.sqrt(np.nanmean((truth["by_hand"] - truth["mean_bed"])**2))
    print(f"by hand {by_hand:.3f} m")
    assert error <= 1.5 * by_hand and held >= 0.75


@needs_data
def test_a_few_sections_at_drops_do_not_drag_the_ungauged_inflow():
    found = invert(DATA / "rivers" / "AshSlough" / "deck.ini", "--channel.cells=auto",
                   "--inversion.starts=1")[0]
    error, held = against(found, table(DATA / "rivers" / "AshSlough" / "truth.csv"), "mean_bed",
                          "mean_bed")
    assert error < 0.15 and held >= 0.75


@pytest.mark.parametrize("factor", [1.3, 2, 5])
def test_a_rough_stretch_is_fitted_and_named_if_it_is_extreme(factor):
    deck = write_deck(
        channel=dict(x_max=6000, cells=60, width=20, bed="6 - 0.001*x", manning=0.03),
        initial=dict(state="steady"), left=dict(type="discharge", discharge=20),
        right=dict(type="normal_depth", slope=0.001), observations=dict(use="level"),
        twin=dict(manning=f"0.03*{factor}^exp(-((x - 3000)/400)^2)", noise=0.01),
        inversion=dict(unknowns="manning"))
    found, run = invert(deck)
    assert factor > 3 or found["misfit"] < 0.012, "it has passed for noise"
    assert ("n along the river reaches" in run.stderr) == (factor > 3)


def test_a_slow_flow_that_needs_explicit_steps_says_so_at_once():
    deck = write_deck(
        channel=dict(x_max=1000, cells=200, width=10, bed="x > 900 ? 3 : 0", manning=0.03),
        initial=dict(level=1), time=dict(end="10 d"), left=dict(type="level", level=1),
        right=dict(type="wall"), observations=dict(file="levels.csv"))
    Path("levels.csv").write_text("x,t,level\n500,864000,1\n")
    with subprocess.Popen(command("invert", deck), stderr=subprocess.PIPE, text=True) as run:
        said = any("give scheme.stepping = steady" in line for line in run.stderr)
        run.terminate()
    assert said


@needs_data
def test_the_durance_from_measured_levels():
    found = invert(DATA / "durance" / "deck.ini")[0]
    error, held = against(found, table(DATA / "durance" / "geometry.csv"), "mean_bed", "bed")
    assert error <= 0.17 and held >= 0.8


def test_the_rigid_model_has_no_latent_terms_and_a_narrower_band():
    deck = CASES / "discharge-ten-percent" / "deck.ini"
    whole, rigid = invert(deck)[0], invert(deck, "--inversion.model_error=off")[0]
    assert b"n along the river" in whole["latent_names"][0]
    assert b"n along the river" in whole["budget_names"][0]
    assert "latent_names" not in rigid and rigid["manning_sd"] < whole["manning_sd"]


def test_the_error_of_the_grid_is_not_blamed_on_an_input():
    held_in("slope-wrongly-blamed")
    assert summary("out")[0]["doubt"] == ""


def test_an_n_that_changes_with_the_stage_is_named():
    _, run = invert(CASES / "n-varies-with-depth" / "deck.ini")
    assert summary("out")[0]["doubt"] == ""
    power = re.search(r"n changes with the stage, as the depth to the power (\S+)", run.stderr)[1]
    assert float(power) == pytest.approx(-0.25, rel=0.15)


def test_a_flood_is_not_told_that_its_discharge_is_wrong():
    deck = CASES / "flood-flight-false-doubt" / "deck.ini"
    assert "left.discharge" not in thalweg("check", deck).stderr + invert(deck)[1].stderr
    assert summary("out")[0]["doubt"] == ""


def test_further_starts_say_that_they_run():
    _, run = invert(CASES / "late-wave" / "deck.ini", "--inversion.starts=2")
    assert "start 2, in case this is a local minimum" in run.stdout


def test_the_search_for_a_mistake_says_that_it_runs():
    _, run = invert(ROOT / "tests" / "cases" / "mistakes" / "clock-one-hour" / "deck.ini")
    assert "fitting again without a possible mistake" in run.stdout


@pytest.mark.parametrize("case", ["discharge-ten-percent", "inflow-collapse"])
def test_the_draws_have_the_bands(case):
    found = invert(CASES / case / "deck.ini")[0]
    draws = package.draws(package.open("out"))
    for name in "bed", "manning":
        low, high = found[f"{name}_low"][0], found[f"{name}_high"][0]
        held = np.mean((low <= draws[name]) & (draws[name] <= high))
        assert held == pytest.approx(0.95, abs=0.04)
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
    shutil.copytree(CASES / "flood-flight-false-doubt", "case")
    usual = invert("case/deck.ini")[0]
    levels = table("case/levels.csv")
    np.savetxt("case/levels.csv", np.c_[levels["x"], levels["t"] / 3600, levels["w"] / 0.3048],
               delimiter=",", header="x [m],t [h],w [ft]", comments="")
    assert most_moved(invert("case/deck.ini")[0], usual) < 0.02
