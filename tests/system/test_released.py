"""The two promises: a release's decks still run, and its folders open whole and resume."""
import csv
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from program import ROOT, results, summary, thalweg

# The deck, the members done, and those of them that a higher limit must leave alone.
INVERSIONS = {"finished": ("single.ini", 1, [0]), "stopped": ("study.ini", 2, [0, 1]),
              "at-limit": ("study.ini", 6, []), "shard": ("study.ini", 3, [0, 2])}
# The decks of release d18f50c, with their exit status.
LATER = {"sections": 0, "implicit": 0, "errors": 0, "starts": 0, "study": 1}
LATER_FINISHED = [f"later/{name}-finished" for name in LATER]


@pytest.fixture(autouse=True)
def released_folders(in_empty_folder):
    shutil.copytree(ROOT / "tests" / "released" / "v1", ".", dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests" / "released" / "v1-d18f50c", "later")


def journal_records(folder):
    """Each entry's fields, read by the format in docs/results.md and not by the program."""
    for journal in sorted(Path(folder, "checkpoint").glob("done-*")):
        rest = journal.read_bytes()
        while rest:
            length, = struct.unpack_from("<Q", rest, 16)
            body, rest, record = rest[56:56 + length], rest[56 + length:], {}
            while body:
                tag, size = struct.unpack_from("<cQ", body)
                name, body = body[9:9 + size].decode(), body[9 + size:]
                size, = struct.unpack_from("<Q", body)
                value, body = body[8:8 + size], body[8 + size:]
                record[name] = value if tag == b"t" else np.frombuffer(value)
            yield record


def assert_holds(found, member, record):
    assert found["status"][member] == record["status"]
    for name in ("bed", "bed_sd", "manning", "misfit", "misfit_history", "iterations", "seconds"):
        if len(record.get(name, [])):
            stored = np.atleast_1d(found[name][member])[:len(record[name])]
            np.testing.assert_array_equal(stored, record[name], err_msg=name)


def tables_of(folder):
    return {path.name: list(csv.DictReader(path.read_text().splitlines()))
            for path in Path(folder).glob("*.csv")}


@pytest.mark.parametrize("folder", ["finished", "at-limit", *LATER_FINISHED])
def test_collecting_again_keeps_every_variable_and_column(folder):
    before, tables = results(folder), tables_of(folder)
    thalweg("collect", folder)
    after = results(folder)
    for name in before:
        np.testing.assert_array_equal(after[name], before[name], err_msg=name)
    for name, rows in tables.items():
        if name.startswith("plan"):  # A plan lasts until the results are written again.
            continue
        for old, new in zip(rows, tables_of(folder)[name], strict=True):
            assert list(new.items())[:len(old)] == list(old.items()), name


@pytest.mark.parametrize("folder", [*INVERSIONS, "simulation", "later/plan",
                                    "later/sections-finished", "later/study-stopped"])
def test_a_report_is_drawn(folder):
    thalweg("report", folder)
    assert "<img" in Path(folder, "report.html").read_text()


@pytest.mark.parametrize("folder", INVERSIONS)
def test_resuming_finishes_and_keeps_the_finished_members(folder):
    deck, done, kept = INVERSIONS[folder]
    records = list(journal_records(folder))
    assert f"  {done} of " in thalweg("status", folder).stdout
    thalweg("collect", folder)
    assert sum(row["status"] != "pending" for row in summary(folder)) == done
    earlier = results(folder)["misfit_history"]

    thalweg("invert", deck, "-o", folder)
    found = results(folder)
    for member, record in zip(kept, records):
        assert_holds(found, member, record)
    # A member goes on from its saved iterations, and gets as far as a fresh run does.
    saved = np.isfinite(earlier)
    assert list(found["misfit_history"][:, :saved.shape[1]][saved]) == list(earlier[saved])
    thalweg("invert", deck, "-o", "fresh")
    assert list(found["status"]) == list(results("fresh")["status"])
    # What its release finished keeps that release's prior.
    allowed = found["bed_sd"] if folder == "finished" else 0.005
    assert np.all(abs(found["bed"] - results("fresh")["bed"]) <= allowed)


def test_a_simulation_opens_and_runs_again():
    before, rows = results("simulation"), tables_of("simulation")["flow.csv"]
    assert "finished (a simulation)" in thalweg("status", "simulation").stdout
    thalweg("simulate", "flow.ini", "-o", "simulation")
    assert list(tables_of("simulation")["flow.csv"][0]) == list(rows[0])
    for name in "w", "h", "u", "Q":
        assert results("simulation")[name] == pytest.approx(before[name], rel=0.01)


@pytest.mark.parametrize("name", LATER)
def test_a_finished_folder_of_d18f50c_is_left_as_it_is(name):
    folder = f"later/{name}-finished"
    before = results(folder)
    thalweg("invert", f"later/{name}.ini", "-o", folder, status=LATER[name])
    for variable, values in before.items():
        np.testing.assert_array_equal(results(folder)[variable], values, err_msg=variable)


@pytest.mark.parametrize("name", LATER)
def test_a_stopped_folder_of_d18f50c_gets_as_far_as_that_release_did(name):
    folder = f"later/{name}-stopped"
    records = list(journal_records(folder))
    assert "is saved at iteration" in thalweg("status", folder).stdout
    thalweg("invert", f"later/{name}.ini", "-o", folder, status=LATER[name])
    found, released = results(folder), results(f"later/{name}-finished")
    for member, record in enumerate(records):
        assert_holds(found, member, record)
    assert list(found["status"]) == list(released["status"])
    has_bed = found["status"] != b"failed"
    thalweg("invert", f"later/{name}.ini", "-o", "fresh", status=LATER[name])
    assert np.all(abs(found["bed"] - results("fresh")["bed"])[has_bed] <= found["bed_sd"][has_bed])
    # That release had no latent terms, which may move the bed within its band.
    moved = (found["bed"] - released["bed"])[has_bed]
    assert np.mean(moved**2) <= np.mean(found["bed_sd"][has_bed]**2)


def test_a_plan_is_made_again_from_a_fit_of_d18f50c():
    before = tables_of("later/sections-finished")["plan.csv"]
    thalweg("plan", "later/sections.ini", "-o", "later/sections-finished")
    after = tables_of("later/sections-finished")["plan.csv"]
    assert [float(row["bed_sd_mean"]) for row in after] == pytest.approx(
        [float(row["bed_sd_mean"]) for row in before], rel=0.05)
