"""Structures and storage that are typed in a deck, against hand calculations."""
import csv
from pathlib import Path

import numpy as np
import pytest

from program import results, summary, table, thalweg, write_deck

G = 9.81
CHANNEL = dict(x_max=1000, cells=100, width=30, bed=0, manning=0.001)
WEIR = dict(type="weir", x=500, crest=1.5, width=30, coefficient=1.7)


def rows(name):
    with open(Path("out") / name, newline="") as file:
        return list(csv.DictReader(file))


def simulate(*changes, **sections):
    """The rows of structures.csv."""
    named = {name.replace("_", " "): keys for name, keys in sections.items()}
    thalweg("simulate", write_deck(**named), "-o", "out", "--fresh", *changes)
    return rows("structures.csv") if Path("out/structures.csv").exists() else []


def steady(structure, discharge, tail, **channel):
    """The row of the structure, and the energy level above it, in a flat channel."""
    ends = [dict(type="discharge", discharge=discharge), dict(type="level", level=tail)]
    left, right = ends if discharge > 0 else ends[::-1]
    row, = simulate(channel=CHANNEL | channel, initial=dict(state="steady"), left=left,
                    right=right, structure_one=structure)
    assert float(row["discharge"]) == pytest.approx(discharge, rel=1e-6)
    level = float(row["level_above" if discharge > 0 else "level_below"])
    return row, level + (discharge / (30 * level)) ** 2 / (2 * G)


GATE = dict(type="gate", x=500, crest=0.5, width=10, opening=0.4)
PIPE = dict(type="culvert", x=500, width=1.5, length=30, invert=0.5)
BRIDGE = dict(type="bridge", x=500, width=10, height=2, length=8)
PIPE_AREA = np.pi * 1.5 ** 2 / 4
PIPE_HEAD = (5 / PIPE_AREA) ** 2 / (2 * G)


@pytest.mark.parametrize("way", [1, -1], ids=["forward", "reversed"])
@pytest.mark.parametrize("structure, discharge, tail, regime, energy", [
    (WEIR, 30, 1, "weir", 1.5 + (30 / 1.7 / 30) ** (2 / 3)),
    # A head of 1 m and a submergence of 0.9 pass 92%.
    (WEIR, 0.92 * 1.7 * 30, 2.4, "drowned_weir", 2.5),
    (GATE, 0.6 * 10 * 0.4 * (2 * G * 2) ** 0.5, 0.6, "gate", 2.5),
    (GATE, 0.8 * 10 * 0.4 * (2 * G * 0.2) ** 0.5, 2.3, "drowned_gate", 2.5),
    (GATE, 1.7 * 10 * 0.3 ** 1.5, 0.3, "weir", 0.8),
    (PIPE | dict(length=3), 8, 0.4, "inlet_control",
     0.5 + 1.5 * (0.0398 * (1.811 * 8 / PIPE_AREA / 1.5 ** 0.5) ** 2 + 0.67)),
    (PIPE, 5, 3, "outlet_control",
     3 + PIPE_HEAD * (1.5 + 2 * G * 0.013 ** 2 * 30 / (1.5 / 4) ** (4 / 3))),
    (PIPE | dict(crest=2.9, road_width=20), 5 + 1.7 * 20 * 0.7 ** 1.5,
     3.6 - PIPE_HEAD * (1.5 + 2 * G * 0.013 ** 2 * 30 / (1.5 / 4) ** (4 / 3)),
     "outlet_control+weir", 3.6),
    (BRIDGE, 40, 3, "pressure", 3 + (40 / 0.8 / 20) ** 2 / (2 * G)),
    (BRIDGE, 0.5 * 20 * (2 * G * 2.5) ** 0.5, 1.2, "pressure", 3.5),
    # Critical flow in the opening, and a contraction from the slow water above.
    (BRIDGE, 20, 0.4, "open", 1.5 * (4 / G) ** (1 / 3) + 0.3 * (0.5 * (4 / G) ** (1 / 3) - 0.015)),
    (dict(type="rating", x=500, table="(1, 0), (2, 10), (3, 50)"), 30, 1, "rating",
     2.5 + 0.4 ** 2 / (2 * G)),
], ids=lambda value: value if isinstance(value, str) else "")
def test_each_regime_needs_the_energy_found_by_hand(structure, discharge, tail, regime, energy,
                                                    way):
    row, found = steady(structure, way * discharge, tail)
    assert row["regime"] == regime
    assert found == pytest.approx(energy, abs=0.004)


