"""Whole projects of HEC-RAS and Mascaret: against hand calculations, and against those programs."""
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from program import DATA, INPUT, ROOT, needs_data, summary, thalweg, write_deck
from projects import (FLOOD_PLAN, SLOPE, boundary, column, flume, junction, long_river, ras, rows,
                      series)

STATIONS = [1000, 800, 600, 400, 200, 0]
BRIDGE = INPUT / "bridge_creek.prj"
SAMPLES = ROOT / "tests" / "fuzz" / "projects"


def simulate(project, *changes):
    warnings = thalweg("simulate", project, "-o", "out", "--fresh", *changes).stderr
    return rows("out/profiles.csv"), warnings


def one_reach(nodes, flow=30, plan=""):
    return ras.write_project("a", ras.reach("Main", nodes), ras.steady_flows(
        ["one"], {("Main", 1000): [flow]}, "Main", SLOPE), plan)


def normal_depth(flow, area, perimeter, slope=SLOPE):
    return brentq(
        lambda h: area(h) ** (5 / 3) / perimeter(h) ** (2 / 3) * slope ** 0.5 / 0.03 - flow, 0.3, 9)


def in_flume(flow, slope=SLOPE):
    return normal_depth(flow, lambda h: 20 * h, lambda h: 20 + 2 * h, slope)


@pytest.mark.parametrize("more, area, perimeter", [
    ("", lambda h: 20 * h, lambda h: 20 + 2 * h),
    ("Levee=-1,5,20,0,,\n", lambda h: 15 * h, lambda h: 15 + 2 * h),
    ("#Block Obstruct= 1 ,-1\n" + ras.fields([8, 12, 20]), lambda h: 16 * h, lambda h: 16 + 4 * h),
    (ras.ineffective(4, 16, 20), lambda h: 12 * h, lambda h: 12),
], ids=["plain", "levee", "obstruction", "ineffective"])
def test_uniform_flow_has_the_depth_found_by_hand(more, area, perimeter):
    found, warnings = simulate(one_reach(flume(STATIONS, more=more)))
    assert warnings == ""
    assert column(found, "level") - column(found, "bed") == pytest.approx(
        normal_depth(30, area, perimeter), abs=1e-6)


def test_water_flows_over_a_permanent_ineffective_area_as_over_its_floor():
    nodes = "".join(flume([station], more="#XS Ineff= 1 ,-1\n" + ras.fields(
        [0, 10, 0.5 + SLOPE * station]) + "Permanent Ineff=\n       T\n").replace(",0,0,0",
                                                                                  ",200,200,200", 1)
        for station in STATIONS)
    found, _ = simulate(one_reach(nodes))
    assert column(found, "level") - column(found, "bed") == pytest.approx(
        normal_depth(30, lambda h: 20 * h - 5, lambda h: 19.5 + 2 * h), abs=1e-3)


def test_a_steep_reach_is_critical_unless_its_plan_allows_mixed_flow():
    nodes = flume(list(range(1000, 790, -10)), slope=0.03)
    tail = ["--right.type=level", "--right.level=0"]
    found, _ = simulate(one_reach(nodes), *tail)
    assert column(found, "froude") == pytest.approx(1, abs=1e-3)
    found, _ = simulate(one_reach(nodes, plan="Mixed Flow\n"), *tail)
    assert (column(found, "level") - column(found, "bed"))[-1] == pytest.approx(in_flume(30, 0.03),
                                                                                rel=1e-3)


def fork(plan=""):
    geometry = (junction("Fork", ["Main"], ["East", "West"])
                + ras.reach("Main", flume(STATIONS, 1.05))
                + ras.reach("East", flume(STATIONS))
                + ras.reach("West", flume(STATIONS, manning=0.06)))
    flows = ras.steady_flows(["one"],
                             {("Main", 1000): [30], ("East", 1000): [10], ("West", 1000): [20]},
                             "East", SLOPE)
    west = flows[flows.index("Boundary"):].replace("East", "West")
    return ras.write_project("a", geometry, flows + west, plan)


