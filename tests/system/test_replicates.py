"""Twins whose seeds share the fit of a pilot."""
import numpy as np
import pytest

from program import assert_same_results, results, summary, thalweg, write_deck

FLOOD = dict(
    channel=dict(x_max=5000, cells=40, width=25, bed="-0.0008*x", manning=0.025),
    initial=dict(state="steady"), time=dict(end="12 h"),
    left=dict(type="discharge", discharge="30 + 40*sin(pi*t/43200)^2", discharge_error="3%"),
    right=dict(type="normal_depth", slope=0.0008),
    twin=dict(bed="-0.0008*x + 0.2*sin(x/400)", manning=0.03, noise=0.02,
              gauges="linspace(100, 4900, 20)", times="linspace(0, 43200, 7)"),
    observations=dict(use="level, velocity"), inversion=dict(unknowns="bed, manning"),
    sweep={"twin.seed": "1..12"})
PILOT = "--twin.pilot_seed=0"


def test_replicates_are_about_the_whole_fits():
    deck = write_deck(**FLOOD)
    thalweg("invert", deck, "-o", "whole")
    thalweg("invert", deck, "-o", "out", PILOT)
    whole, linear = results("whole"), results("out")
    assert {row["message"] for row in summary("out")} == {"a linear step from the fit of seed 0"}
    for name in "bed", "manning":
        sd = whole[name + "_sd"]
        for end in "", "_low", "_high":
            assert np.sqrt(np.mean(((linear[name + end] - whole[name + end]) / sd)**2)) < 0.6
    # Each follows its own noise.
    scatters = [(found["bed"] - found["bed"].mean(axis=0)).ravel() for found in (whole, linear)]
    assert np.corrcoef(scatters)[0, 1] > 0.85
    assert linear["bed_in_band"].mean() == pytest.approx(whole["bed_in_band"].mean(), abs=0.04)


def test_a_replicate_is_the_same_on_any_rank_and_alone():
    deck = write_deck(**FLOOD)
    thalweg("invert", deck, "-o", "out", PILOT)
    thalweg("invert", deck, "-o", "shared", PILOT, ranks=2)
    assert_same_results("out", "shared")
    thalweg("invert", deck, "-o", "alone", PILOT, "--member", "7")
    assert np.array_equal(results("alone")["bed_high"][0], results("out")["bed_high"][7])
    thalweg("report", "alone")


@pytest.mark.parametrize("flag, reason", [("--twin.noise=0", "it needs noise"),
                                          ("--inversion.max_iterations=1", "has not converged")])
def test_a_pilot_that_cannot_serve_leaves_whole_fits_and_says_so(flag, reason):
    deck = write_deck(**dict(FLOOD, sweep={"twin.seed": "1, 2"}))
    assert reason in thalweg("invert", deck, "-o", "out", PILOT, flag).stderr
    thalweg("invert", deck, "-o", "whole", flag)
    assert np.array_equal(results("out")["bed"], results("whole")["bed"])


def test_seeds_that_do_not_follow_each_other_get_a_warning():
    deck = write_deck(**dict(FLOOD, sweep={"twin.seed": "1, 2", "twin.noise": "0.01, 0.02"}))
    assert "the last list of [sweep]" in thalweg("check", deck, PILOT).stderr
