"""Marks, events and held-out gauges in a fit, and the model that is written back."""
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from program import (DATA, INPUT, ROOT, assert_same_results, needs_data, results, thalweg,
                     write_deck)
from projects import column, rows

RIVER = dict(channel=dict(x_max=3000, cells=30, width=20, bed="3 - 0.001*x", manning=0.04),
             initial=dict(state="steady"), right=dict(type="normal_depth", slope=0.001))
GAUGES = "linspace(250, 2750, 6)"


def flood(peak, hours):
    return {"left.discharge": f"10 + {peak}*exp(-((t - {1200 * hours})/{400 * hours})^2)",
            "time.end": f"{hours} h", "output.times": f"linspace(0, {3600 * hours}, 121)"}


def calibrate_case(name):
    shutil.copytree(ROOT / "tests" / "cases" / "calibrate" / name, ".", dirs_exist_ok=True)
    return thalweg("invert", "deck.ini", "-o", "out")


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_marks_without_times_in_a_flow_that_changes_are_its_peaks():
    assert "fitted as the highest of the run" in calibrate_case("marks-without-time").stderr
    assert results("out")["manning"] == pytest.approx(0.030, rel=0.02)
    Path("marks.csv").write_text("x,velocity\n100,1\n")
    assert "velocity has no times" in thalweg("check", "deck.ini", status=2).stderr


@pytest.mark.parametrize("stepping", ["explicit", "implicit"])
def test_the_marks_and_gauges_of_several_events_are_one_fit(stepping):
    events = {"event a": flood(30, 3), "event b": flood(90, 2),
              "event low": {"left.discharge": 4}}
    river = dict(RIVER, left=dict(type="discharge"), scheme=dict(stepping=stepping),
                 output=dict(gauges=GAUGES))
    thalweg("simulate", write_deck(**river, **events), "-o", "truth", "--channel.manning=0.03")
    truth = rows("truth/flow.csv")
    thalweg("simulate", write_deck(**river, **{"event b": events["event b"]}), "-o", "alone",
            "--channel.manning=0.03")
    for name in "t", "w":
        assert column(truth, name, event="b") == pytest.approx(
            column(rows("alone/flow.csv"), name), abs=0.005)
    places = [row["x"] for row in truth[:6]]
    Path("a.csv").write_text("x,t,level\n" + "".join(
        f"{row['x']},{row['t']},{row['w']}\n" for row in truth[::31] if row["event"] == "a"))
    for name, title in ("b", "peak_level"), ("low", "level"):
        Path(f"{name}.csv").write_text(f"x,{title}\n" + "".join(
            f"{x},{max(column(truth, 'w', event=name, x=x))}\n" for x in places))
    for name, event in events.items():
        event["observations.file"] = name.split()[1] + ".csv"
    events["event b"]["left.discharge_error"] = "10%"
    deck = write_deck(**river, **events, observations=dict(level_error=0.01),
                      inversion=dict(unknowns="bed, manning"))
    assert "the gradient passes" in thalweg("check", deck, "--gradient").stdout
    thalweg("invert", deck, "-o", "out")
    assert results("out")["manning"] == pytest.approx(0.03, rel=0.03)
    fit = rows("out/fit.csv")
    assert {(row["event"], row["kind"]) for row in fit} == {
        ("a", "level"), ("b", "peak_level"), ("low", "level")}
    assert rms(column(fit, "fitted") - column(fit, "observed")) < 0.005 < 0.1 < rms(
        column(fit, "before") - column(fit, "observed"))
    assert all(np.diff(column(fit, "t", event="b")) >= 0) and column(fit, "t", event="b")[0] > 2000
    assert [row["input"] for row in rows("out/input_errors.csv")] == ["event.b.left.discharge"]
    assert "event.b.time.end" in thalweg("invert", deck, "-o", "out", "--event.b.time.end=3 h",
                                         status=2).stderr
    if stepping == "implicit":
        thalweg("invert", deck, "-o", "shared", ranks=2)
        assert_same_results("out", "shared")
        thalweg("report", "out")


