"""From marks to a forecast: observations by river station, n by zone, and thalweg predict."""
import os
import re
import signal
from pathlib import Path

import numpy as np
import pytest

from program import DATA, INPUT, needs_data, start, table, thalweg, wait_until, write_deck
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


def rough_reach(dice):
    """Flags of its truth, and its deck. The bed is unknown."""
    return [f"--channel.bed=2 - 0.001*x + 0.15*sin(x/{dice.uniform(100, 300)})",
            "--channel.cells=150"], plain_river(
        20, output=dict(gauges="linspace(100, 1900, 15)"), inversion=dict(unknowns="bed, manning"))


def valley_with_a_bridge(dice):
    return [], dict(channel=dict(project=INPUT / "bridge_creek.prj", profiles="May flood"),
                    left=dict(discharge=20), inversion=dict(unknowns="manning_zones"))


def fork_with_weirs(dice):
    def reach(above, below, top, width):
        return {"from": above, "to": below, "x_max": 1000, "width": width,
                "bed": f"{top} - 0.001*x"}

    return [f"--structure.mill.coefficient={1.7 * np.exp(dice.normal(0, 0.1))}"], {
        "channel": dict(manning=0.03, cells=12), "initial": dict(state="steady"),
        "reach stem": reach("source", "fork", 2, 20), "reach east": reach("fork", "east", 1, 12),
        "reach west": reach("fork", "west", 1, 8),
        "node source": dict(type="discharge", discharge=20),
        **{f"node {end}": dict(type="normal_depth", slope=0.001) for end in ("east", "west")},
        "structure mill": dict(type="weir", reach="east", x=500, crest=1.3, width=12),
        "output": dict(gauges="100, 300, 700, 900"), "inversion": dict(unknowns="manning_zones")}


@pytest.mark.parametrize("family", [rough_reach, valley_with_a_bridge, fork_with_weirs])
def test_bands_hold_floods_of_two_to_five_times_the_fitted_flow(family):
    """The truth's n changes along the river, and with the flow."""
    shares = []
    for seed in range(int(os.environ.get("THALWEG_TWINS", 4))):
        dice = np.random.default_rng(seed)
        ratio, power, manning = dice.uniform(2, 5), dice.normal(0, 0.1), dice.uniform(0.025, 0.045)
        along = f"*(1 + 0.15*sin(x/{dice.uniform(150, 500)} + {dice.uniform(0, 6)}))"
        flags, river = family(dice)
        inflow = "left.discharge" if "left" in river else "node.source.discharge"
        flows = []
        for factor in 1, ratio:
            thalweg("simulate", write_deck(**river), "-o", "truth", "--fresh", *flags,
                    f"--{inflow}={20 * factor}",
                    f"--channel.manning={manning * factor ** power}{along}")
            flows.append(rows("truth/flow.csv"))
        Path("seen.csv").write_text("reach," * ("left" not in river) + "x,w,u\n" + "".join(
            f"{row.get('reach', '')}{',' * ('reach' in row)}{row['x']},"
            f"{float(row['w']) + dice.normal(0, 0.02)},"
            f"{float(row['u']) + dice.normal(0, 0.03)}\n" for row in flows[0]))
        deck = write_deck(
            **river, observations=dict(file="seen.csv", level_error=0.02, velocity_error=0.03),
            **{"predict flood": {inflow: 20 * ratio}})
        thalweg("invert", deck, "-o", "out", "--fresh")
        thalweg("predict", deck, "-o", "out")
        shares.append(np.mean(held(rows("out/predictions.csv"), column(flows[1], "w"))))
    print(f"{family.__name__}: {np.mean(shares):.1%} of the true levels are in the band")
    assert np.mean(shares) >= 0.95 - 2 * (0.95 * 0.05 / len(shares)) ** 0.5


