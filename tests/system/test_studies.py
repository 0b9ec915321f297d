"""A study that is foretold, watched, mended and merged."""
import hashlib
import re
import shutil
import subprocess
from datetime import datetime, timezone
from pathlib import Path

import h5py
import numpy as np
import pytest
from program import (INPUT, ROOT, assert_same_results, command, members_done, results, summary,
                     thalweg)

SMALL = [INPUT / "ensemble.ini", "--quiet", "--channel.cells=16", "--channel.bed=0"]
STEPS = [*SMALL, "--time.end=5", "--sweep.twin.noise=0.01, 0.02"]  # A step of 1 s is unstable.


def attributes(folder):
    with h5py.File(Path(folder, "results.h5")) as file:
        return dict(file.attrs)


def seconds_of(folder):
    return [row["seconds"] for row in summary(folder)]


def test_failures_are_called_old_until_they_are_retried():
    deck = ROOT / "tests" / "cases" / "cluster" / "failed-stays-failed" / "deck.ini"
    said = thalweg("invert", deck, "-o", "out", status=1).stderr
    assert "raise inversion.memory" in said and "--retry" in said and "Old" not in said
    words = ["invert", deck, "--inversion.memory=1GB"]
    said = thalweg(*words, "-o", "out", status=1).stderr
    assert "Old failures" in said and "2 of 2" in said and "--retry" in said
    assert "Old" not in thalweg("invert", deck, "-o", "out", "--retry", status=1).stderr
    thalweg(*words, "-o", "out", "--retry", ranks=2)
    assert [row["status"] for row in summary("out")] == ["converged"] * 2
    thalweg(*words, "-o", "direct")
    assert_same_results("direct", "out")


def test_a_retry_that_is_stopped_goes_on_without_the_flag():
    words = ["invert", *SMALL, "-o", "out", "--channel.cells=2000", "--time.end=2000",
             "--twin.times=2000", "--sweep.twin.noise=0, 0.01"]
    words.remove("--channel.cells=16")
    thalweg(*words, "--sweep.member_time=0.05", status=1)
    assert all("sweep.member_time" in row["message"] for row in summary("out"))
    thalweg(*words, "--retry", "--wall-time=00:00:02", status=75)
    assert "0 of 2 members done, 0 failed" in thalweg("status", "out").stdout


def test_a_member_that_ran_out_of_time_goes_on_to_the_same_numbers():
    words = ["invert", INPUT / "ensemble.ini", "--quiet", "--inversion.optimizer=tao",
             "--channel.cells=200", "--twin.noise=0.01", "--channel.bed=0", "--sweep.time.end=10"]
    thalweg(*words, "-o", "whole")
    # The limit doubles until it is enough, on a machine of any speed.
    limit, runs = 0.01, 0
    while not runs or summary("out")[0]["status"] == "failed":
        subprocess.run(command(*words, "-o", "out", "--retry", f"--sweep.member_time={limit}"),
                       capture_output=True)
        limit, runs = 2 * limit, runs + 1
    assert runs > 2
    assert_same_results("whole", "out")


def test_a_value_that_failed_is_replaced_and_the_others_keep_their_work():
    thalweg("invert", *STEPS, "--sweep.time.step=0.1, 1, 0.2", "-o", "out", status=1)
    said = thalweg("status", "out").stdout
    assert re.search(r"members 1, 4 failed \(time.step = 1\): the time step .* unstable", said)
    before = seconds_of("out")
    assert "time.step = 0.2" in thalweg("invert", *STEPS, "--sweep.time.step=0.1, 0.05", "-o",
                                        "out", status=2).stderr
    for folder in "out", "direct":
        thalweg("invert", *STEPS, "--sweep.time.step=0.1, 0.05, 0.2", "-o", folder)
    assert_same_results("direct", "out")
    assert [old == new for old, new in zip(before, seconds_of("out"))] == [True, False, True] * 2


def test_members_that_finished_with_a_failing_value_leave_with_a_warning():
    words = ["invert", *SMALL[:2], "--channel.bed=0", "--time.end=5", "--twin.noise=0.01", "-o",
             "out", "--sweep.channel.cells=8, 40"]
    thalweg(*words, "--sweep.time.step=0.05, 0.4", status=1)
    before = seconds_of("out")
    assert "with it 1 more" in thalweg(*words, "--sweep.time.step=0.05, 0.1").stderr
    thalweg(*words, "--sweep.time.step=0.05, 0.1, 0.4", status=1)
    assert set(before) < set(seconds_of("out"))


