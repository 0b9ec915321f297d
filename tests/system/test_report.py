"""Studies, their result files and their reports."""
import csv
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray

from program import (INPUT, ROOT, assert_same_results, command, results, thalweg, wait_until,
                     write_deck)

ENSEMBLE = INPUT / "ensemble.ini"
VALLEY = INPUT / "valley.ini"


def report(folder):
    """The page without its pictures, and the names of its figures."""
    assert thalweg("report", folder).stderr == ""
    page = Path(folder, "report.html").read_text()
    figures = {file.stem for file in Path(folder, "figures").glob("*.png")}
    assert set(re.findall(r'<img alt="(\w+)" src="data:image/png', page)) == figures
    assert len(re.findall(r"src=|href=", page)) == len(re.findall(r'(src|href)="data:', page))
    return re.sub(r"<img [^>]*>", "", page), figures


def open_as_netcdf(folder):
    path = Path(folder, "results.h5")
    header = subprocess.run(["ncdump", "-h", path], capture_output=True, text=True, check=True)
    assert "phony_dim" not in header.stdout and 'bed:units = "m"' in header.stdout
    data = xarray.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    assert all("units" in values.attrs for values in data.values() if values.dtype.kind in "fi")
    return data


def test_an_inversion():
    thalweg("invert", INPUT / "river.ini", "-o", "out", "--channel.cells=40",
            "--observations.level_error=0.001", "--inversion.unknowns=bed, manning_profile")
    page, figures = report("out")
    assert figures == {"bed", "manning_profile", "fit", "residuals", "channel", "profiles",
                       "convergence", "iterates"}
    assert "times its stated error" in page
    assert open_as_netcdf("out")["bed"].dims == ("member", "x")

    Path("out/figures/mine.png").write_text("mine")
    thalweg("invert", INPUT / "paper5.ini", "-o", "out", "--fresh")
    assert os.listdir("out/figures") == ["mine.png"] and not Path("out/report.html").exists()


def test_a_simulation():
    thalweg("simulate", INPUT / "river.ini", "-o", "out")
    assert report("out")[1] == {"channel", "profiles", "gauges"}
    assert open_as_netcdf("out")["u"].dims == ("t", "gauge_x")


def example_table(name):
    return np.loadtxt(INPUT / name, delimiter=",", skiprows=2, unpack=True)


def test_the_valley_goes_from_its_survey_to_its_truth_and_a_report():
    thalweg("example", "valley")
    assert "warning" not in thalweg("invert", "valley.ini").stderr
    page, figures = report("results/valley")
    assert figures == {"bed", "sections", "fit", "residuals", "channel", "profiles", "gauges",
                       "convergence", "iterates"}
    assert re.search(r"n of the plains</td><td>0\.0\d+ ± 0\.00", page) and "mean bed" in page

    found = open_as_netcdf("results/valley").isel(member=0)
    error = found["bed"].values - np.interp(found["x"], *example_table("valley_truth.csv"))
    assert np.sqrt(np.mean(error**2)) < 0.05 and abs(error).max() < 0.15
    assert np.mean(abs(error) < 1.96 * found["bed_sd"].values) >= 0.85
    for name, truth, share in (("manning", 0.032, 0.01), ("floodplain_manning", 0.07, 0.03)):
        assert abs(found[name] - truth) < min(share * truth, 2.5 * found[name + "_sd"])
    assert float(found["holdout_level_misfit"]) < 0.015


def test_an_inferred_inflow_and_side_inflow():
    thalweg("invert", VALLEY, "-o", "out", "--channel.cells=40", "--lateral.brook.discharge=5",
            "--inversion.unknowns=bed, manning, floodplain_manning, inflow, lateral",
            "--inversion.inflow_knots=25")
    assert {"sections", "inflow", "laterals"} <= report("out")[1]
    found = results("out")
    truth = np.interp(found["lateral_t"], *example_table("valley_brook.csv"))
    assert np.mean(abs(found["lateral"] - truth) < 1.96 * found["lateral_sd"]) >= 0.8


def steady_twin(channel, twin, **more):
    return write_deck(
        channel={"cells": 20, **channel}, initial={"state": "steady"},
        left={"type": "discharge", "discharge": 20},
        right={"type": "normal_depth", "slope": 0.001},
        observations={"use": "velocity, level"}, twin=twin, **more)


@pytest.mark.parametrize("width, uncertainty", [(8, "on"), (0, "off")])
def test_a_trapezoid_with_steady_side_inflows(width, uncertainty):
    deck = steady_twin(
        {"x_max": 1000, "width": width, "side_slope": 2, "bed": "10 - 0.001*x", "manning": 0.03},
        {"noise": 0.01}, inversion={"unknowns": "lateral", "uncertainty": uncertainty},
        **{"lateral brook": {"x": 300, "discharge": 1, "true_discharge": 4},
           "lateral canal": {"x": "600, 800", "discharge": 0, "true_discharge": -2}})
    thalweg("invert", deck, "-o", "out")
    page, figures = report("out")
    assert "laterals" in figures and "sections" not in figures
    assert ("bottom width" in page) == (width > 0)