def test_flow_divides_as_it_is_given_unless_the_plan_optimises_it():
    assert column(simulate(fork())[0], "discharge", reach="West") == pytest.approx(20)
    found, _ = simulate(fork("Optimized Junction=Fork\n"))
    assert column(found, "discharge", reach="West") == pytest.approx(10, rel=0.04)
    branches = [column(found, "discharge", reach=name) for name in ("East", "West")]
    assert sum(branches) == pytest.approx(30)


def side_weir(end):
    return (ras.node(6, 700)
            + f"Lateral Weir Pos= 1 \nLateral Weir End={end}\nLateral Weir Distance=150\n"
            "Lateral Weir Coef=1.1\nLateral Weir WSCriteria=-1 \n"
            + ras.pairs("Lateral Weir SE", [(0, 1.9), (100, 1.8)]))


def test_a_side_weir_spills_what_its_head_drives():
    project = one_reach(flume(STATIONS, after={800: side_weir(",,,")}), 40,
                        "Optimized Weir=Mill Creek,Main,700\n")
    found, _ = simulate(project)
    weir, = rows("out/structures.csv")
    spilt = float(weir["discharge"])
    assert spilt == pytest.approx(1.1 * 100 * (float(weir["level_above"]) - 1.85) ** 1.5, rel=0.05)
    assert column(found, "discharge")[-1] == pytest.approx(40 - spilt)
    assert "takes no water" in simulate(one_reach(flume(STATIONS, after={800: side_weir(",,,")}),
                                                  40))[1]


def ponds():
    """A flood spills into a storage area, and from there into another."""
    areas = "".join(f"Storage Area={name},,\nStorage Area Type= 1 \n"
                    + ras.pairs("Storage Area Vol Elev", [(0, 0), (1, 40), (6, 540)])
                    for name in ("North", "South"))
    connection = (
        "Connection=Dyke,,\nConnection Up SA=North\nConnection Dn SA=South\nConn Weir Coef=1.4\n"
        + ras.pairs("Conn Weir SE", [(0, 1.2), (10, 1.2)]))
    flood = [10 + 40 * np.sin(np.pi * k / 12) ** 2 for k in range(13)]
    return ras.write_project(
        "a", ras.reach("Main", flume(STATIONS, after={800: side_weir(",,,North")})) + areas
        + connection,
        "Initial Storage Elev=North,0.5\n"
        + boundary("Main", 1000, series("Flow Hydrograph", flood))
        + boundary("Main", 0, f"Friction Slope={SLOPE}\n"), FLOOD_PLAN)


def test_storage_areas_hold_what_is_spilt_into_them():
    found, _ = simulate(ponds(), "--output.times=linspace(0, 12 h, 145)")
    assert found[-1]["profile"] == "01MAY2020 1200"
    volumes = sum(np.interp(column(found, "level", reach=name), [0, 1, 6], [0, 4e4, 54e4])
                  for name in ("North", "South"))
    spilt = 300 * column(rows("out/structures.csv"), "discharge", river_station="700")[1:].sum()
    assert spilt > 1e5 and volumes[0] == pytest.approx(2e4)
    assert volumes[-1] - volumes[0] == pytest.approx(spilt, rel=0.005)


def twin(project, *lines):
    Path("a.ini").write_text("\n".join([
        f"channel.project = {project}", "inversion.unknowns = manning",
        "twin.manning = 0.04", "observations.use = level", *lines]))
    return "a.ini"


@pytest.mark.parametrize("make, lines", [
    (lambda: BRIDGE,
     ["twin.times = 0..2", "structure.1210.loss_error = 20%", "left.discharge_error = 5%"]),
    (lambda: fork("Optimized Junction=Fork\n"), ["node.east downstream.slope_error = 20%"]),
    (ponds, ["twin.times = linspace(0, 12 h, 7)", "structure.700.loss_error = 20%"]),
    (lambda: long_river(30, 4), ["twin.times = 0..3"])],
                         ids=["bridge", "fork", "ponds", "culverts"])
