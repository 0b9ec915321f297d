"""A new user's mistakes are named, and sound decks are left in peace."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from mistaken import Campaign, spoil
from program import ROOT, command, results, summary, table, thalweg, write_deck

CASES = ROOT / "tests" / "cases" / "mistakes"


def warnings(run):
    return re.findall(r"^warning: (.*)", run.stderr, re.M)


def run_case(case, *words, verb="invert"):
    return thalweg(verb, CASES / case / "deck.ini", "-o", "out", *words)


BEFORE_THE_FIT = {
    "width-left-out": "channel.width is left at 1 m",
    "bed-left-out": "channel.bed is left at 0",
    "depth-as-level": "levels lie 210 m below the bed.*title their column depth",
    "depth-as-end-level": "right.level puts the water at 1.35 m",
    "stations-run-upstream": "flow upstream.*x_direction"}
AFTER_THE_FIT = {
    "one-gauge-datum": r"gauge at x = 900 m is 0.3.? m too high; add -0.(29|3).* level_offset",
    "clock-one-hour": "clock of the level observations is 3600 s ahead.*add -3600 to t_offset",
    "n-at-bound": "prior.manning_max holds n back.*without it, n is 0.0"}


@pytest.mark.parametrize("case", BEFORE_THE_FIT | AFTER_THE_FIT)
def test_one_message_names_the_cause(case):
    run = run_case(case)
    (cause,) = [line for line in warnings(run) if "left out" not in line]
    assert re.search((BEFORE_THE_FIT | AFTER_THE_FIT)[case], cause)
    assert f"NOT TO BE TRUSTED: {cause}" in run.stdout
    assert summary("out")[0]["doubt"] == cause
    assert (cause in run_case(case, verb="check").stderr) == (case in BEFORE_THE_FIT)


@pytest.mark.parametrize("case, fix", [
    ("one-gauge-datum", "[table w.csv]\nlevel_offset = 0, 0, -0.3, 0, 0, 0"),
    ("clock-one-hour", "[table w.csv]\nt_offset = -3600"),
    ("depth-as-level", "[table w.csv]\ndepth = level")])
def test_the_fix_mends_it(case, fix):
    shutil.copytree(CASES / case, "case")
    Path("case/deck.ini").write_text((CASES / case / "deck.ini").read_text() + fix)
    assert "TRUSTED" not in thalweg("invert", "case/deck.ini", "-o", "out").stdout
    assert results("out")["manning"][0] == pytest.approx(0.036, abs=0.002)


@pytest.mark.parametrize("case, pattern", [
    ("rating-datum", "right.table puts the water at 1 m, 7.01 m below the bed"),
    ("boundary-gap", r"longest gap in q.csv lasts 28800 s \(8 h\), from t = 7200")])
def test_a_simulation_is_checked_too(case, pattern):
    for verb in "check", "simulate":
        (cause,) = warnings(run_case(case, verb=verb))
        assert re.search(pattern, cause)


RIVER = {"channel": {"x_max": 5000, "cells": 20, "width": 30, "bed": "-0.0005*x", "manning": 0.03},
         "initial": {"state": "steady"}, "left": {"type": "discharge", "discharge": 2},
         "right": {"type": "normal_depth", "slope": 0.0005}, "time": {"end": "12 h"}}


@pytest.mark.parametrize("unusual", [
    {"right": {"type": "level", "level": 27}},
    {"right": {"type": "level", "level": "4 + 1.5*sin(t/7116)"}},
    {"lateral brook": {"x": 100, "discharge": 30}},
    {"channel": RIVER["channel"] | {"bed": "0.0004*x"}, "right": {"type": "level", "level": 3}}],
    ids=["reservoir", "tide", "tributary", "adverse bed"])
def test_an_unusual_river_is_no_mistake(unusual):
    deck = write_deck(**RIVER | unusual, output={"gauges": "linspace(300, 4700, 9)",
                                                 "times": "1 h, 2 h, 3 h"})
    assert not thalweg("simulate", deck, "-o", "truth").stderr
    for use in "level", "velocity", "velocity, level":
        assert not thalweg("check", deck, "--observations.file=truth/flow.csv",
                           f"--observations.use={use}").stderr


def test_a_deck_with_steady_data_simulates_a_steady_flow():
    assert "state = steady" in run_case("simulate-steady-deck", verb="check").stdout
    assert not run_case("simulate-steady-deck", verb="simulate").stderr
    assert table("out/flow.csv")["Q"] == pytest.approx(10)


def test_a_study_counts_its_members_warnings():
    run = run_case("study-hides-warnings", "--sweep.channel.manning=0.025, 0.03, 0.04")
    assert run.stdout.count("NOT TRUSTED") == 3
    assert re.search("3 of 3 members are not to be trusted.*below the bed", run.stderr)
    assert list(results("out")["warned_members"]) == [3]


def test_an_input_far_beyond_its_stated_error_is_doubted():
    run = run_case("one-gauge-datum", "--observations.datum_error=0.03")
    assert re.search("NOT TO BE TRUSTED.*datum", run.stdout)


def test_the_report_has_the_warnings_about_the_deck():
    run_case("simulate-steady-deck", "--right.level=9")
    thalweg("report", "out")
    page = Path("out/report.html").read_text()
    assert "with no warning" not in page and page.count("right.level is not used") == 2


def test_a_depth_at_an_end_is_pointed_to_its_level():
    run = thalweg("check", CASES / "n-at-bound" / "deck.ini", "--right.depth=1", status=2)
    assert "give right.level: the bed's elevation there plus the depth" in run.stderr


@pytest.mark.parametrize("ranks", [0, 2])
def test_an_unknown_tao_type_is_bad_input(ranks):
    run = thalweg("invert", CASES / "n-at-bound" / "deck.ini", "--inversion.optimizer=tao", "--",
                  "-tao_type", "best", ranks=ranks, status=2)
    assert "TAO has no -tao_type best" in run.stderr and not Path("results").exists()


def test_an_inversion_leaves_no_flow_of_an_earlier_simulation():
    for verb in "simulate", "invert":
        run_case("simulate-steady-deck", verb=verb)
    assert not Path("out/flow.csv").exists()
    shutil.rmtree("out")
    run_case("simulate-steady-deck", verb="simulate")
    run_case("simulate-steady-deck", f"--observations.file={Path('out/flow.csv').absolute()}",
             "--initial.state=steady")
    assert Path("out/flow.csv").exists()


def test_random_mistakes_are_named_without_false_alarms():
    count, first = (int(os.environ.get(f"THALWEG_{name}", usual))
                    for name, usual in [("DECKS", 20), ("FIRST_SEED", 0)])
    alarms, misses = [], []
    for seed in range(first, first + count):
        campaign = Campaign(seed)
        run = thalweg("invert", campaign.write(), "-o", "out", "--fresh")
        if "TRUSTED" in run.stdout or "gap" in run.stderr:
            alarms.append(f"{seed} {campaign.family}: {run.stderr}")
        name, pattern = spoil(campaign)
        said = subprocess.run(command("invert", campaign.write(), "-o", "out", "--fresh"),
                              capture_output=True, text=True).stderr
        if not re.search(pattern, said):
            misses.append(f"{seed} {campaign.family}, {name}: {said}")
    print(f"{len(alarms)} false alarms and {len(misses)} misses in {count}", *alarms, *misses,
          sep="\n")
    assert len(alarms) <= 0.05 * count and len(misses) <= 0.1 * count