def test_a_weir_in_a_sloping_river_is_the_same_on_any_cells():
    levels = [steady(WEIR, 30, 0.9, bed="0.5 - 0.001*x", manning=0.03,
                     cells=cells)[0]["level_above"]
              for cells in (20, 333, "auto")]
    assert np.ptp(np.array(levels, float)) < 0.004


@pytest.mark.parametrize("structure", [WEIR, GATE, PIPE, BRIDGE], ids=lambda keys: keys["type"])
def test_a_dry_river_fills_through_a_structure_and_keeps_its_water(structure):
    passed = simulate(channel=CHANNEL | dict(manning=0.03, cells=50), initial=dict(level=-1),
                      left=dict(type="discharge", discharge=10), right=dict(type="wall"),
                      time=dict(end=3600), structure_one=structure)
    flow = table("out/flow.csv")
    assert 30 * 20 * flow["h"].sum() == pytest.approx(10 * 3600, rel=1e-9)
    assert float(passed[0]["discharge"]) > 1 and flow["h"][-1] > 0.1


def test_still_water_stays_behind_a_weir_and_a_closed_gate():
    for structure in WEIR, GATE | dict(opening=0):
        row, = simulate(channel=CHANNEL, initial=dict(level="x < 500 ? 1.4 : 0.3"),
                        left=dict(type="wall"), right=dict(type="wall"), time=dict(end=600),
                        structure_one=structure)
        assert row["regime"] == "dry" and abs(table("out/flow.csv")["Q"]).max() < 1e-12


@pytest.mark.parametrize("stepping", ["explicit", "implicit"])
def test_a_gate_that_opens_lets_the_pool_fall(stepping):
    Path("gate.csv").write_text("t,opening\n0,0.4\n600,0.4\n1200,0.6\n40000,0.6\n")
    flow = 0.6 * 10 * 0.4 * (2 * G * 2) ** 0.5
    row, = simulate(channel=CHANNEL | dict(cells=20, manning=0.02), initial=dict(state="steady"),
                    left=dict(type="discharge", discharge=flow),
                    right=dict(type="level", level=0.6),
                    time=dict(end=40000), scheme=dict(stepping=stepping),
                    structure_one=GATE | dict(opening="gate.csv"))
    assert results("out")["stepping"].decode() == stepping
    level = float(row["level_above"])
    assert level + (flow / 30 / level) ** 2 / (2 * G) == pytest.approx(0.5 + 2 / 1.5 ** 2,
                                                                       abs=0.005)


SIDE_WEIR = dict(type="side_weir", x="480, 520", crest=1.5, coefficient=1.2)


def test_a_side_weir_takes_water_out():
    row, = simulate(channel=CHANNEL, initial=dict(state="steady"), structure_spill=SIDE_WEIR,
                    left=dict(type="discharge", discharge=30), right=dict(type="level", level=1.9))
    spilt = float(row["discharge"])
    assert spilt == pytest.approx(1.2 * 40 * (float(row["level_above"]) - 1.5) ** 1.5, rel=1e-6)
    assert float(row["level_above"]) == pytest.approx(1.9, abs=0.01)
    assert table("out/flow.csv")["Q"][-1] == pytest.approx(30 - spilt)


@pytest.mark.parametrize("start", [["--initial.state=steady"],
                                   ["--initial.level=-1", "--time.end=8 h"]], ids=["steady", "dry"])
def test_a_side_weir_feeds_another_reach(start):
    row, = simulate(
        *start, channel=CHANNEL | dict(cells=25, manning=0.03),
        reach_river={"from": "source", "to": "sea"}, node_sea=dict(type="level", level=1.7),
        reach_bypass={"from": "end", "to": "pit", "bed": "0.5 - 0.001*x"},
        node_end=dict(type="wall"),
        node_source=dict(type="discharge", discharge=30),
        node_pit=dict(type="normal_depth", slope=0.001),
        structure_spill=SIDE_WEIR | dict(reach="river", to="bypass: 200"))
    ends = {own["reach"]: float(own["Q"]) for own in rows("flow.csv")}
    assert ends["bypass"] == pytest.approx(float(row["discharge"]), rel=1e-3) and ends["bypass"] > 3
    assert ends["bypass"] + ends["river"] == pytest.approx(30, rel=1e-3)