def test_the_gradient_is_exact_between_sections(make, lines):
    deck = twin(make(), *lines)
    assert "the gradient passes" in thalweg("check", deck, "--gradient").stdout
    thalweg("invert", deck, "-o", "out", "--inversion.model_error=off")
    assert float(summary("out")[0]["manning"]) == pytest.approx(0.04, rel=0.03)


def test_finite_volumes_agree_with_the_steps_through_a_bridge():
    by_steps, _ = simulate(BRIDGE)
    by_volumes, _ = simulate(BRIDGE, "--scheme.method=volumes")
    assert abs(column(by_steps, "level") - column(by_volumes, "level")).max() < 0.12


def test_the_example_finds_its_n_and_writes_it_back():
    thalweg("invert", INPUT / "bridge.ini", "-o", "fit")
    fit, = summary("fit")
    assert float(fit["manning_low"]) < 0.044 < float(fit["manning_high"]) and fit["doubt"] == ""
    for file in INPUT.glob("bridge_creek.*"):
        shutil.copy(Path("fit", file.name) if file.suffix == ".g01" else file, ".")
    found, _ = simulate("bridge_creek.prj", "--channel.profiles=May flood")
    assert column(found, "level") == pytest.approx(column(rows("fit/profiles.csv"), "level"),
                                                   abs=0.05)


def test_a_damaged_title_does_not_drop_the_deck_of_a_bridge_in_silence():
    for file in INPUT.glob("bridge_creek.*"):
        Path(file.name).write_text(file.read_text().replace("Deck Dist", "Deck_Dist"))
    assert "the lines 'Deck_Dist" in simulate("bridge_creek.prj")[1]


def test_a_fit_through_a_bridge_that_is_left_out_is_doubted():
    found, _ = simulate(BRIDGE, "--channel.profiles=May flood")
    Path("marks.csv").write_text("x,level\n" + "".join(f"{r['x']},{r['level']}\n" for r in found))
    write_deck("a.ini", channel=dict(sections=INPUT / "bridge_creek.g01"),
               left=dict(type="discharge", discharge=70),
               right=dict(type="normal_depth", slope=0.0009),
               observations=dict(file="marks.csv", level_error=0.04),
               inversion=dict(unknowns="manning"))
    thalweg("invert", "a.ini", "-o", "fit")
    assert "bridges are not modelled, but lie among the observations" in summary("fit")[0]["doubt"]


def test_a_long_river_rises_with_its_flow_everywhere():
    found, _ = simulate(long_river())
    assert np.diff(column(found, "level").reshape(4, -1), axis=0).min() > 0
    assert len({row["regime"] for row in rows("out/structures.csv")}) > 3


@pytest.mark.parametrize("more, words", [
    ("Ice Thickness=,.5,\n", "ice covers"), ("Minor Loss=0.3\n", "minor losses"),
    ("Pilot Channel=1,2,3\n", "pilot channels"), ("Some New Key=4\n", "'Some New Key'")])
def test_what_is_not_modelled_is_named_with_its_place(more, words):
    _, warnings = simulate(one_reach(flume(STATIONS, more=more)))
    assert words in warnings and "'800' (x = 200)" in warnings


def test_a_series_in_dss_is_asked_for_and_the_deck_gives_it():
    project = ras.write_project(
        "a", ras.reach("Main", flume(STATIONS)),
        boundary("Main", 1000, "Flow Hydrograph= 0 \nUse DSS=True\n")
        + boundary("Main", 0, f"Friction Slope={SLOPE}\n"), FLOOD_PLAN)
    assert "a.u01:4: error: this series is in a DSS file" in thalweg("simulate", project,
                                                                     status=2).stderr
    found, _ = simulate(project, "--left.discharge=30")
    assert column(found, "level")[-1] == pytest.approx(in_flume(30), abs=1e-6)


