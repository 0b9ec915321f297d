"""From marks to a forecast: observations by river station, n by zone, and thalweg predict."""
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from program import DATA, INPUT, ROOT, needs_data, results, thalweg, write_deck
from projects import column, rows

BRIDGE = INPUT / "bridge.ini"


def held(found, truth, name="level"):
    return (column(found, name + "_low") <= truth) & (truth <= column(found, name + "_high"))


def width(found, **where):
    return np.mean(column(found, "level_high", **where) - column(found, "level_low", **where))


def test_three_commands_give_the_100_year_profile_of_the_example():
    assert thalweg("invert", BRIDGE, "-o", "out").stderr == ""
    zones = rows("out/zones.csv")
    assert [(zone["zone"], zone["part"]) for zone in zones] == [("1", "channel"), ("2", "channel")]
    assert all(column(zones, "manning_low") < 0.044) and all(column(zones, "manning_high") > 0.044)
    thalweg("predict", BRIDGE, "-o", "out")
    thalweg("simulate", INPUT / "bridge_creek.prj", "-o", "truth", "--channel.profiles=100 yr",
            "--channel.manning=0.044")
    found, truth = rows("out/predictions.csv"), rows("truth/profiles.csv")
    assert [row["river_station"] for row in found] == [row["river_station"] for row in truth]
    assert all(held(found, column(truth, "level"))) and 0.1 < width(found) < 1
    assert column(found, "level") == pytest.approx(column(truth, "level"), abs=0.1)
    thalweg("report", "out")
    assert "times the largest that was fitted" in Path("out/report.html").read_text()
    assert Path("out/figures/forecast_1.png").exists()


@needs_data
def test_beaver_creek_is_calibrated_from_the_marks_in_its_flow_file():
    folder = DATA / "models" / "beaver-bridge"
    deck = write_deck(
        channel=dict(project=folder / "BEAVCREK.prj", plan="p03", profiles="May '74 flood"),
        observations=dict(file=folder / "BEAVCREK.f01", level_error=0.1),
        inversion=dict(unknowns="manning_zones, floodplain_manning_zones, losses"),
        **{"predict flood": dict(profile="100 yr")})
    said = thalweg("invert", deck, "-o", "out").stdout
    assert float(re.search(r"level +rms misfit (\S+)", said)[1]) <= 0.1
    manning = column(rows("out/zones.csv"), "manning", part="channel")
    assert 0.03 <= min(manning) and max(manning) <= 0.06
    thalweg("predict", deck, "-o", "out")
    assert 0.05 < width(rows("out/predictions.csv")) < 1
    thalweg("invert", deck, "-o", "table", f"--observations.file={folder / 'marks.csv'}")
    assert column(rows("table/zones.csv"), "factor") == pytest.approx(
        column(rows("out/zones.csv"), "factor"), rel=1e-6)


def marks_by_profile(*flags):
    """Exact marks of every profile, from a project with these flags."""
    thalweg("simulate", INPUT / "bridge_creek.prj", "-o", "truth", *flags)
    Path("marks.csv").write_text("Profile,River Station,level\n" + "".join(
        f"{row['profile']},{row['river_station']},{row['level']}\n"
        for row in rows("truth/profiles.csv")))
    return dict(channel=dict(project=INPUT / "bridge_creek.prj"),
                observations=dict(file="marks.csv", level_error=0.01))


def test_named_zones_find_their_own_n_from_marks_by_station_and_profile():
    deck = write_deck(
        **marks_by_profile("--channel.manning=x < 450 ? 0.05 : 0.035"),
        inversion=dict(unknowns="manning_zones", model_error="off"),
        **{"zone top": dict(x="0, 450"), "zone town": dict(x="450, 9000")})
    assert "the gradient passes" in thalweg("check", deck, "--gradient").stdout
    thalweg("invert", deck, "-o", "out")
    assert column(rows("out/zones.csv"), "manning") == pytest.approx([0.05, 0.035], rel=0.01)
    assert "left out" in thalweg("invert", deck, "-o", "one", "--channel.profiles=100 yr").stderr
    assert "overlap" in thalweg("check", deck, "--zone.top.x=0, 900", status=2).stderr
    Path("marks.csv").write_text("river_station,profile,level\n1220,100 yr,144\n7,100 yr,143\n")
    assert ("marks.csv:3: error: the project has no section at river station '7'"
            in thalweg("check", deck, status=2).stderr)


def plain_river(discharge, **more):
    return dict(channel=dict(x_max=2000, cells=30, width=20, bed="2 - 0.001*x", manning=0.03),
                initial=dict(state="steady"), left=dict(type="discharge", discharge=discharge),
                right=dict(type="normal_depth", slope=0.001), **more)


