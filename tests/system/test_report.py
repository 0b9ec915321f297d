"""Studies, their result files and their reports."""
import csv
import html
import os
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from unittest import mock

import h5py
import matplotlib
import numpy as np
import pytest
import thalweg as package
import xarray
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from program import (INPUT, ROOT, assert_same_results, command, results, table, thalweg, wait_until,
                     write_deck)

ENSEMBLE = INPUT / "ensemble.ini"
VALLEY = INPUT / "valley.ini"
CASES = ROOT / "tests/cases"

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:thalweg")


def labels_of(axes):
    yield axes.title
    for axis in axes.xaxis, axes.yaxis:
        yield from (axis.label, axis.offsetText)
        low, high = sorted(axis.get_view_interval())
        for tick in axis.majorTicks[:len(axis.get_majorticklocs())]:
            if low <= tick.get_loc() <= high and not tick.label1.get_rotation():
                yield tick.label1


def assert_nothing_is_covered(figure):
    """In a figure that has been laid out. All data is within the panels."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    texts = [*figure.texts, *(text for axes in figure.axes for text in labels_of(axes))]
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    boxes = [("a panel", axes.bbox) for axes in figure.axes]
    boxes += [("a legend", legend.get_window_extent(renderer).padded(-3)) for legend in legends]
    for text in texts:
        if text.get_visible() and text.get_text().strip():
            box = text.get_window_extent(renderer).padded(-1)
            if text.get_text().startswith("\n"):  # The blank line is room for a legend.
                box.y1 = box.y0 + text.get_fontsize() * figure.dpi / 72
            boxes.append((text.get_text(), box))
    for (name, box), (other_name, other) in combinations(boxes, 2):
        assert not box.overlaps(other), f"{name} covers {other_name}"
    for name, box in boxes:
        assert all(figure.bbox.padded(2).contains(*corner) for corner in box.corners()), name


def read_report(folder):
    """The page without its pictures, and the names of its figures."""
    page = Path(folder, "report.html").read_text()
    figures = {file.stem for file in Path(folder, "figures").glob("*.png")}
    assert set(re.findall(r'<img alt="(\w+)" src="data:image/png', page)) == figures
    assert len(re.findall(r"src=|href=", page)) == len(re.findall(r'(src|href)="data:', page))
    return re.sub(r"<img [^>]*>", "", page), figures


def report_by_command(folder):
    assert thalweg("report", folder).stderr == ""
    return read_report(folder)


def report(folder):
    """In this process, which is faster, and lets each figure's layout be checked."""
    save = Figure.savefig

    def save_and_check(figure, *words, **options):
        save(figure, *words, **options)
        assert_nothing_is_covered(figure)

    with mock.patch.object(Figure, "savefig", save_and_check):
        assert package.report.write(folder) == Path(folder, "report.html")
    return read_report(folder)


def words_of(folder):
    """The page and the names of its figures, which are built but not painted."""
    with mock.patch.object(Figure, "savefig"):
        package.report.write(folder)
    return read_report(folder)


def painted(folder, name):
    figure = package.report.figure(folder, name)
    assert figure._repr_png_().startswith(b"\x89PNG")  # as Jupyter asks for it
    assert_nothing_is_covered(figure)
    return figure


def part(page, heading):
    return html.unescape(page.split(f"<h2>{heading}</h2>")[1].split("<h2>")[0])


def first_band(axes):
    heights = axes.collections[0].get_paths()[0].vertices[:, 1]
    return heights.min(), heights.max()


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
    assert figures == {"bed", "manning_profile", "budget", "fit", "residuals", "channel",
                       "profiles", "convergence", "iterates"}
    assert "times its stated error" in page
    assert open_as_netcdf("out")["bed"].dims == ("member", "x")

    Path("out/figures/mine.png").write_text("mine")
    thalweg("invert", INPUT / "paper5.ini", "-o", "out", "--fresh")
    assert os.listdir("out/figures") == ["mine.png"] and not Path("out/report.html").exists()