@pytest.mark.parametrize("ending, old, new, words", [
    ("prj", "Current Plan=p01", "Current Plan=p07", "no plan 'p07'"),
    ("p01", "Geom File=g01", "Geom File=../x", "p01:2: error: Geom File cannot be"),
    ("f01", "      70", "      7O", "f01:5: error: '7O' is not a number"),
    ("f01", "Town,2400", "Town,1800", "no flow at its first section"),
    ("g01", "0, 6, 6,", "0, 6, 66,", "a line of values must follow"),
    ("g01", "=  ,110, 2 ", "=  ,, 2 ", "the pier has a blank station")])
def test_a_damaged_file_is_refused_with_its_line(ending, old, new, words):
    for file in INPUT.glob("bridge_creek.*"):
        text = file.read_text()
        Path(file.name).write_text(text.replace(old, new) if file.suffix[1:] == ending else text)
    assert words in thalweg("simulate", "bridge_creek.prj", status=2).stderr


def test_a_mascaret_case_has_its_zones_its_weir_and_its_inflow():
    found, warnings = simulate(SAMPLES / "mill.xcas")
    assert warnings == ""
    level = dict(zip(column(found, "x"), column(found, "level")))
    assert level[1000] + (20 / 20 / (level[1000] - 1)) ** 2 / 19.62 == pytest.approx(
        3 + (20 / 20 / 0.4 / 19.62 ** 0.5) ** (2 / 3), abs=0.005)
    # Its walls have no friction.
    assert level[1800] - 0.2 == pytest.approx(normal_depth(25, lambda h: 20 * h, lambda h: 20),
                                              abs=0.005)


@needs_data
@pytest.mark.parametrize("name, plan", [
    ("beaver-bridge", "p03"), ("box-culvert-flood", "p01"), ("gated-weir", "p01"),
    ("split-flood", "p04"),
    ("steady-junction", "p02"), ("three-reach-flood", "p01"), ("twin-pipe-culvert", "p01"),
    ("mascaret-weir", "")])
def test_a_public_project_has_the_levels_of_its_own_program(name, plan):
    folder = DATA / "models" / name
    project, = [*folder.glob("*.prj"), *folder.glob("*.xcas")]
    found, _ = simulate(project, *([f"--channel.plan={plan}"] if plan else []))
    ours = {(row["reach"], row["river_station"], row["t"] or row["profile"]): row for row in found}
    theirs = rows(folder / "reference.csv")
    paired = [ours[row["reach"], row["station"], row["t"] or row["profile"]] for row in theirs]
    errors = abs(column(paired, "level") - column(theirs, "level"))
    above = np.median([error for error, row in zip(errors, theirs) if row["above"]] or [0])
    print(f"{name}: median {np.median(errors):.3f} m, 90% {np.quantile(errors, 0.9):.3f} m, "
          f"above structures {above:.3f} m")
    assert np.median(errors) <= 0.03 and np.quantile(errors, 0.9) <= 0.12 and above <= 0.1
    if name == "split-flood":
        assert column(paired, "discharge") == pytest.approx(column(theirs, "discharge"), rel=0.03)


@needs_data
@pytest.mark.parametrize("manning", [0.04, 0.06])
def test_a_flood_passes_a_bridge_whose_law_folds_back_as_its_ineffective_areas_wake(manning):
    found, _ = simulate(DATA / "models" / "three-reach-flood" / "JunctionHydraulics.prj",
                        "--channel.plan=p01", f"--channel.manning={manning}")
    assert 26.04 < column(found, "level").max() < 30


def test_a_flood_passes_a_junction_a_culvert_and_gates_that_open():
    found, warnings = simulate(SAMPLES / "works.prj")
    assert warnings == ""
    assert column(found, "discharge", reach="Lower")[-1] == pytest.approx(14, rel=0.1)
    gates = [row for row in rows("out/structures.csv") if row["type"] == "gate"]
    assert gates[3]["regime"].endswith("weir") and "weir" not in gates[-1]["regime"].split("+")[1:]
    assert column(found, "level", reach="Pond").max() > 1.5