def test_a_band_widens_beyond_the_fitted_flow_and_with_the_error_of_the_new_one():
    deck = write_deck(**plain_river(
        20, twin=dict(manning=0.035, noise=0.001), observations=dict(use="level"),
        inversion=dict(unknowns="manning"), **{
            "predict same": {}, "predict double": {"left.discharge": 40},
            "predict five": {"left.discharge": 100},
            "predict unsure": {"left.discharge": 40, "left.discharge_error": "30%"},
            "predict wave": {"left.discharge": "20 + 60*exp(-((t - 3600)/900)^2)",
                             "time.end": "2 h", "output.times": "linspace(0, 7200, 25)",
                             "output.gauges": "100, 1900"}}))
    assert "run thalweg invert first" in thalweg("predict", deck, "-o", "out", status=2).stderr
    thalweg("invert", deck, "-o", "out")
    thalweg("predict", deck, "-o", "out")
    found = rows("out/predictions.csv")
    same, double, five, unsure = (width(found, name=name)
                                  for name in ("same", "double", "five", "unsure"))
    assert 3 * same < double < five / 2 and unsure > 1.5 * double
    assert column(found, "beyond", name="five") == pytest.approx(5, rel=0.01)
    assert max(column(found, "discharge", name="wave")) == pytest.approx(80, rel=0.05)
    depth = column(found, "depth", name="five")[10]  # Manning's formula, in a flume
    assert 20 * depth * (20 * depth / (20 + 2 * depth)) ** (2 / 3) * 0.001 ** 0.5 / 0.035 == (
        pytest.approx(100, rel=0.03))
    thalweg("report", "out")
    assert Path("out/figures/forecast_5_times.png").exists()
    assert "cannot change in a forecast" in thalweg(
        "predict", deck, "-o", "out", "--predict.five.channel.manning=0.02", status=2).stderr


def test_bands_hold_floods_of_two_to_five_times_the_fitted_flow():
    """The truth's n changes along the river and with the flow, and its bed is unknown."""
    shares = []
    for seed in range(int(os.environ.get("THALWEG_TWINS", 8))):
        dice = np.random.default_rng(seed)
        ratio, power, manning = dice.uniform(2, 5), dice.normal(0, 0.1), dice.uniform(0.025, 0.045)
        along = f"*(1 + 0.15*sin(x/{dice.uniform(150, 500)} + {dice.uniform(0, 6)}))"
        bed = f"--channel.bed=2 - 0.001*x + 0.15*sin(x/{dice.uniform(100, 300)})"
        truth = write_deck(**plain_river(20, output=dict(gauges="linspace(100, 1900, 15)")))
        flows = []
        for factor in 1, ratio:
            thalweg("simulate", truth, "-o", "truth", "--fresh", bed, "--channel.cells=150",
                    f"--left.discharge={20 * factor}",
                    f"--channel.manning={manning * factor ** power}{along}")
            flows.append(rows("truth/flow.csv"))
        Path("seen.csv").write_text("x,level,velocity\n" + "".join(
            f"{row['x']},{float(row['w']) + dice.normal(0, 0.02)},"
            f"{float(row['u']) + dice.normal(0, 0.03)}\n" for row in flows[0]))
        deck = write_deck(**plain_river(
            20, output=dict(gauges="linspace(100, 1900, 15)"),
            observations=dict(file="seen.csv", level_error=0.02, velocity_error=0.03),
            inversion=dict(unknowns="bed, manning"),
            **{"predict flood": {"left.discharge": 20 * ratio}}))
        thalweg("invert", deck, "-o", "out", "--fresh")
        thalweg("predict", deck, "-o", "out")
        shares.append(np.mean(held(rows("out/predictions.csv"), column(flows[1], "w"))))
    print(f"{np.mean(shares):.1%} of the true levels are in the band")
    assert np.mean(shares) >= 0.95 - 2 * (0.95 * 0.05 / len(shares)) ** 0.5


def test_a_studys_first_member_is_fitted_again_for_its_draws():
    flags = "-o", "out", "--sweep.observations.level_error=0.04, 0.08"
    thalweg("invert", BRIDGE, *flags)
    assert "first member" in thalweg("predict", BRIDGE, *flags).stderr
    assert 0.1 < width(rows("out/predictions.csv")) < 1


def calibrate_case(name):
    shutil.copytree(ROOT / "tests" / "cases" / "calibrate" / name, ".", dirs_exist_ok=True)
    return thalweg("invert", "deck.ini", "-o", "out")


def test_marks_without_times_in_a_flow_that_changes_are_doubted():
    assert "NOT TO BE TRUSTED" in (run := calibrate_case("marks-without-time")).stdout
    assert "have no times" in run.stderr and "left.discharge changes" in run.stderr


def test_the_start_of_hec_rass_tables_moves_with_the_bed():
    calibrate_case("htab-below-bed")
    starts = re.findall(r"Starting El and Incr=([\d.]+),0.1", Path("out/reach.g01").read_text())
    assert list(map(float, starts)) == pytest.approx(100.65 - 0.5 * np.arange(5), abs=0.01)


def test_a_copy_that_loses_a_bar_says_how_far_its_levels_are_from_the_fit():
    said = calibrate_case("copy-loses-bed-between-sections").stderr
    stated = float(re.search(r"written creek.g01 are (\S+) m rms", said)[1])
    thalweg("simulate", "deck.ini", "-o", "copy", "--channel.sections=out/creek.g01")
    fitted = results("out")["w"].ravel()
    assert stated == pytest.approx(
        np.sqrt(np.mean((column(rows("copy/flow.csv"), "w") - fitted) ** 2)), rel=0.2)
