"""Files as agencies, loggers and other programs write them."""
import csv
import datetime
import re
import shutil
import zipfile
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
import xarray
from program import DATA, ROOT, needs_data, results, summary, table, thalweg, write_deck

CASES = ROOT / "tests" / "cases" / "files"
SAVED = DATA / "as_saved"
X, T = np.array([1.0, 2.0, 3.0]), np.array([0.0, 60.0, 120.0])
U = np.array([[0.25, 0.5, np.nan], [0.75, 1.0, 1.25], [1.5, 1.75, 2.0]])


def read_observations(file, x_max=4, time={"end": 120}, **keys):
    """x, t and the values, as the program has read them."""
    deck = write_deck(
        channel={"x_max": x_max, "cells": 4, "manning": 0.03}, initial={"level": 1},
        left={"type": "wall"}, right={"type": "wall"}, time=time, observations={"file": file},
        inversion={"max_iterations": 0, "uncertainty": "off"},
        **{f"table {Path(file).name}": keys})
    thalweg("invert", deck, "-o", "out", "--fresh")
    found = results("out")
    return np.array([found[name][0] for name in ("observation_x", "observation_t", "observed")])


def assert_is_the_grid(found):
    t, x = np.meshgrid(T, X, indexing="ij")
    np.testing.assert_allclose(found, np.array([x, t, U])[:, ~np.isnan(U)], rtol=1e-12)


@pytest.mark.parametrize("order", [("time", "x"), ("x", "time")])
def test_packed_netcdf_with_dates(order):
    dates = np.datetime64("2024-05-01T12:00", "ns") + T.astype("timedelta64[s]")
    data = xarray.Dataset({"u": (("time", "x"), 100 * U, {"units": "cm s-1"})},
                          {"time": dates, "x": ("x", X / 1000, {"units": "km"})})
    data.transpose(*order).to_netcdf("a.nc", encoding={"u": {
        "dtype": "int16", "scale_factor": 0.5, "add_offset": 10, "_FillValue": -32767}})
    assert_is_the_grid(read_observations("a.nc", time={"start": "2024-05-01 14:00 CEST",
                                                       "end": "2 min"}))


def test_plain_hdf5_with_names_from_the_deck():
    with h5py.File("a.h5", "w") as file:
        file["piv/speed"], file["piv/s"], file["t"] = np.nan_to_num(U, nan=-9999), X, T
        file["piv/old"] = h5py.SoftLink("/removed")
    assert_is_the_grid(read_observations("a.h5", velocity="piv/speed", x="piv/s", missing=-9999))
    run = thalweg("check", "deck.ini", "--table.a.h5.missing=-1", status=2)
    assert "missing = -1, -9999" in run.stderr
    Path("a.h5").write_bytes(Path("a.h5").read_bytes()[:900])
    assert "damaged" in thalweg("check", "deck.ini", status=2).stderr


def offered(message, file):
    """The first settings that a fix offers, as flags."""
    fix = re.search(r"`\w+ = [^`]*`( and `[^`]*`)*", message)[0]
    return [f"--table.{file}.{key}={value}" for key, value in re.findall(r"`(\w+) = ([^`]*)`", fix)]


def invert_case(*flags, status=0):
    return thalweg("invert", "deck.ini", "-o", "out", "--fresh", "--inversion.max_iterations=0",
                   "--inversion.uncertainty=off", *flags, status=status)


def assert_observed(values, times=(0, 900, 1800)):
    found = results("out")
    assert found["observed"][0] == pytest.approx(values, rel=1e-6)
    assert found["observation_t"][0] == pytest.approx(times, abs=1e-6)


FEET = 0.3048 * np.array([3.0, 3.1, 3.2])
CUBIC_FEET = 0.3048**3 * np.array([70, 71, 72])
METRES = [1.01, 1.03, 1.04]
HOURS = [0, 3600, 7200]