def test_a_simulation():
    thalweg("simulate", INPUT / "river.ini", "-o", "out")
    assert report_by_command("out")[1] == {"channel", "profiles", "gauges"}
    assert open_as_netcdf("out")["u"].dims == ("t", "gauge_x")


def example_table(name):
    return np.loadtxt(INPUT / name, delimiter=",", skiprows=2, unpack=True)


def test_the_valley_goes_from_its_survey_to_its_truth_and_a_report():
    thalweg("example", "valley")
    assert "warning" not in thalweg("invert", "valley.ini").stderr
    page, figures = report("results/valley")
    assert figures == {"bed", "sections", "budget", "fit", "residuals", "channel", "profiles",
                       "gauges", "convergence", "iterates"}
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
    page, figures = words_of("out")
    assert {"sections", "inflow", "laterals"} <= figures
    found = results("out")
    for name, figure in ("inflow", "inflow"), ("lateral", "laterals"):
        assert first_band(painted("out", figure).axes[0]) == (found[name + "_low"].min(),
                                                              found[name + "_high"].max())
    peak = re.search(r"peak is ([\d.]+) m³/s", part(page, "Answer"))[1]
    assert peak == f"{found['inflow'].max():.{len(peak.partition('.')[2])}f}"
    assert re.search(r"give channel.cells = \d+", page)[0] in part(page, "What to do next")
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
    page, figures = words_of("out")
    painted("out", "laterals")
    assert ("no error bars" in page) == (uncertainty == "off")
    assert "laterals" in figures and "sections" not in figures
    assert ("bottom width" in page) == (width > 0)


@pytest.mark.parametrize("name, more, bed", [("creek.g01", {"units": "m"}, "99 - 0.004*x"),
                                             ("creek.geo", {"manning": 0.03}, "10.8 - 0.001*x")])
def test_the_sections_of_a_model_without_a_waterline(name, more, bed):
    deck = steady_twin({"sections": ROOT / "tests/fuzz/sections" / name, **more}, {"bed": bed})
    for verb in ("invert", "simulate"):
        thalweg(verb, deck, "-o", verb)
        assert "sections" in words_of(verb)[1]
        painted(verb, "sections")


@pytest.mark.parametrize("words, has_sections", [
    ([], True), (["--output.gauges=2000, 1000"], True),
    (["--channel.x_min=1600", "--channel.x_max=1750"], True),
    (["--channel.x_min=1660", "--channel.x_max=1790"], False)])
def test_a_simulation_draws_the_sections_within_its_channel(words, has_sections):
    thalweg("simulate", VALLEY, "-o", "out", "--channel.bed=valley_truth.csv", "--channel.cells=20",
            *words)
    assert ("sections" in words_of("out")[1]) == has_sections
    painted("out", "sections" if has_sections else "channel")


def test_a_study_over_sections():
    thalweg("invert", VALLEY, "-o", "out", "--sweep.channel.cells=20, 30",
            "--sweep.channel.shape=2, 4")
    page, figures = words_of("out")
    assert {"fan", "budget", "factors_manning"} <= figures and "No member has failed" in page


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
    ([ENSEMBLE, "--sweep.twin.seed=1..2000"], r" [1-9]\d+ of", "fan"),
    ([INPUT / "paper4.ini", "--inversion.max_iterations=1000000", "--checkpoint.interval=0.1",
      "--inversion.tolerance=0", "--scheme.kernel=scalar"],
     "saved at iteration [1-9]", "iterates")])
def test_a_running_job(words, sign, figure):
    run = subprocess.Popen(command("invert", *words, "-o", "out", "--quiet"))
    try:
        wait_until(lambda: re.search(sign, subprocess.run(
            command("status", "out"), capture_output=True, text=True).stdout))
        page, figures = report_by_command("out")
    finally:
        run.terminate()
    assert run.wait() == 75
    assert "resume it" in part(page, "What to do next") and 'class="good"' not in page
    assert "unfinished" in page and figure in figures