@pytest.mark.parametrize("deck, keys, member", [
    ("sampled", ["--sweep.samples=2"], 7),
    ("noise", ["--channel.cells=40", "--time.end=0.2", "--twin.noise=0.01",
               "--sweep.twin.seed=1..2"], 5),
    ("river", ["--channel.cells=30", "--sweep.left.discharge_error=2%, 5%"], 1)])
def test_a_member_alone_has_its_row_and_all_details(deck, keys, member):
    words = ["invert", INPUT / f"{deck}.ini", *keys]
    thalweg(*words, "-o", "study")
    thalweg(*words, "--member", member)
    folder = f"results/{deck}-member-{member}"
    row, (alone,) = summary("study")[member], summary(folder)
    assert all(alone[name] == row[name] for name in alone.keys() - {"member", "seconds"})
    assert list(results(folder)["bed"][0]) == list(results("study")["bed"][member])
    assert {"fitted", "w", "bed_history"} <= results(folder).keys() - results("study").keys()
    assert "has members 0 to" in thalweg(*words, "--member=99", status=2).stderr


def test_an_estimate_runs_a_few_members_that_the_study_keeps():
    words = [*SMALL, "--sweep.twin.seed=1..50", "-o", "out"]
    said = thalweg("estimate", *words, ranks=2).stdout
    cost, low, high = map(float, re.search(r"([\d.]+) core-hours; 95% within ([\d.]+) to ([\d.]+)",
                                           said).groups())
    assert 0 < low <= cost <= high and "MB per rank" in said and "longest" in said
    assert members_done("out") == 12
    assert re.search(r"members an hour.*\n  time left: about \d\d:",
                     thalweg("status", "out").stdout)
    thalweg("collect", "out")
    kept = {row["seconds"] for row in summary("out") if row["status"] != "pending"}
    thalweg("invert", *words)
    assert len(kept) == 12 and kept < set(seconds_of("out"))


def test_the_status_of_a_run_that_has_not_advanced_is_the_same():
    """The job scripts rely on it."""
    words = ["invert", *SMALL, "-o", "out", "--shard=0/2"]
    thalweg(*words)
    before = thalweg("status", "out").stdout
    thalweg(*words)
    assert "time left" in before and thalweg("status", "out").stdout == before


@pytest.mark.parametrize("parts", [
    [["--sweep.twin.seed=1..4", f"--shard={shard}/3"] for shard in range(3)],
    [["--sweep.twin.seed=1, 2"], ["--sweep.twin.seed=2..4"]],
    [["--sweep.twin.seed=1"], ["--sweep.twin.seed=1..4"]]], ids=["shards", "seeds", "nested"])
def test_merged_folders_are_the_whole_study(parts):
    for index, keys in enumerate(parts):
        thalweg("invert", *SMALL, *keys, "-o", index)
    assert thalweg("collect", *range(len(parts)), "-o", "all").stderr == ""
    words = ["invert", *SMALL, "--sweep.twin.seed=1..4"]
    thalweg(*words, "-o", "whole")
    assert_same_results("whole", "all")
    before = seconds_of("all")
    thalweg(*words, "-o", "all")
    assert seconds_of("all") == before


def test_a_merge_prefers_work_to_failure_and_refuses_another_study():
    thalweg("invert", *SMALL, "-o", "good")
    thalweg("invert", *SMALL, "-o", "bad", "--sweep.member_time=1e-9", status=1)
    thalweg("collect", "good", "bad", "-o", "bad")
    assert_same_results("good", "bad")
    thalweg("invert", *SMALL, "-o", "other", "--channel.manning=0.03")
    said = thalweg("collect", "good", "other", "-o", "all", status=2).stderr
    assert "channel.manning is '0.03' here, and '0.02' there" in said and not Path("all").exists()
    assert "add -o" in thalweg("collect", "good", "bad", status=2).stderr


def test_folders_that_fill_no_grid_are_merged_as_a_table():
    for seed in 1, 2:
        thalweg("invert", INPUT / "sampled.ini", "--channel.cells=10", "--sweep.samples=1",
                f"--sweep.seed={seed}", "-o", seed)
    assert "no sensitivity indices" in thalweg("collect", 1, 2, "-o", "all").stderr
    assert seconds_of("all") == seconds_of("1") + seconds_of("2")


