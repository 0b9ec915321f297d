"""Files of sections, from the user's input to the results folder."""
import shutil
from pathlib import Path

import numpy as np
import pytest

from program import ROOT, results, table, thalweg, write_deck

SAMPLES = ROOT / "tests" / "fuzz" / "sections"


def deck(name, bed, **channel):
    """A steady twin whose bed lies lower than the file's."""
    shutil.copy(SAMPLES / name, name)
    return write_deck(
        channel={"sections": name, "cells": 20, **channel}, initial={"state": "steady"},
        left={"type": "discharge", "discharge": 20},
        right={"type": "normal_depth", "slope": 0.001},
        observations={"use": "velocity, level"}, twin={"bed": bed})


def hec_ras():
    Path("creek.prj").write_text("SI Units\n")
    return deck("creek.g01", "99 - 0.004*x")


def mascaret():
    return deck("creek.geo", "10.8 - 0.001*x", manning=0.03)


def points():
    return deck("points.csv", "9.8 - 0.001*x")


def sections_read_from(given, file, *more):
    thalweg("simulate", given, f"--channel.sections={file}", *more, "-o", "again", "--fresh")
    return table("again/sections.csv")


@pytest.mark.parametrize("make, name, more", [(hec_ras, "creek.g01", ["--channel.units=m"]),
                                              (mascaret, "creek.geo", [])])
def test_the_copy_reads_back_and_collect_writes_it_again(make, name, more):
    thalweg("invert", make(), "-o", "out", ranks=2)
    original, copy = Path(name).read_bytes(), Path("out", name).read_bytes()
    assert original == (SAMPLES / name).read_bytes() and copy != original

    def words(text):
        return [line for line in text.splitlines()
                if line[:1].isalpha() or line.startswith((b"#XS", b"#Block"))]
    assert words(copy) == words(original)

    found = table("out/sections.csv")
    for file, keys in (("out/sections.csv", []), (f"out/{name}", more)):
        back = sections_read_from("deck.ini", file, *keys)
        for column in ("x", "station", "elevation", "n"):
            np.testing.assert_allclose(back[column], found[column], atol=1e-3)

    for file in (name, "deck.ini", f"out/{name}", "out/sections.csv"):
        Path(file).unlink()
    thalweg("collect", "out")
    assert Path("out", name).read_bytes() == copy and Path("out/sections.csv").exists()


def test_results_hold_the_sections_and_the_mean_bed():
    thalweg("invert", points(), "-o", "out")
    assert table("out/bed.csv").dtype.names[5:7] == ("mean_bed", "mean_bed_sd")
    stored = results("out")
    np.testing.assert_array_equal(stored["section_elevation"][0],
                                  table("out/sections.csv")["elevation"])
    assert stored["section_names"][0].split() == [b"A", b"B"]


def test_structures_are_named():
    run = thalweg("check", hec_ras())
    assert "bridges are not modelled: '250'" in run.stderr and "3 sections" in run.stdout


def test_changed_sections_do_not_resume():
    thalweg("invert", points(), "-o", "out")
    Path("points.csv").write_text(Path("points.csv").read_text().replace("25.5", "26"))
    assert "has changed" in thalweg("invert", "deck.ini", "-o", "out", status=2).stderr


def test_fresh_removes_what_was_written():
    thalweg("invert", mascaret(), "-o", "out")
    thalweg("invert", ROOT / "input" / "paper1.ini", "--inversion.max_iterations=1", "-o", "out",
            "--fresh")
    assert not Path("out/creek.geo").exists() and not Path("out/sections.csv").exists()


def test_the_users_files_are_never_replaced():
    assert "-o" in thalweg("invert", mascaret(), "-o", ".", "--fresh", status=2).stderr
    assert Path("creek.geo").read_bytes() == (SAMPLES / "creek.geo").read_bytes()
    Path("sections.csv").write_text("mine")
    assert "not written" in thalweg("invert", points(), "-o", ".", "--fresh").stderr
    assert Path("sections.csv").read_text() == "mine"
    thalweg("invert", "deck.ini", "-o", "out")
    thalweg("simulate", "deck.ini", "--channel.sections=out/sections.csv", "-o", "out", "--fresh",
            status=2)
    assert Path("out/sections.csv").exists()