@pytest.fixture(scope="module")
def weak_fit(tmp_path_factory):
    """Its bands are skewed, and its plan is from the fit."""
    folder = tmp_path_factory.mktemp("weak") / "out"
    for verb in "invert", "plan":
        thalweg(verb, CASES / "fit/levels-only-collapse/deck.ini", "-o", folder,
                "--left.discharge_error=5%")
    return folder


def test_the_page_opens_with_the_answer_its_trust_and_the_next_steps(weak_fit):
    page, found = words_of(shutil.copytree(weak_fit, "out"))[0], package.open(weak_fit)
    assert re.findall("<h2>(.*?)<", page)[:3] == ["Answer", "How far to trust it",
                                                  "What to do next"]
    said = re.search(r"n is (0\.\d{2,3}), with a 95% interval of (\S+) to (\S+)\.<", page).groups()
    assert list(map(float, said)) == pytest.approx(
        [float(found[name]) for name in ("manning", "manning_low", "manning_high")], rel=0.05)
    below, above = re.search(r"from (\S+) m below it to (\S+) m above", page).groups()
    assert float(below) == pytest.approx(float((found.bed - found.bed_low).mean()), rel=0.05)
    assert float(above) == pytest.approx(float((found.bed_high - found.bed).mean()), rel=0.05)
    assert "data is weak" in part(page, "How far to trust it") and 'class="good"' not in page

    steps, plan = part(page, "What to do next"), table("out/plan.csv")
    assert f"{float(found.budget.max()**2 / (found.budget**2).sum()):.0%}, is the trade" in steps
    assert found.exact_input_names.item().splitlines()[found.exact_input_effect.values.argmax()] \
        in steps
    assert re.findall(r"at x = (\S+) m", steps) == [f"{x:g}" for x in plan["x"][:3]]


def test_the_figures_draw_the_skewed_band_the_budget_the_inputs_and_the_plan(weak_fit):
    found = package.open(weak_fit)
    assert first_band(package.report.figure(found, "bed").axes[0]) == (found.bed_low.min(),
                                                                       found.bed_high.max())
    bars = package.report.figure(found, "budget").axes[1].patches
    assert [bar.get_width() for bar in bars] == pytest.approx(
        sorted(found.exact_input_effect.values, reverse=True))
    (correction,) = painted(found, "input_errors").axes[0].lines[0].get_xdata()
    assert correction == pytest.approx(np.log(found.input_error.item()) / 0.05)

    _, profile, bands = painted(found, "plan").axes
    assert list(profile.lines[-1].get_xdata()) == list(table(weak_fit / "plan.csv")["x"])
    for line, name in zip(bands.lines[-2:], ("bed_sd", "bed_sd_planned")):
        assert line.get_ydata() == pytest.approx(1.96 * table(weak_fit / "plan_band.csv")[name])


def test_the_first_releases_band_comes_from_its_standard_deviation():
    folder = ROOT / "tests/released/v1/finished"
    bed = table(folder / "bed.csv")
    assert first_band(package.report.figure(folder, "bed").axes[0]) == pytest.approx(
        (min(bed["bed"] - 1.96 * bed["bed_sd"]), max(bed["bed"] + 1.96 * bed["bed_sd"])))


def test_a_plan_before_any_data_is_drawn_and_is_not_taken_for_that_of_a_fit(weak_fit):
    thalweg("plan", CASES / "fit/levels-only-collapse/deck.ini", "-o", "out")
    page, figures = report_by_command("out")
    assert figures == {"plan"} and "No data is in this plan" in page
    shutil.copy(weak_fit / "results.h5", "out")
    page = words_of("out")[0]
    assert "from other bands" in page and "run thalweg plan" in part(page, "What to do next")

    Path("out/plan.csv").write_text("day,boat\nMonday,Ada\n")
    with pytest.raises(package.InputError, match="no figure 'plan'"):
        package.report.figure("out", "plan")
    Path("out/plan.csv").write_text("rank,kind,x,t,bed_sd_mean,manning_sd\n1,bed,3")
    with pytest.raises(package.InputError, match="again, with thalweg plan"):
        package.report.figures("out")