def test_events_share_the_river():
    deck = write_deck(**RIVER, left=dict(type="discharge", discharge=5),
                      **{"event a": {}, "event b": {"right.slope": 0.002}})
    assert "differ in the type, the slope or the rating" in thalweg("check", deck, status=2).stderr
    assert "cannot change from event to event" in thalweg(
        "check", deck, "--event.a.channel.width=3", status=2).stderr


def test_steady_events_tell_how_n_changes_with_the_stage_and_each_ones_inflow():
    events = {}
    for discharge in 5, 15, 45:
        depth = 1
        for _ in range(50):  # Manning's formula, with n = 0.03 depth^-0.2
            depth = (discharge * 0.03 * depth ** -0.2 / 20 / 0.001 ** 0.5) ** 0.6 * (
                1 + depth / 10) ** 0.4
        Path(f"{discharge}.csv").write_text("x,depth\n" + "".join(
            f"{x},{depth}\n" for x in range(250, 3000, 500)))
        events[f"event {discharge}"] = {"left.discharge": discharge,
                                        "observations.file": f"{discharge}.csv"}
    deck = write_deck(**RIVER, **events, left=dict(type="discharge"),
                      observations=dict(depth_error=0.005),
                      inversion=dict(unknowns="manning, manning_stage"))
    thalweg("invert", deck, "-o", "out")
    found = results("out")
    assert found["manning_stage"] == pytest.approx(-0.2, abs=0.03)
    assert 0 < found["manning_stage_sd"] < 0.05
    thalweg("invert", deck, "-o", "flows", "--inversion.unknowns=inflow", "--channel.manning=0.03",
            "--event.15.left.discharge=20")
    assert column(rows("flows/inflow.csv"), "discharge", event="15") == pytest.approx(15, rel=0.08)


def test_held_out_gauges_say_how_often_their_bands_held():
    shares = []
    for seed in range(3):
        deck = write_deck(
            **RIVER, left=dict(type="discharge", discharge="20 + 10*sin(t/5000)"),
            time=dict(end="8 h"), inversion=dict(unknowns="bed, manning"),
            observations=dict(use="level, velocity", holdout="750, 1750"),
            twin=dict(bed="3 - 0.001*x + 0.1*sin(x/400)", manning=0.03, noise=0.02, seed=seed,
                      gauges="linspace(250, 2750, 11)", times="linspace(0, 28800, 9)"))
        said = thalweg("invert", deck, "-o", "out", "--fresh").stdout
        low, high, seen = (column(rows("out/fit.csv"), name, held_out="1")
                           for name in ("fitted_low", "fitted_high", "observed"))
        shares.append(np.mean((low <= seen) & (seen <= high)))
        assert f"{shares[-1]:.0%} of the values lie in their 95% band" in said
        found = results("out")
        assert np.mean((found["w_low"] <= found["w_true"])
                       & (found["w_true"] <= found["w_high"])) > 0.8
        assert np.mean(found["w_high"] - found["w_low"]) < 0.15
    assert 0.87 <= np.mean(shares)


def test_the_start_of_hec_rass_tables_moves_with_the_bed():
    calibrate_case("htab-below-bed")
    starts = re.findall(r"Starting El and Incr=([\d.]+),0.1", Path("out/reach.g01").read_text())
    assert list(map(float, starts)) == pytest.approx(100.65 - 0.5 * np.arange(5), abs=0.01)


def test_a_copy_gains_sections_for_a_bar():
    assert "written" not in calibrate_case("copy-loses-bed-between-sections").stderr
    thalweg("simulate", "deck.ini", "-o", "copy", "--channel.sections=out/creek.g01")
    found = results("out")
    error = rms(column(rows("copy/flow.csv"), "w") - found["w"].ravel())
    assert error < 0.02 and found["sections_level_error"] == pytest.approx(error, rel=0.01)
    assert max(column(rows("copy/sections.csv"), "x")) == pytest.approx(3000)
    assert 7 < Path("out/creek.g01").read_text().count("Type RM") < 20


