"""Files as agencies, loggers and other programs write them."""
import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from program import DATA, needs_data, results, table, thalweg, write_deck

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
    assert_is_the_grid(read_observations("a.h5", velocity="piv/speed", x="piv/s", missing=-9999))
    run = thalweg("check", "deck.ini", "--table.a.h5.missing=-1", status=2)
    assert "missing = -9999" in run.stderr
    Path("a.h5").write_bytes(Path("a.h5").read_bytes()[:900])
    assert "damaged" in thalweg("check", "deck.ini", status=2).stderr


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