def test_what_is_not_to_be_trusted_does_not_look_like_a_success():
    deck = CASES / "mistakes/n-at-bound/deck.ini"
    for verb in "invert", "plan":
        thalweg(verb, deck, "-o", "one")
    with h5py.File("one/results.h5", "r+") as file:  # A doubt may quote a user's names.
        for name in "doubt", "warnings":
            file[name][0] += b" <b>"
    page = words_of("one")[0]
    assert re.search(r'</h1>\n<p class="bad">.*not to be trusted.*prior.manning_max holds', page)
    assert 'class="good"' not in page and "<b>" not in page
    assert "widen the bound" in part(page, "What to do next") and "Measure next" not in page
    for name in "fit", "plan":
        assert painted("one", name).texts[0].get_text().strip() == "NOT TO BE TRUSTED"
    assert len(package.report.figure("one", "plan").axes) == 2  # A known bed has no band.

    thalweg("invert", deck, "-o", "study", "--sweep.prior.manning_max=0.033, 0.034, 0.05")
    page = words_of("study")[0]
    assert '</h1>\n<p class="bad"><strong>2 of 3 members are not to be trusted' in page
    assert "<td>2</td><td>NOT TO BE TRUSTED: prior.manning_max" in part(page, "Warnings")
    assert 'class="good"' not in page and "widen the bound" in part(page, "What to do next")
    trusted, doubted = painted("study", "factors_manning").axes[0].lines[:2]
    assert list(trusted.get_xdata()) == [0.05] and sorted(doubted.get_xdata()) == [0.033, 0.034]


def test_drawing_leaves_a_notebook_as_it_was(weak_fit):
    files = sorted(weak_fit.rglob("*"))
    with matplotlib.rc_context({"font.size": 23, "backend": "svg"}):
        settings = dict(matplotlib.rcParams)
        figures = package.report.figures(package.open(weak_fit))
        assert dict(matplotlib.rcParams) == settings
    assert {"bed", "budget", "plan"} < figures.keys() and isinstance(figures["bed"], Figure)
    assert sorted(weak_fit.rglob("*")) == files and not os.listdir()
    subprocess.run([sys.executable, "-B", "-c", "import sys, thalweg; thalweg.report.figures; "
                    "assert not {'matplotlib', 'h5py'} & set(sys.modules)"], check=True)


def test_a_notebook_is_told_of_bad_input(weak_fit):
    replaced = package.open(weak_fit).assign_attrs(deck="[channel]")
    for source, name, message in [
            (weak_fit, "bedd", "choose one of .*bed, budget"), ("absent", "bed", "neither"),
            (xarray.Dataset(), "bed", "no results folder"), (None, "bed", "no results folder"),
            (replaced, "bed", "another run has replaced")]:
        with pytest.raises(package.InputError, match=message):
            package.report.figure(source, name)


def test_what_cannot_be_drawn_is_explained():
    assert "no run of thalweg" in thalweg("report", "absent", status=2).stderr
    thalweg("invert", INPUT / "paper5.ini", "-o", "out", "--time.step=1", status=1)
    assert re.search(r'</h1>\n<p class="bad">.*failed.*unstable', report("out")[0])
    Path("h5py.py").write_text("raise ImportError")
    assert "apt install python3-matplotlib" in thalweg(
        "report", "out", status=1, env={**os.environ, "PYTHONPATH": os.getcwd()}).stderr
    Path("out/results.h5").write_text("damaged")
    assert "thalweg collect" in thalweg("report", "out", status=2).stderr
