"""Measured dam breaks."""
import pytest
from program import DATA, needs_data, results, thalweg, write_deck

pytestmark = needs_data


@pytest.mark.parametrize("method", [{}, {"optimizer": "descent", "gradient": "continuous"}])
def test_bellos_gives_the_published_n(method):
    folder = DATA / "bellos"
    deck = write_deck(
        channel={"x_max": 21.2, "width": folder / "width.csv", "bed": folder / "bed.csv",
                 "manning": 0.02},
        initial={"level": "x < 8.5 ? 0.1754 : 0"}, left={"type": "wall"}, right={"type": "open"},
        time={"end": 62}, observations={"file": folder / "gauges.csv", "use": "depth"},
        inversion={"unknowns": "manning", "max_iterations": 30, **method})
    print(thalweg("invert", deck, "-o", "out").stdout)
    found = results("out")
    assert 0.008 <= found["manning"][0] <= 0.011
    assert found["depth_misfit"][0] <= 0.0055


def test_cadam_sill_keeps_its_water_and_follows_the_gauges():
    folder = DATA / "cadam_triangle"
    deck = write_deck(
        channel={"x_max": 38, "bed": folder / "bed.csv", "manning": 0.0125, "radius": "depth"},
        initial={"level": "x < 15.5 ? 0.75 : x > 28.5 ? 0.15 : 0"},
        left={"type": "wall"}, right={"type": "wall"}, time={"end": 40},
        observations={"file": folder / "gauges.csv", "use": "depth"},
        inversion={"max_iterations": 0}, output={"times": "linspace(0, 40, 401)"})
    thalweg("invert", deck, "-o", "out")
    found = results("out")
    depth = found["w"][0] - found["bed"][0]
    assert depth.min() >= -1e-15  # the rounding of level minus bed
    assert depth.sum(axis=1) == pytest.approx(depth[0].sum(), rel=1e-12)
    assert found["depth_misfit"][0] < 0.08