def test_every_member_of_a_study_has_its_own_forecast():
    flags = "-o", "out", "--sweep.observations.level_error=0.04, 0.3"
    thalweg("predict", BRIDGE, *flags, ranks=2)
    found = rows("out/predictions.csv")
    assert 0.1 < width(found, member="0") < width(found, member="1") < 1.5
    thalweg("invert", BRIDGE, *flags, "--member=1")
    thalweg("predict", BRIDGE, *flags, "--member=1")
    assert rows("out/predictions.csv") == [row for row in found if row["member"] == "1"]


def test_draws_are_shared_by_ranks_and_go_on_after_a_stop():
    deck = write_deck(**plain_river(
        20, twin=dict(manning=0.035, noise=0.001), observations=dict(use="level"),
        inversion=dict(unknowns="manning"), **{"predict wave": {
            "left.discharge": "40 + 30*sin(t/2000)", "time.end": "1 d", "output.gauges": 500}}))
    thalweg("invert", deck, "-o", "out")
    thalweg("predict", deck, "-o", "out")
    whole = Path("out/predictions.csv").read_text()
    saved = Path("out/checkpoint/forecast/done-rank0")
    run = start("predict", deck, "-o", "out")
    wait_until(lambda: saved.exists() and saved.stat().st_size > 0)
    run.send_signal(signal.SIGUSR1)
    assert run.wait() == 75 and saved.stat().st_size > 0
    thalweg("predict", deck, "-o", "out", ranks=2)
    assert Path("out/predictions.csv").read_text() == whole and not saved.exists()


def test_a_plan_for_a_forecast_measures_where_that_is_decided():
    deck = write_deck(**plain_river(
        20, twin=dict(manning=0.035, noise=0.02, gauges="1900"), observations=dict(use="level"),
        inversion=dict(unknowns="bed, manning"), plan=dict(kinds="level", count=2),
        **{"predict top": {"left.discharge": 30, "output.gauges": 150},
           "predict middle": {"left.discharge": 30, "output.gauges": 1100}}))
    thalweg("invert", deck, "-o", "out")
    for name, place in ("top", 150), ("middle", 1100):
        thalweg("plan", deck, "-o", "out", f"--plan.predict={name}")
        plan = rows("out/plan.csv")
        assert float(plan[0]["x"]) == pytest.approx(place, abs=200)
        assert 0 < float(plan[1]["level_sd"]) < float(plan[0]["level_sd"])
    assert "no forecast" in thalweg("plan", deck, "-o", "out", "--plan.predict=x", status=2).stderr


@needs_data
def test_gaugings_under_100_foretell_those_of_300_to_600_on_the_minnesota():
    gauged = table(DATA / "minnesota" / "gaugings.csv")
    low = np.sort(gauged[gauged["discharge"] < 100], order="discharge")[::12]
    high = gauged[(gauged["discharge"] >= 300) & (gauged["discharge"] <= 600)]
    Path("low.csv").write_text("t,x,discharge,level\n" + "".join(
        f"{t},0,{discharge},{level}\n" for t, (discharge, level) in enumerate(low)))
    deck = write_deck(
        channel=dict(x_max=1000, cells=8, width=100, bed="0.5 - 0.0001*x", manning=0.035),
        scheme=dict(stepping="steady"), left=dict(type="discharge", discharge="low.csv"),
        right=dict(type="normal_depth", slope=0.0001),
        observations=dict(file="low.csv", use="level"),
        inversion=dict(unknowns="bed, manning, manning_stage"),
        **{"predict high": {"left.discharge": "300 + 100*t", "time.end": 3,
                            "output.times": "0, 1, 2, 3", "output.gauges": 0}})
    thalweg("invert", deck, "-o", "out")
    thalweg("predict", deck, "-o", "out")
    found = rows("out/predictions.csv")
    level, least, most = (np.interp(high["discharge"], [300, 400, 500, 600], column(found, name))
                          for name in ("level", "level_low", "level_high"))
    share = np.mean((least <= high["level"]) & (high["level"] <= most))
    print(f"{share:.0%} held; off by {np.mean(level - high['level']):.2f} m, in a band of "
          f"{np.mean(most - least):.1f} m")
    assert share >= 0.8
