"""The exact solutions of SWASHES (Delestre et al. 2013), at 200 cells."""
import numpy as np
import pytest
from program import DATA, needs_data, table, thalweg, write_deck

pytestmark = needs_data

# Manning's n, the radius, and the ends at which the depth is imposed.
STEADY = {
    "b1_subcritical": (0.03, "hydraulic", "right"),
    "b1_supercritical": (0.03, "hydraulic", "left"),
    "b1_jump": (0.03, "hydraulic", "left right"),
    "b1_smooth_transition": (0.03, "hydraulic", ""),
    "macdonald_long_subcritical": (0.033, "depth", "right"),
    "macdonald_long_supercritical": (0.04, "depth", "left"),
    "macdonald_long_jump": (0.0218, "depth", "left right"),
    "macdonald_long_sub_to_super": (0.0218, "depth", ""),
    "bump_subcritical": (0, "depth", "right"),
    "bump_transcritical": (0, "depth", "right"),
    "bump_shock": (0, "depth", "right"),
    "bump_lake_emerged": (0, "depth", "right"),
    "bump_lake_immersed": (0, "depth", "right"),
}


def steady_case(name):
    """The exact table, and the channel and ends that sustain it."""
    manning, radius, imposed = STEADY[name]
    path = DATA / "swashes" / f"{name}.csv"
    exact = table(path)
    left = {"type": "discharge", "discharge": exact["Q"][0]}
    if "left" in imposed:
        left.update(type="discharge_level", level=exact["w"][0])
    right = {"type": "open"}
    if "right" in imposed:
        right = {"type": "level", "level": 0.66 if "transcritical" in name else exact["w"][-1]}
    channel = {"x_max": exact["x"][-1], "width": path, "bed": path, "manning": manning,
               "radius": radius}
    return exact, {"channel": channel, "left": left, "right": right}


def depth_error(exact, **sections):
    thalweg("simulate", write_deck(**sections), "-o", "out")
    flow = table("out/flow.csv")
    depth = np.interp(flow["x"], exact["x"], exact["h"])
    return abs(flow["h"] - depth).sum() / depth.sum()


@pytest.mark.parametrize("name", STEADY)
def test_steady_flow_is_reached_from_rest(name):
    exact, sections = steady_case(name)
    error = depth_error(exact, **sections, initial={"level": sections["right"].get("level", 0)},
                        time={"end": 1000 if "bump" in name else 8000})
    print(f"{name}: {error:.2e}")
    assert error < 0.01


@pytest.mark.parametrize("name, bed, level, limit", [
    ("stoker", 0, "x < 5 ? 0.005 : 0.001", 0.01),
    ("ritter", 0, "x < 5 ? 0.005 : 0", 0.01),
    ("thacker", "0.5*((x - 2)^2 - 1)", "0.875 - 0.5*x", 0.03),
])
def test_transient_flow(name, bed, level, limit):
    exact = table(DATA / "swashes" / f"{name}.csv")
    exact = exact[exact["t"] == exact["t"].max()]
    error = depth_error(exact, channel={"x_max": exact["x"][-1], "bed": bed, "manning": 0},
                        initial={"level": level}, left={"type": "wall"}, right={"type": "wall"},
                        time={"end": exact["t"][0]})
    print(f"{name}: {error:.2e}")
    assert error < limit