OUTCOMES = """
[define]
sill = 0.1
error = bed - bed_true
[outcome crest]
value = bed
x = 12
[outcome dredging]
value = max(0, bed - sill)*width
x = 6.25, 17.96875
over = integral
unit = m3
[outcome worst]
value = abs(error)
over = max
[outcome held]
value = bed_low <= bed_true && bed_true <= bed_high
"""


def test_outcomes_are_added_to_a_study_that_is_done():
    shutil.copy(SMALL[0], "deck.ini")
    words = ["invert", "deck.ini", *SMALL[1:], "--sweep.define.sill=0.05, 0.1", "-o", "out"]
    thalweg(*words)
    before = seconds_of("out")
    Path("deck.ini").write_text(SMALL[0].read_text() + OUTCOMES)
    thalweg(*words)
    thalweg("collect", "out")
    found = results("out")
    assert seconds_of("out") == before
    assert list(summary("out")[0])[-5:] == ["bed_in_band", "crest", "dredging", "held", "worst"]
    assert found["crest"] == pytest.approx([np.interp(12, found["x"], bed) for bed in found["bed"]])
    lengths = 25 / 16 * np.array([0] * 4 + [1] * 7 + [0.5] + [0] * 4)
    excess = np.maximum(0, found["bed"] - found["define.sill"][:, None])
    assert found["dredging"] == pytest.approx(excess * found["width"] @ lengths)
    assert list(found["worst"]) == list(found["bed_error_max"])
    assert found["held"] == pytest.approx(found["bed_in_band"])
    for table in "factors_outcome", "sensitivity_outcome":
        assert {b"crest", b"dredging"} < set(found[table])
    assert b"bed_in_band" in found["factors_outcome"]
    thalweg("report", "out")
    assert {"factors_crest.png", "map_dredging.png", "map_bed_error_rms.png"} < {
        file.name for file in Path("out/figures").iterdir()}


@pytest.mark.parametrize("keys, said", [
    (["a.value=bedd"], "bedd"), (["a.x=3"], "outcome.a.value is missing"),
    (["bed.value=bed"], "a name that the results cannot take"),
    (["a.value=bed", "a.x=30"], "outside the channel"),
    (["a.value=bed", "a.x=1, 2, 3"], "one place"),
    (["a.value=bed", "a.x=1", "a.over=max"], "needs a stretch")])
def test_a_bad_outcome_is_refused_before_any_work(keys, said):
    assert said in thalweg("invert", *SMALL, *(f"--outcome.{key}" for key in keys), status=2).stderr
    assert not Path("results").exists()


def test_an_outcome_without_a_value_is_counted():
    said = thalweg("invert", *SMALL, "--outcome.a.value=mean_bed > 0", "-o", "out").stderr
    assert "outcome a has no value in 6 members" in said and summary("out")[0]["a"] == ""


@pytest.mark.parametrize("task", ["invert", "simulate"])
def test_results_say_what_made_them(task):
    thalweg("example", "hecras")
    thalweg(task, "hecras.ini", "-o", "out", "--channel.cells=20", "--inversion.starts=1",
            "--inversion.max_iterations=0")
    said = attributes("out")
    files = {"hecras.ini", "hecras_creek.g01", "hecras_creek.prj", "hecras_inflow.rdb",
             *["hecras_gauges.csv"] * (task == "invert")}
    assert set(said["inputs"].splitlines()) >= {
        f"{hashlib.sha256(Path(name).read_bytes()).hexdigest()}  {name}" for name in files}
    assert re.fullmatch(r"[0-9a-f]{40}(-dirty)?|unknown", said["commit"])
    assert re.search(r"MPI.*, PETSc 3\.\d+.*, HDF5 \d.*, netCDF 4", said["libraries"])
    made = datetime.strptime(said["date"], "%Y-%m-%dT%H:%M:%S%z")
    assert 0 <= (datetime.now(timezone.utc) - made).total_seconds() < 600


def test_a_folder_of_a_release_does_not_pass_for_this_builds():
    shutil.copytree(ROOT / "tests" / "released" / "v1", ".", dirs_exist_ok=True)
    thalweg("invert", "study.ini", "-o", "stopped")
    assert attributes("stopped")["commit"].splitlines()[0] == "not recorded"
    assert len(attributes("stopped")["commit"].splitlines()) == 2
