"""Synthetic long rivers, with the same data per km.

As a program, it writes a.ini for the benchmark: long_rivers.py steady|flood CELLS
"""
import sys

import numpy as np

from program import ROOT, write_deck

sys.path.insert(0, str(ROOT / "scripts"))
from make_basin import bars  # noqa: E402

CELL = 100  # m
SLOPE = 0.0005


def long_river(flow, cells, seed=1):
    """The sections of a deck with a twin."""
    length = CELL * cells
    x = np.linspace(0, length, 4 * cells + 1)
    np.savetxt("truth.csv", np.c_[x, SLOPE * (length - x) + bars(x, np.random.default_rng(seed))],
               delimiter=",", header="x,bed", comments="")
    river = dict(
        channel=dict(x_max=length, cells=cells, width="50 + 8*sin(x/900)", manning=0.025,
                     bed=f"{SLOPE}*({length} - x)"),
        initial=dict(state="steady"), left=dict(type="discharge", discharge=150),
        right=dict(type="normal_depth", slope=SLOPE), observations=dict(use="level, velocity"),
        inversion=dict(unknowns="bed, manning"),
        twin=dict(bed="truth.csv", manning=0.03, noise=0.02, refine=2, seed=seed,
                  gauges=f"linspace(125, {length - 125}, {cells * 2 // 5})"))
    if flow == "flood":
        river["time"] = dict(end="2 d")
        river["left"]["discharge"] = "150 + 150*sin(pi*t/172800)^2"
        river["twin"]["times"] = "linspace(0, 172800, 9)"
    return river


if __name__ == "__main__":
    write_deck("a.ini", **long_river(sys.argv[1], int(sys.argv[2])))