def test_the_written_project_runs_and_has_the_fits_levels_in_its_own_units():
    thalweg("invert", INPUT / "bridge.ini", "-o", "out")
    thalweg("simulate", "out/bridge_creek.prj", "-o", "copy", "--channel.profiles=May flood")
    assert rms(column(rows("copy/profiles.csv"), "level")
               - column(rows("out/profiles.csv"), "level")) < 0.02
    assert not re.search(r"\.0\d{3}", "".join(
        re.findall(r"#Mann.*\n(.*)", Path("out/bridge_creek.g01").read_text())))
    assert all(row["river_station"] for row in rows("out/fit.csv"))


@needs_data
def test_beaver_creeks_copy_has_its_fit_and_its_files_have_its_feet():
    folder = DATA / "models" / "beaver-bridge"
    deck = write_deck(
        channel=dict(project=folder / "BEAVCREK.prj", plan="p03", profiles="May '74 flood"),
        observations=dict(file=folder / "marks.csv"), **{"predict flood": dict(profile="100 yr")},
        inversion=dict(unknowns="manning_zones, floodplain_manning_zones"))
    thalweg("invert", deck, "-o", "out")
    fit = rows("out/fit.csv")
    assert rms(column(fit, "fitted") - column(fit, "observed")) <= 0.1
    thalweg("simulate", deck, "-o", "copy", "--channel.project=out/BEAVCREK.prj")
    assert rms(column(rows("copy/profiles.csv"), "level")
               - column(rows("out/profiles.csv"), "level")) < 0.02
    flags = "-o", "feet", "--output.units=project"
    for command in "invert", "predict":
        thalweg(command, deck, *flags)
    assert column(rows("feet/fit.csv"), "fitted") == pytest.approx(column(fit, "fitted") / 0.3048)
    assert column(rows("feet/predictions.csv"), "discharge") == pytest.approx(10_000, rel=0.05)
    thalweg("report", "feet")
    assert "Level (ft)" in Path("feet/report.html").read_text()


@needs_data
def test_two_tides_of_the_st_lawrence_foretell_a_third():
    folder = DATA / "st_lawrence"

    def tide(day):
        return {"time.start": f"2009-{day} 08:00", "time.end": f"2009-{day} 21:00"}

    gauged = [row for row in rows(folder / "discharge.csv") if "08-21" in row["time"]]
    seconds = [3600 * (int(row["time"][11:13]) - 8) + 60 * int(row["time"][14:]) for row in gauged]
    deck = write_deck(
        channel=dict(x_max=38000, cells=38, width=1500, bed=-14.7, manning=0.023,
                     width_error="30%"),
        initial=dict(level=0), time=dict(spin_up="12 h"), table=dict(interpolation="spline"),
        left=dict(type="level", level=folder / "neuville.csv", level_error=0.05),
        right=dict(type="level", level=folder / "lauzon.csv"),
        observations=dict(file=folder / "discharge.csv", clock_error="5 min"),
        inversion=dict(unknowns="bed, manning"),
        **{"event a": tide("06-15"), "event b": tide("06-25"), "predict c": {
            **tide("08-21"), "output.gauges": 19000, "output.times": str(seconds)[1:-1]}})
    thalweg("invert", deck, "-o", "out")
    thalweg("predict", deck, "-o", "out")
    found, truth = rows("out/predictions.csv"), column(gauged, "discharge")
    error = rms(column(found, "discharge") - truth) / rms(truth)
    share = np.mean((column(found, "discharge_low") <= truth)
                    & (truth <= column(found, "discharge_high")))
    print(f"{error:.1%} off; {share:.0%} in the band")
    assert error <= 0.07 and share >= 0.85
    thalweg("report", "out")