@pytest.mark.parametrize("area", ["(0, 2e5), (5, 2e5)", "lake.csv"])
def test_a_storage_node_rises_with_what_enters(area):
    Path("lake.csv").write_text("level,area\n0,200000\n5,200000\n")
    simulate(channel=CHANNEL | dict(manning=0.03, cells=20), initial=dict(level=1),
             reach_river={"from": "source", "to": "lake"}, time=dict(end="4 h"),
             node_source=dict(type="discharge", discharge=10),
             node_lake=dict(type="storage", table=area))
    levels = [float(own["w"]) for own in rows("flow.csv") if own["reach"] == "lake storage"]
    assert levels == pytest.approx([1 + 10 * 4 * 3600 / 2.3e5] * 4, abs=0.01)


def twin(structure, **more):
    return write_deck(
        channel=dict(x_max=2000, cells=40, width=30, bed="0.6 - 0.0005*x", manning=0.025),
        initial=dict(state="steady"), left=dict(type="discharge", discharge=20),
        right=dict(type="normal_depth", slope=0.0005), inversion=dict(unknowns="bed, manning"),
        observations=dict(use="level, velocity"),
        twin=dict(manning=0.032, bed="0.6 - 0.0005*x + 0.2*exp(-((x - 600)/150)^2)"),
        **{"structure one": structure | dict(x=1000)}, **more)


FLOOD = ["--time.end=3 h", "--left.discharge=4 + 90*sin(pi*t/21600)^2",
         "--twin.times=linspace(0, 3 h, 10)"]


@pytest.mark.parametrize("changes", [
    [], [*FLOOD, "--scheme.stepping=implicit"], [*FLOOD, "--scheme.stepping=explicit"]],
    ids=["steady", "implicit", "explicit"])
@pytest.mark.parametrize("structure", [
    WEIR, GATE | dict(opening=1.2, width=20), PIPE | dict(count=4, crest=3, road_width=30),
    BRIDGE | dict(crest=3.2, count=1, pier_width=1), SIDE_WEIR | dict(width=40, crest=1)],
    ids=lambda keys: keys["type"])
def test_the_gradient_holds_through_a_flood_that_changes_the_regime(structure, changes):
    run = thalweg("check", twin(structure | dict(loss_error="20%")), "--gradient", *changes)
    assert "the gradient passes" in run.stdout


def test_a_twin_is_recovered_through_a_weir():
    thalweg("invert", twin(WEIR), "-o", "out")
    fit, = summary("out")
    assert float(fit["manning"]) == pytest.approx(0.032, rel=0.01)
    assert float(fit["bed_error_max"]) < 0.01


def test_a_wrong_coefficient_is_found_as_the_error_of_the_loss():
    deck = dict(channel=CHANNEL | dict(manning=0.03), initial=dict(state="steady"),
                left=dict(type="discharge", discharge=30), right=dict(type="level", level=1))
    simulate("--output.gauges=linspace(50, 950, 10)", structure_one=WEIR | dict(coefficient=1.5),
             **deck)
    flow = table("out/flow.csv")
    Path("levels.csv").write_text("x,level\n" + "".join(f"{x},{w}\n" for x, w in flow[["x", "w"]]))
    thalweg("invert", write_deck(
        **deck, **{"structure one": WEIR | dict(loss_error="30%")},
        inversion=dict(unknowns="manning"),
        observations=dict(file="levels.csv", level_error=0.003)), "-o", "out", "--fresh")
    assert float(rows("input_errors.csv")[0]["value"]) == pytest.approx((1.7 / 1.5) ** 2, rel=0.04)
    assert float(summary("out")[0]["manning"]) == pytest.approx(0.03, rel=0.04)


@pytest.mark.parametrize("changes, words", [
    (["--structure.one.x=2000"], "outside the channel"),
    (["--structure.one.x=5"], "fewer than two cells"),
    (["--structure.two.type=weir", "--structure.two.x=501", "--structure.two.crest=1",
      "--structure.two.width=5"], "shares its place"),
    (["--structure.one.type=culvert"], "structure.one.length is missing"),
    (["--scheme.method=sections"], "cannot be sections")])
def test_a_structure_that_cannot_stand_is_refused(changes, words):
    deck = write_deck(channel=CHANNEL, initial=dict(level=1), left=dict(type="wall"),
                      right=dict(type="wall"), time=dict(end=1), **{"structure one": WEIR})
    assert words in thalweg("simulate", deck, *changes, status=2).stderr
