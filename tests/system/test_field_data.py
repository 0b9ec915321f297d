"""Field data as it comes: agencies' statements, map coordinates, velocity fields and SWOT."""
import json
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from program import DATA, needs_data, results, table, thalweg, write_deck
from projects import column, rows
from test_files import CASES, METRES, assert_observed, invert_case, offered, read_observations

DATED = {"start": "2024-05-01 00:00 UTC", "end": "2 h"}


def case(name):
    shutil.copytree(CASES / name, ".", dirs_exist_ok=True)


def edit(file, old, new):
    assert old in (text := Path(file).read_text())
    Path(file).write_text(text.replace(old, new))


def test_a_files_own_words_win_over_what_is_known_of_its_code():
    case("usgs-72178-metres")
    edit("g.rdb", "bottom, meters", "bottom, centimeters")
    invert_case()
    assert_observed([0.01, 0.0101, 0.0102], [0, 3600, 7200])
    case("usgs-72322-surface")
    assert "surface_factor" in invert_case().stderr


def test_an_origin_that_is_not_understood_is_refused():
    case("cf-epoch-dropped")
    assert "origin is not understood" in invert_case(status=2).stderr
    invert_case("--table.g.nc.t_unit=hours since 2024-05-01 10:00 +10:00")
    assert_observed([0.5, 0.51, 0.52], [0, 3600, 7200])


def test_a_contiguous_ragged_array_gives_each_station_its_samples():
    with netCDF4.Dataset("a.nc", "w") as file:
        file.createDimension("station", 2), file.createDimension("obs", 3)
        for name, over, values in (("x", "station", [1, 3]), ("size", "station", [1, 2]),
                                   ("t", "obs", [0, 0, 60]), ("level", "obs", [1.1, 1.2, 1.3])):
            file.createVariable(name, "f8", (over,))[:] = values
        file["size"].sample_dimension = "obs"
    assert read_observations("a.nc").tolist() == [[1, 3, 3], [0, 0, 60], [1.1, 1.2, 1.3]]


def test_kiwis_gives_its_unit_and_its_parameter():
    Path("a.json").write_text(json.dumps([{
        "station_no": "7", "parametertype_name": "W", "ts_unitsymbol": "cm", "rows": "2",
        "columns": "Timestamp,Value", "data": [["2024-05-01T02:00:00.000+02:00", 101],
                                               ["2024-05-01T03:00:00.000+02:00", 103]]}]))
    assert read_observations("a.json", time=DATED, x=1).tolist() == [[1, 1], [0, 3600],
                                                                     [1.01, 1.03]]


def test_a_hint_names_the_column_that_holds_the_readings():
    case("first-number-as-hint")
    invert_case(*offered(invert_case(status=2).stderr, "gauge.csv"))
    assert_observed(METRES)


def test_labels_are_rows_and_what_is_put_aside_is_counted():
    case("hash-label")
    thalweg("simulate", "deck.ini", "-o", "out")
    assert "#3 bridge" in {row["section"] for row in rows("out/sections.csv")}
    Path("a.csv").write_text("id,x,t,w\n#1,1,0,1.1\nG2,2,0,1.2\n#3,3,0,1.3\n#G4,3.5,0,1.4\n")
    assert read_observations("a.csv")[2].tolist() == [1.1, 1.2, 1.3]
    assert "left out 1 rows that start as comments do, first on line 5" in thalweg(
        "check", "deck.ini").stderr
    case("doubled-quotes")
    thalweg("simulate", "deck.ini", "-o", "out", "--fresh")
    assert 'The "Narrows"' in {row["section"] for row in rows("out/sections.csv")}


