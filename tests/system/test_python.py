"""The Python package."""
import importlib.util
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas
import program
import pytest
import scipy.optimize
import thalweg
import xarray
from program import INPUT, assert_same_results, results

RIVER = INPUT / "river.ini"
COARSE = {"channel.cells": 40}
LONG = {"channel.cells": 20000, "twin.times": "0.1", "twin.gauges": "0.5", "time.step": 8e-6,
        "twin.noise": 0.01}

needs_core = pytest.mark.skipif(not importlib.util.find_spec("thalweg._core"),
                                reason="it was built without Python's headers")
pytestmark = pytest.mark.filterwarnings("ignore::thalweg.ThalwegWarning")


def python(code, launcher=()):
    return subprocess.Popen([*launcher, sys.executable, "-c", code], text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def test_invert_gives_the_commands_bits():
    found = thalweg.invert(RIVER, COARSE, output="python")
    program.thalweg("invert", RIVER, "--channel.cells=40", "-o", "shell")
    assert_same_results("python", "shell")
    assert found["bed"].dims == ("x",) and found["bed"].attrs["units"] == "m"
    np.testing.assert_array_equal(found["bed"], results("shell")["bed"][0])
    np.testing.assert_array_equal(found["x"], results("shell")["x"])
    assert found["status"] == "converged" and found["doubt"] == ""
    assert thalweg.open("python").identical(found)


def test_arrays_and_frames_stand_for_files():
    read = {name: pandas.read_csv(INPUT / f"river_{name}.csv", comment="#",
                                  float_precision="round_trip")
            for name in ("geometry", "inflow", "rating", "drone", "gauges")}
    inflow = read["inflow"]
    hours = xarray.DataArray(inflow.iloc[:, 0], dims="t", attrs={"units": "s"})
    thalweg.invert(RIVER, COARSE, output="files")
    for number, series in enumerate([
            inflow, inflow.set_index(inflow.columns[0]).iloc[:, 0], inflow.to_dict("list"),
            inflow.to_numpy(), tuple(inflow.to_numpy().T),
            xarray.DataArray(inflow.iloc[:, 1], {"t": hours}, "t", attrs={"units": "m3/s"})]):
        thalweg.invert(RIVER, {**COARSE, "left.discharge": series,
                               "channel.width": read["geometry"],
                               "right": {"table": read["rating"]},
                               "observations.file": [read["drone"], read["gauges"]]},
                       output=f"memory {number}")
        assert_same_results("files", f"memory {number}")


def test_a_dict_is_a_deck_with_files_in_the_working_folder():
    Path("my width.csv").write_text("x,width\n0,10\n1000,10\n")
    inflow = pandas.Series([5.0, 9.0], pandas.date_range("2024-05-01", periods=2, freq="1h",
                                                         tz="Europe/Berlin"))
    flow = thalweg.simulate({
        "channel": {"x_max": 1000, "width": "my width.csv", "bed": "-0.001*x", "manning": 0.03},
        "table my width.csv": {"width_unit": "ft"}, "lateral brook": {"x": 500, "discharge": 1},
        "initial.state": "steady", "left": {"type": "discharge", "discharge": inflow},
        "right": {"type": "rating", "table": [(-1, 0), (1, 10), (3, 30)]},
        "time": {"start": inflow.index[0], "end": 3600},
        "output": {"gauges": np.array([100.0, 900.0]), "times": [0, 3600]}})
    assert flow["Q"].sel(t=0).values == pytest.approx([5, 6], rel=1e-3)
    assert flow["width"].values == pytest.approx(3.048)


def test_a_flow_and_a_series_of_it_serve_as_observations():
    flow = thalweg.simulate(RIVER, COARSE | {"output.gauges": [700, 1500], "output.times": [0, 60]},
                            output="flow")
    keys = COARSE | {"observations.holdout": 700, "inversion.max_iterations": 0}
    for data, rows in (flow, 16), (flow["w"].rename(gauge_x="x").to_series(), 4):
        found = thalweg.invert(RIVER, keys | {"observations.file": data}, output=str(rows))
        assert len(found["observed"]) == rows


@pytest.mark.parametrize("gappy", [
    np.ma.masked_greater([1.0, 7.3, 1.1], 5), pandas.array([1.0, None, 1.1], dtype="Float64")])
def test_masks_and_missing_values_are_gaps(gappy):
    Path("a, b.csv").write_text("x,t,level\n100,0,102.9\n")
    keys = {"observations.file": ["a, b.csv", {"x": [500, 900, 1500], "t": 0, "velocity": gappy}],
            "observations.holdout": 100, "inversion.max_iterations": 0}
    assert sorted(thalweg.invert(RIVER, COARSE | keys)["observed"]) == [1.0, 1.1, 102.9]


def test_a_study_runs_on_two_ranks():
    sweep = {**COARSE, "sweep": {"channel.manning": [0.02, 0.03, 0.04]}}
    found = thalweg.invert(RIVER, sweep, output="two", ranks=2)
    thalweg.invert(RIVER, sweep, output="one")
    assert_same_results("one", "two")
    assert list(found["channel.manning"]) == [0.02, 0.03, 0.04]
    assert found["bed"].dims == ("member", "x")


def test_a_forecast_is_a_data_frame():
    deck = thalweg.example("bridge")
    thalweg.invert(deck)
    found = thalweg.predict(deck, {"predict.small.left.discharge": 40})
    highest = found.groupby("name")["level"].max()
    assert highest["small"] < highest["design"] and (found["level_low"] < found["level"]).all()


def test_a_plan_is_a_data_frame():
    thalweg.invert(RIVER, COARSE)
    assert list(thalweg.plan(RIVER, {**COARSE, "plan.count": 2}).index) == [1, 2]


@pytest.mark.parametrize("call", [thalweg.invert, thalweg.simulate,
                                  pytest.param(thalweg.Problem, marks=needs_core)])
def test_bad_input_raises_the_commands_message(call):
    said = program.thalweg("check", RIVER, "--channel.cels=3", status=2).stderr
    with pytest.raises(thalweg.InputError) as raised:
        call(RIVER, {"channel.cels": 3})
    assert str(raised.value) == said.strip()


def test_a_doubt_is_a_warning_and_a_missing_folder_an_error():
    with pytest.warns(thalweg.ThalwegWarning, match="channel.bed"):
        assert thalweg.invert(program.ROOT / "tests/cases/mistakes/bed-left-out/deck.ini")["doubt"]
    with pytest.raises(thalweg.InputError, match="nowhere"):
        thalweg.open("nowhere")


@needs_core
@pytest.mark.parametrize("deck, keys", [
    (RIVER, {"left.discharge_error": "5%", "channel.width_error": "3%"}),
    (INPUT / "valley.ini", {"observations.datum_error": 0.05})])
def test_derivatives_agree_with_differences(deck, keys):
    problem = thalweg.Problem(deck, COARSE | keys)
    random = np.random.default_rng(1)
    x = problem.fit + 0.02 * problem.colour(random.normal(size=len(problem.fit)))
    step = 1e-5 * problem.colour(random.normal(size=len(x)))
    change = (problem.predict(x + step) - problem.predict(x - step)) / 2
    assert np.linalg.norm(problem.jacobian(x) @ step - change) < 1e-3 * np.linalg.norm(change)
    assert problem.gradient(x) @ step == pytest.approx(
        (problem.log_posterior(x + step) - problem.log_posterior(x - step)) / 2, rel=1e-3)


@needs_core
def test_scipy_finds_the_same_fit():
    problem, found = thalweg.Problem(RIVER, COARSE), thalweg.invert(RIVER, COARSE)
    found = found.isel(observation=found["held_out"] == 0)
    np.testing.assert_array_equal(problem.fit[problem.parts["bed"]], found["bed"])
    np.testing.assert_array_equal(problem.observations["value"], found["observed"])
    np.testing.assert_allclose(problem.predict(problem.fit), found["fitted"], rtol=1e-12)
    start = problem.first_guess
    best = scipy.optimize.minimize(lambda x: -problem.log_posterior(x), start, method="L-BFGS-B",
                                   jac=lambda x: -problem.gradient(x), bounds=problem.bounds,
                                   options={"maxcor": 50})
    assert np.all(abs(best.x[problem.parts["bed"]] - found["bed"]) < 0.35 * found["bed_sd"])
    assert np.exp(best.x[problem.parts["manning"]]) == pytest.approx(
        found["manning"].item(), abs=0.35 * found["manning_sd"].item())


@needs_core
def test_a_problem_has_no_memory_and_survives_bad_unknowns():
    problem = thalweg.Problem(RIVER, COARSE, tune=False)
    x = problem.first_guess
    before = problem.predict(x)
    assert problem.fit is None and problem.log_posterior(x + 1e6) == -np.inf
    for bad in x[1:], x * np.nan:
        with pytest.raises(ValueError, match="unknowns must be"):
            problem.predict(bad)
    problem.log_posterior(x + problem.colour(np.ones(len(x))))
    np.testing.assert_array_equal(problem.predict(x), before)


@needs_core
def test_a_problems_arrays_are_right_under_any_numpy():
    problem = thalweg.Problem(program.ROOT / "tests/cases/cluster/numpy2-problem/deck.ini",
                              tune=False)
    assert list(problem.centres) == list(range(50, 1000, 100))
    bed = -0.001 * problem.centres
    assert problem.predict(bed) == pytest.approx([0.857, 0.557, 0.257], abs=1e-3)
    assert problem.jacobian(bed).shape == (3, 10)
    for alike in list(bed), np.repeat(bed, 2)[::2], bed.astype(">f8"), pandas.Series(bed):
        np.testing.assert_array_equal(problem.predict(alike), problem.predict(bed))


@needs_core
def test_other_threads_run_during_a_call():
    problem = thalweg.Problem(INPUT / "paper1.ini", tune=False,
                              overrides=LONG | {"channel.cells": 1000, "time.step": 1.6e-4})
    worker = threading.Thread(target=problem.jacobian, args=[problem.first_guess])
    worker.start()
    turns = 0
    while worker.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 10


@pytest.mark.parametrize("call", [
    pytest.param("(own := thalweg.Problem(deck, keys, tune=False)).jacobian(own.first_guess)",
                 marks=needs_core), "thalweg.invert(deck, keys | {'inversion.optimizer': 'tao'})"])
def test_ctrl_c_interrupts_a_call_but_not_the_interpreter(call):
    child = python(f"import thalweg, xarray\ndeck, keys = {str(INPUT / 'paper1.ini')!r}, {LONG}\n"
                   f"try:\n    print(flush=True)\n    {call}\n"
                   "except KeyboardInterrupt:\n    print('interrupted')")
    child.stdout.readline()
    time.sleep(1)
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=60)[0].endswith("interrupted\n") and child.returncode == 0


@needs_core
@pytest.mark.parametrize("is_first", [False, True])
def test_a_problem_lives_beside_mpi4py_h5py_and_netcdf4(is_first):
    others = "from mpi4py import MPI; import h5py, netCDF4\n"
    ours = (f"import thalweg; problem = thalweg.Problem({str(RIVER)!r}, {COARSE})\n"
            "slope = problem.gradient(problem.first_guess).sum()\n")
    child = python((ours + others if is_first else others + ours) +
                   "name = str(MPI.COMM_WORLD.rank)\n"
                   "netCDF4.Dataset(name, 'w').close(); h5py.File(name).close()\n"
                   "assert MPI.COMM_WORLD.allgather(slope) == [slope, slope]\n"
                   f"thalweg.invert({str(RIVER)!r}, {COARSE}, output='out' + name)",
                   ["mpirun", "-n", "2"])
    said = child.communicate(timeout=120)[0]
    assert child.returncode == 0, said
