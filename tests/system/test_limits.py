"""The flows of tests/cases/flow: each has the depth found by hand, or names its limit."""
import pytest

from program import ROOT, summary, table, thalweg

CASES = ROOT / "tests" / "cases" / "flow"


def simulate(case, status=0):
    return thalweg("simulate", CASES / case / "deck.ini", "-o", "out", status=status).stderr


@pytest.mark.parametrize("case, depth, within", [
    ("berm", 1.599, 0.01), ("ineffective-in-channel", 1.469, 0.002),
    ("ras-overbank-lengths", 4.297, 0.003), ("ras-unsteady-losses", 1.654, 0.002),
    ("ras-vertical-n", 1.267, 0.002)])
def test_the_first_depth(case, depth, within):
    assert simulate(case) == ""
    assert table("out/flow.csv")["h"][0] == pytest.approx(depth, abs=within)


@pytest.mark.parametrize("case, words", [
    ("above-section-ends", "4.1 m above the ends of the section at x = 0"),
    ("mascaret-overhang", "m.geo:4: stations step back"), ("no-banks", "the column bank"),
    ("plain-behind-dyke", "the column ineffective"), ("pump-capped", "only 3.154 m3/s are taken"),
    ("zero-n-on-plains", "section '2100' has an n of 0")])
def test_a_limit_is_named(case, words):
    assert words in simulate(case)


def test_heights_of_roughness_are_refused():
    assert "m.g01:10: error: these values are heights" in simulate("ras-k-values", status=2)


def test_a_berm_does_not_inflate_n():
    thalweg("invert", CASES / "berm" / "deck.ini", "-o", "out")
    assert 0.027 < float(summary("out")[0]["manning"]) < 0.032