@pytest.mark.parametrize("text, kind", [
    ((CASES / "flood-modeller" / "reach.dat").read_bytes(), "Flood Modeller"),
    (b"topo\nriver\n0\nCOORDINATES\n 0\nFLOW DIRECTION\n 0\n", "MIKE 11"),
    (b"\0\0\x27\x0a" + bytes(100), "shapefile"), (b'<?xml version="1.0"?><a/>', "XML")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_format_that_is_not_read_is_named(text, kind):
    case("flood-modeller")
    Path("reach.dat").write_bytes(text)
    assert kind in thalweg("check", "deck.ini", status=2).stderr


def test_pandas_indexes_and_names():
    for name, wanted in ("python-named-series", [20]), ("python-period-index", [
            43200, 129600, 216000, 302400]):
        case(name)
        said = subprocess.run([sys.executable, "run.py"], capture_output=True, text=True)
        assert [float(word) for word in said.stdout.strip("[] \n").split()] == pytest.approx(
            wanted), said.stderr


def test_a_swot_reach_stands_at_its_middle():
    case("swot-reach-place")
    thalweg("invert", "deck.ini", "-o", "out")
    found = results("out")
    assert found["observation_x"][0] == pytest.approx([5000, 17000, 27000, 35000])
    assert found["manning"] == pytest.approx(0.03, rel=0.02)


def test_stations_are_measured_along_sections_in_map_coordinates():
    case("northing-as-station")
    thalweg("simulate", "deck.ini", "-o", "out")
    assert table("out/flow.csv")["h"] == pytest.approx(0.864, abs=0.003)


def test_a_fault_in_the_first_row_of_a_centreline_is_named():
    Path("line.csv").write_text("easting,northing\nabout 500,0\n600,0\n700,0\n")
    deck = write_deck(channel=dict(centreline="line.csv", width=5, manning=0.03),
                      initial=dict(level=1), time=dict(end=1), left=dict(type="wall"),
                      right=dict(type="wall"))
    assert "line.csv:2" in thalweg("check", deck, status=2).stderr


def on_a_bend(along, across, in_degrees):
    """A quarter of a circle that turns right, near Koblenz."""
    east = (1000 - across) * np.sin(along / 1000)
    north = (1000 - across) * np.cos(along / 1000)
    if in_degrees:
        return f"{7.6 + east / 71_140},{50.36 + north / 111_236}"
    return f"{400_000 + east},{5_580_000 + north}"


@pytest.mark.parametrize("in_degrees", [False, True])
def test_a_cloud_of_points_on_a_bend_gives_sections_marks_and_a_field(in_degrees):
    dice = np.random.default_rng(1)
    titles = "longitude,latitude" if in_degrees else "easting,northing"

    def write(name, more, points):
        Path(name).write_text(f"{titles}{more}\n" + "".join(
            on_a_bend(x, y, in_degrees) + "".join(f",{value}" for value in values) + "\n"
            for x, y, *values in points))

    def ground(x, y):
        return 10 - 0.001 * x + 4 * (y / 20) ** 2

    write("line.csv", "", [(x, 0) for x in range(0, 1501, 25)])
    write("ground.csv", ",elevation", [
        (x + 0.1 * y, y, ground(x, y)) for x in range(0, 1501, 250)
        for y in dice.permutation(np.linspace(-20, 20, 21))])
    river = dict(channel=dict(centreline="line.csv", sections="ground.csv", cells=30, manning=0.03),
                 initial=dict(state="steady"), left=dict(type="discharge", discharge=40),
                 right=dict(type="normal_depth", slope=0.001))
    thalweg("simulate", write_deck(**river), "-o", "truth", "--channel.manning=0.04")
    sections = table("truth/sections.csv")
    assert np.unique(sections["x"]) == pytest.approx(range(0, 1501, 250), abs=2)
    assert np.ptp(sections["station"]) == pytest.approx(40, abs=0.5)
    flow = table("truth/flow.csv")[2::5]
    write("marks.csv", ",level", [(at["x"], 15, at["w"]) for at in flow])
    deck = write_deck(**river, observations=dict(file="marks.csv", level_error=0.01),
                      inversion=dict(unknowns="manning"))
    assert thalweg("invert", deck, "-o", "out").stderr == ""
    assert results("out")["manning"] == pytest.approx(0.04, rel=0.01)
    cell = rows("out/bed.csv")[10]
    assert [float(cell[name]) for name in titles.split(",")] == pytest.approx(
        [float(word) for word in on_a_bend(float(cell["x"]), 0, in_degrees).split(",")],
        abs=3e-5 if in_degrees else 1)
    if in_degrees:
        edit("marks.csv", titles, "easting,northing")
        assert "only one is in degrees" in thalweg("check", deck, status=2).stderr
    else:
        thalweg("report", "out")
        assert Path("out/figures/plan_view.png").exists()


@needs_data
@pytest.mark.parametrize("source", ["field", "points"])
def test_the_kootenais_bed_from_its_field_of_velocities(source):
    folder = DATA / "kootenai"
    flags = []
    if source == "points":
        points = table(folder / "points.csv")
        places = np.c_[points["easting"], points["northing"]]
        way = np.linalg.svd(places - places.mean(axis=0))[2][0]
        along = (places - places.mean(axis=0)) @ way
        Path("line.csv").write_text("easting,northing\n" + "".join(
            "{},{}\n".format(*places.mean(axis=0) + at * way) for at in (min(along), max(along))))
        flags = [f"--channel.centreline={Path('line.csv').absolute()}",
                 "--observations.use=velocity", f"--observations.file={folder / 'points.csv'}"]
    thalweg("invert", folder / "deck.ini", "-o", "out", *flags)
    bed, truth = rows("out/bed.csv"), table(folder / "truth.csv")
    found, low, high = (np.interp(truth["x"], column(bed, "x"), column(bed, "mean_bed" + end))
                        for end in ("", "_low", "_high"))
    error = np.sqrt(np.mean((found - truth["mean_bed"]) ** 2))
    share = np.mean((low <= truth["mean_bed"]) & (truth["mean_bed"] <= high))
    print(f"Kootenai, from its {source}: {error:.2f} m rms, {share:.0%} in the band")
    assert error <= 0.4 and share >= 0.9


@needs_data
def test_swots_passes_over_the_wabash_need_a_mean_flow_alone():
    nodes = DATA / "wabash" / "nodes.csv"
    deck = write_deck(
        channel=dict(sections=nodes, cells=40, manning=0.03, manning_error="25%"),
        scheme=dict(stepping="steady"), left=dict(type="discharge", discharge=200),
        right=dict(type="normal_depth", slope=0.00013),
        time=dict(start="2023-07-01 00:00 UTC", end="2025-07-01 00:00 UTC"),
        observations=dict(file=nodes, holdout="linspace(1000, 12000, 6)"),
        inversion=dict(unknowns="bed, manning, inflow"), table=dict(x_direction="upstream"))
    said = thalweg("invert", deck, "-o", "out").stdout
    print(said)
    assert "converged" in said and min(column(rows("out/inflow.csv"), "discharge_low")) > 0
    assert results("out")["holdout_in_band"] >= 0.85


def test_each_passs_offset_and_tilt_are_found():
    dice = np.random.default_rng(2)
    river = dict(channel=dict(x_max=20_000, cells=40, width=80, bed="10 - 0.0002*x", manning=0.03),
                 scheme=dict(stepping="steady"), time=dict(end=9e6), initial=dict(state="steady"),
                 left=dict(type="discharge", discharge="200 + 100*sin(t/1e6)"),
                 right=dict(type="normal_depth", slope=0.0002))
    thalweg("simulate", write_deck(**river), "-o", "truth", "--output.times=linspace(0, 9e6, 10)")
    flow = table("truth/flow.csv")
    offsets, tilts = dice.normal(0, 0.1, 10), dice.normal(0, 1e-5, 10)
    own = np.rint(flow["t"] / 1e6).astype(int)
    seen = dice.normal(flow["w"] + offsets[own] + tilts[own] * (flow["x"] - 10_000), 0.02)
    np.savetxt("passes.csv", np.c_[flow["x"], flow["t"], seen], delimiter=",", header="x,t,level",
               comments="")
    deck = write_deck(**river, inversion=dict(unknowns="manning", model_error="off"),
                      observations=dict(file="passes.csv", level_error=0.02, pass_error="10 cm",
                                        tilt_error=1e-5, holdout=5250))
    assert "the gradient passes" in thalweg("check", deck, "--gradient").stdout
    assert "observations.tilt, most at t = " in thalweg("invert", deck, "-o", "out").stdout
    for name, errors in ("pass", offsets), ("tilt", tilts):
        found, sd, times = (column(rows("out/input_errors.csv"), title,
                                   input="observations." + name) for title in ("value", "sd", "t"))
        assert times == pytest.approx(np.arange(10) * 1e6)
        assert np.all(abs(found + errors) < 3 * sd) and sd.max() < 0.6 * errors.std()
    assert results("out")["holdout_misfit"] < 0.04
    thalweg("report", "out")


@pytest.mark.parametrize("shape", [1.5, 4])
def test_a_field_tells_the_form_of_the_sections(shape):
    Path("flat.csv").write_text("x,station,elevation\n" + "".join(
        f"{x},{y},{z - 0.001 * x}\n" for x in (0, 500)
        for y, z in ((-25, 12), (-20, 10), (20, 10), (25, 12))))
    Path("field.csv").write_text("x,y,velocity\n" + "".join(
        f"{x},{y},{(1 - abs(y / 20) ** shape) ** (2 / 3)}\n"
        for x in (100, 300) for y in np.linspace(-19.5, 19.5, 40)))
    deck = write_deck(channel=dict(sections="flat.csv", waterline="10 - 0.001*x", manning=0.03),
                      left=dict(type="discharge", discharge=40), table=dict(across="y"),
                      right=dict(type="level", level=9.5), observations=dict(file="field.csv"))
    assert f"channel.shape = {shape}" in thalweg("check", deck).stderr