@pytest.mark.parametrize("case, expected", {
    "unit-above-header": [FEET], "unit-last-word": [FEET], "logger-title": [FEET],
    "logger-rows": [FEET], "unit-spelled": [CUBIC_FEET], "usgs-code-suffix": [CUBIC_FEET],
    "unit-column": [METRES], "columns-drops-unit": [METRES], "stamp-zrxp": [METRES],
    "stamp-noos": [METRES], "untitled-index": [METRES], "hour-column": [METRES, [0, 3600, 7200]],
    "unix-seconds": [[0.11, 0.12, 0.13]], "preamble": [[2.01, 2.03, 2.04]],
    "csv-in-json": [[1.02], [0]], "workbook": [[0.11, 0.12], [0, 0]],
    "netcdf-classic": [[0.1] * 6, [0, 0, 900, 900, 1800, 1800]],
    "velocity-field": [[0.1] * 6, [0, 0, 900, 900, 1800, 1800]],
    "usgs-flags": [[5 * 0.3048, 5.1 * 0.3048], [0, 900]],
    "cf-ragged": [[0.93, 0.13, 0.931, 0.131, 0.932], [0, 1800, 3600, 5400, 7200]],
    "cf-sensor-depth": [[1, 1.01, 1.02], HOURS], "json-rows-as-arrays": [METRES],
    "json-short-series": [METRES], "swot-all-suspect": [[0.5] * 3, HOURS],
    "titles-that-are-units": [[2.01, 2.02, 2.03], [0] * 3], "unit-mega": [[20, 20], [0, 3600]],
    "unit-column-other-name": [
        [value for stage in (3.3, 3.4, 3.5) for value in (0.100584, 0.3048 * stage, 1.999169)],
        np.repeat([0, 900, 1800], 3)],
    "usgs-72178-metres": [[1, 1.01, 1.02], HOURS],
    "usgs-72321-mph": [0.44704 * np.array([2.2, 2.21, 2.22]), HOURS],
    "usgs-gaugings": [[value for stage in (3.3, 3.4, 3.5) for value in (0.3048 * stage, 1.999169)],
                      np.repeat([0, 900, 1800], 2)],
    "usgs-api-geojson": [0.3048 * np.array([2, 2.2, 2.3, 2.4, 2.5]), [0, 3600, 5400, 7200, 9000]],
    "waterml": [CUBIC_FEET],
    "hash-in-title": [[1.06, 1.05, 1.04, 1.07, 1.05, 10.95, 11.45, 11.96, 12.44, 12.95], [0] * 10],
}.items())
def test_a_case_is_read_as_it_is(case, expected):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    invert_case()
    assert_observed(*expected)


@pytest.mark.parametrize("case, cause, expected", [
    ("unknown-titles", "'Obs_date', 'SLEV(metres)'", [METRES]),
    ("wrong-hint", "'COMPARTIMENT_OMSCHRIJVING', 'WAARNEMINGDATUM'", [METRES]),
    ("two-stations", "several stations: 'A', 'B'", [[1.01, 1.02], [0, 900]])])
def test_a_case_is_read_after_its_fix(case, cause, expected):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    message = invert_case(status=2).stderr
    assert cause in message
    invert_case(*offered(message, "data.csv"))
    assert_observed(*expected)


@pytest.mark.parametrize("case, flag, expected", [
    ("usgs-flags", "--observations.file=daily.rdb",
     [0.3048**3 * np.array([35, 70, 50]), 86400 * np.array([0.5, 1.5, 2.5])]),
    ("netcdf-conventions", "--observations.file=unsigned.nc",
     [[1, 1.5] * 3, np.repeat([0, 1, 2], 2)]),
    ("netcdf-conventions", "--observations.file=arm.nc", [[1.5] * 6, np.repeat([0, 1, 2], 2)]),
    ("netcdf-conventions", "--observations.file=year1.nc",
     [[1.5] * 6, np.repeat([0, 21600, 43200], 2)]),
    ("netcdf-conventions", "--observations.file=xarray_video.nc",
     [[1.5] * 6, np.repeat([0, 0.0333667, 0.0667334], 2)]),
    ("river-stations", "--table.data.csv.x_direction=upstream",
     [[1.05, 1.07, 1.04, 1.05, 1.06, 12.95, 12.44, 11.96, 11.45, 10.95], [0] * 10])])
def test_a_case_with_a_flag(case, flag, expected):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    long_steps = ["--time.step=1 h", "--scheme.stepping=implicit"] if "file=" in flag else []
    invert_case(flag, *long_steps)
    assert_observed(*expected)


def test_a_zone_in_a_title_counts():
    shutil.copytree(CASES / "zone-in-title", ".", dirs_exist_ok=True)
    assert "says GMT" in invert_case(status=2).stderr
    invert_case("--table.data.csv.zone=GMT", "--time.start=2024-05-13 05:00 PDT", "--time.end=1800")
    assert_observed(FEET)


def test_a_huge_fill_is_a_gap():
    thalweg("simulate", CASES / "huge-fill" / "deck.ini", "-o", "out")
    assert table("out/flow.csv")["w"] == pytest.approx([1.02, 1.03, 1.04], abs=1e-3)