@pytest.mark.parametrize("name, more, bed", [("creek.g01", {"units": "m"}, "99 - 0.004*x"),
                                             ("creek.geo", {"manning": 0.03}, "10.8 - 0.001*x")])
def test_the_sections_of_a_model_without_a_waterline(name, more, bed):
    deck = steady_twin({"sections": ROOT / "tests/fuzz/sections" / name, **more}, {"bed": bed})
    for verb in ("invert", "simulate"):
        thalweg(verb, deck, "-o", verb)
        assert "sections" in report(verb)[1]


@pytest.mark.parametrize("words, has_sections", [
    ([], True), (["--output.gauges=2000, 1000"], True),
    (["--channel.x_min=1600", "--channel.x_max=1750"], True),
    (["--channel.x_min=1660", "--channel.x_max=1790"], False)])
def test_a_simulation_draws_the_sections_within_its_channel(words, has_sections):
    thalweg("simulate", VALLEY, "-o", "out", "--channel.bed=valley_truth.csv", "--channel.cells=20",
            *words)
    assert ("sections" in report("out")[1]) == has_sections


def test_a_study_over_sections():
    thalweg("invert", VALLEY, "-o", "out", "--sweep.channel.cells=20, 30",
            "--sweep.channel.shape=2, 4")
    page, figures = report("out")
    assert {"fan", "factors_manning"} <= figures and "No member has failed" in page


def test_a_study_with_failures_several_grids_and_odd_text():
    Path("<b>$_$.csv").write_text("x,bed\n0,0\n25,0\n")
    Path("members.csv").write_text(f"channel.cells,time.step,channel.bed\n20,0.1,{os.getcwd()}/"
                                   "<b>$_$.csv\n30,0.1,0\n30,2,0\n")
    Path("a.ini").write_text(ENSEMBLE.read_text().split("[sweep]")[0] + "[time]\nend = 5\n"
                             "[sweep]\ntable = members.csv\ntwin.noise = 0.01, 0.05\n")
    thalweg("invert", "a.ini", "-o", "out", status=1, ranks=2)
    page, figures = report("out")
    assert {"fan", "ranking", "factors_bed_error_rms"} <= figures
    assert "2 members failed" in page and "is unstable" in page and "<b>" not in page

    data = open_as_netcdf("out")
    assert data["bed"].dims == data["x"].dims == ("member", "cell")
    assert list(data["bed"].count("cell")) == [20, 20, 30, 30, 0, 0]
    beds = [np.interp(data["ensemble_x"], x.dropna("cell"), bed.dropna("cell"))
            for x, bed in zip(data["x"][:4], data["bed"][:4])]
    assert data["ensemble_mean"].values == pytest.approx(np.mean(beds, axis=0))
    assert data["ensemble_q95"].values == pytest.approx(np.quantile(beds, 0.95, axis=0))
    with open("out/factors.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["outcome"] == "misfit"]
    assert [(row["members"], row["failed"]) for row in rows[:3]] == [
        ("4", "2"), ("2", "0"), ("2", "2")]


def test_a_sample_grows_and_is_the_same_on_any_rank_count():
    words = ["invert", INPUT / "sampled.ini", "--channel.cells=20"]
    thalweg(*words, "--sweep.samples=4", "-o", "grown")
    thalweg(*words, "--sweep.samples=16", "-o", "grown", ranks=2)
    thalweg(*words, "--sweep.samples=16", "-o", "direct")
    assert_same_results("direct", "grown")
    thalweg(*words, "--sweep.samples=16", "--sweep.seed=2", "-o", "grown", status=2)


@pytest.mark.parametrize("words, sign, figure", [
    ([ENSEMBLE, "--sweep.twin.seed=1..10000"], r" [1-9]\d+ of", "fan"),
    ([INPUT / "paper4.ini", "--inversion.max_iterations=1000000", "--checkpoint.interval=0.1",
      "--inversion.tolerance=0", "--scheme.kernel=scalar"],
     "saved at iteration [1-9]", "iterates")])
def test_a_running_job(words, sign, figure):
    run = subprocess.Popen(command("invert", *words, "-o", "out", "--quiet"))
    try:
        wait_until(lambda: re.search(sign, subprocess.run(
            command("status", "out"), capture_output=True, text=True).stdout))
        page, figures = report("out")
    finally:
        run.terminate()
    assert run.wait() == 75
    assert "unfinished" in page and figure in figures


def test_what_cannot_be_drawn_is_explained():
    assert "no run of thalweg" in thalweg("report", "absent", status=2).stderr
    thalweg("invert", INPUT / "paper5.ini", "-o", "out", "--time.step=1", status=1)
    assert "unstable" in report("out")[0]
    Path("h5py.py").write_text("raise ImportError")
    assert "apt install python3-matplotlib" in thalweg(
        "report", "out", status=1, env={**os.environ, "PYTHONPATH": os.getcwd()}).stderr
    Path("out/results.h5").write_text("damaged")
    assert "thalweg collect" in thalweg("report", "out", status=2).stderr