def test_the_repeated_hour_of_autumn():
    deck = CASES / "dst-repeat" / "deck.ini"
    warning = thalweg("check", deck).stderr
    thalweg("simulate", deck, "-o", "out", *offered(warning, "q.csv"))
    assert table("out/flow.csv")["Q"] == pytest.approx([12.5, 17.5, 25], rel=0.01)


def test_tables_of_members():
    shutil.copytree(CASES / "members-titles", ".", dirs_exist_ok=True)
    invert_case()
    assert [float(row["channel.manning"]) for row in summary("out")] == [0.025, 0.03]
    shutil.copytree(CASES / "members-thousands", ".", dirs_exist_ok=True)
    assert "`decimal = comma`" in invert_case(status=2).stderr
    invert_case("--table.members.csv.decimal=comma")
    assert [float(row["channel.x_max"]) for row in summary("out")] == [1500, 1250]


def test_a_workbook_with_dates_notes_and_several_sheets():
    book = openpyxl.Workbook()
    book.active.append(["Unit", "cm"])
    for name, level in [("Upper", 112.125), ("Lower", 50)]:
        sheet = book.create_sheet(name)
        for row in [["Gauge #1"], [], [None, "Date", "Time", "Level"],
                    [None, datetime.date(2024, 5, 13), datetime.time(12, 0), level],
                    [None, datetime.date(2024, 5, 13), datetime.time(12, 1)],
                    [None, datetime.date(2024, 5, 13), datetime.time(12, 2), 2 * level],
                    [None, "Total", None, "=SUM(D4:D6)"]]:
            sheet.append(row)
    book.save("a.xlsx")
    found = read_observations("a.xlsx", x=1, sheet="upper",
                              time={"start": "2024-05-13 12:00", "end": 120})
    np.testing.assert_allclose(found, [[1, 1], [0, 120], [1.12125, 2.2425]])
    Path("deck.ini").write_text(Path("deck.ini").read_text().replace("sheet = upper", ""))
    message = thalweg("check", "deck.ini", status=2).stderr
    assert "sheet 'Upper'" in thalweg("check", "deck.ini", *offered(message, "a.xlsx")).stdout
    # An archive states its parts' sizes before they are unpacked.
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.getinfo("xl/workbook.xml").file_size = 2_000_000_000
    assert "unpacked" in thalweg("check", "deck.ini", status=2).stderr


def test_a_river_product_of_swot():
    with netCDF4.Dataset("a.nc", "w") as file:
        for group, flag in [("nodes", "node_q"), ("reaches", "reach_q")]:
            own = file.createGroup(group)
            own.createDimension(group, 4)
            for name, values, unit in [
                    ("time", 768916800 + np.arange(4), "seconds since 2000-01-01 00:00:00.000"),
                    ("p_dist_out", 50004 - np.arange(4), "m"), ("wse_u", [0.1] * 4, "m"),
                    ("wse", [1.5, -999999999999, 9, 1.25], "m"), (flag, [0, 0, 3, 0], "1")]:
                variable = own.createVariable(name, "f8", group, fill_value=-999999999999)
                variable[:], variable.units = values, unit
            variable.flag_values, variable.flag_meanings = range(4), "good suspect degraded bad"
    found = read_observations("a.nc", sheet="nodes", x_direction="upstream", x_offset=50000,
                              time={"start": "2024-05-13 12:00Z", "end": 10})
    np.testing.assert_allclose(found, [[0, 3], [0, 3], [1.5, 1.25]])


def test_stations_and_means_by_the_cf_conventions():
    data = xarray.Dataset(
        {"zs": (("station", "time"), [[1, 1.25], [1.5, 1.75]],
                {"standard_name": "water_surface_height_above_reference_datum", "units": "meter",
                 "cell_methods": "time: mean"}),
         "station_name": ("station", ["up", "down"], {"cf_role": "timeseries_id"}),
         "edges": (("time", "two"), [[0, 1], [1, 2]])},
        {"time": ("time", [1, 2], {"units": "minutes since 2024-05-13", "bounds": "edges"})})
    data.to_netcdf("a.nc", format="NETCDF3_CLASSIC")
    found = read_observations("a.nc", x="up: 1, down: 3", time={"start": "2024-05-13", "end": 120})
    np.testing.assert_allclose(found, [[1, 3, 1, 3], [30, 30, 90, 90], [1, 1.5, 1.25, 1.75]])
    assert "several stations" in thalweg("check", "deck.ini", "--table.a.nc.x=1", status=2).stderr
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-20])
    assert "ends too soon" in thalweg("check", "deck.ini", status=2).stderr


@needs_data
def test_a_usgs_series():
    file = SAVED / "usgs_03290500_uv.rdb.txt"
    x, t, value = read_observations(file, x_max=40000, x=100, level_offset="-9 ft",
                                    time={"start": "2013-06-25 04:00 UTC", "end": "15 min"})
    assert list(t) == [0, 0, 900, 900] and set(x) == {100}
    assert value == pytest.approx([0.74 * 0.3048, 3040 * 0.3048**3, 0.73 * 0.3048,
                                   3020 * 0.3048**3])


@needs_data
def test_a_usgs_rating():
    deck = write_deck(
        channel={"x_max": 10, "cells": 50, "width": 30, "manning": 0, "bed": 100},
        initial={"state": "steady"}, left={"type": "discharge", "discharge": "600 cfs"},
        right={"type": "rating", "table": SAVED / "usgs_rating.rdb.txt"},
        table={"level_offset": 100})
    assert "logarithmic" in thalweg("simulate", deck, "-o", "out").stderr
    assert table("out/flow.csv")["w"][-1] == pytest.approx(100 + 7 * 0.3048)


@needs_data
def test_a_digitised_figure():
    found = read_observations(SAVED / "webplotdigitizer_G10.csv", x_max=38, time={"end": 40},
                              t="X", depth="Y", x=25.5)
    tidy = table(DATA / "cadam_triangle" / "gauges.csv")
    assert set(zip(*found)) == set(tidy[tidy["x"] == 25.5][["x", "t", "h"]].tolist())


@needs_data
def test_a_logger_with_one_column_per_gauge():
    found = read_observations(SAVED / "hamburg_sensors.txt", x_max=15, time={"end": 10},
                              kind="level", x="1.5, 3.5, 5.5, 7.5", level_unit="cm",
                              level_offset=0.3, t_offset=-30)
    tidy = np.sort(table(DATA / "hamburg" / "gauges.csv"), order=["t", "x"])
    np.testing.assert_allclose(found, [tidy[name][tidy["t"] <= 10] for name in "xtw"], atol=1e-6)


def test_users_text_stays_text():
    Path("=1+1, \"é\".csv").write_text("x,bed\n0,0\n4,0\n")
    beds = ["-0.1*x", "'=1+1, \"é\".csv'"]
    deck = write_deck(
        channel={"x_max": 4, "cells": 4, "manning": 0.03}, initial={"level": 1},
        left={"type": "wall"}, right={"type": "wall"}, time={"end": 1}, twin={},
        sweep={"channel.bed": ", ".join(beds)})
    thalweg("invert", deck, "-o", "out")
    with open("out/summary.csv", newline="") as file:
        assert [row["channel.bed"] for row in csv.DictReader(file)] == ["'" + beds[0], beds[1]]
    assert [text.decode() for text in results("out")["channel.bed"]] == beds


def test_daily_means_cover_their_days():
    Path("q.csv").write_text("# Daily mean values\ndate,discharge\n2024-05-01,4\n2024-05-02,8\n")
    thalweg("simulate", write_deck(
        channel={"x_max": 100, "cells": 10, "width": 9, "bed": "-0.001*x", "manning": 0.03},
        scheme={"stepping": "steady"}, time={"start": "2024-05-01", "end": "2024-05-03"},
        left={"type": "discharge", "discharge": "q.csv"},
        right={"type": "normal_depth", "slope": 0.001},
        output={"gauges": 50, "times": "0, 12 h, 24 h, 48 h"}), "-o", "out")
    assert table("out/flow.csv")["Q"] == pytest.approx([4, 4, 6, 8])


def test_stations_that_follow_one_another_are_not_merged():
    Path("q.csv").write_text("station,t,discharge\nA,0,4\nA,60,5\nB,120,50\n")
    deck = write_deck(
        channel={"x_max": 100, "width": 9, "manning": 0.03}, initial={"level": 1},
        time={"end": 120}, left={"type": "discharge", "discharge": "q.csv"}, right={"type": "open"})
    assert "several stations: 'A', 'B'" in thalweg("check", deck, status=2).stderr


def test_json_may_be_one_long_line():
    Path("a.json").write_text('[{"x": 0.5, "u": 0.1},' + " " * 11_000_000 + '{"x": 0.7, "u": 0.1}]')
    deck = write_deck(channel={"x_max": 1, "manning": 0.03}, observations={"file": "a.json"},
                      left={"type": "discharge", "discharge": 0.1},
                      right={"type": "level", "level": 1})
    assert "2 values used" in thalweg("check", deck).stdout
