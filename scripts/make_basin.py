#!/usr/bin/env python3
"""Writes basin.ini and its tables here: a twin of a river with tributaries and weirs, in a flood.

Usage: make_basin.py [REACHES [CELLS OF EACH [DAYS]]]
"""
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

CELL = 100  # m
SLOPE = 0.0005
SPRING = 30  # m3/s at low water, into each tributary
DAY = 86400


def bars(x: NDArray[np.float64], dice: np.random.Generator) -> NDArray[np.float64]:
    """Of 0.35 m rms, and 1 to 10 km long."""
    lengths = 1000 * 10 ** dice.uniform(0, 1, 30)
    phases = dice.uniform(0, 7, 30)
    return np.array(0.09 * np.sin(2 * np.pi * x[:, None] / lengths + phases).sum(axis=1))


def basin(reaches: int, cells: int, days: float) -> dict[str, dict[str, object]]:
    """Reach k flows into reach k // 2, so the first is the lowest. Each has two weirs."""
    dice = np.random.default_rng(1)
    length = CELL * cells
    x = np.linspace(0, length, 4 * cells + 1)
    springs: dict[int, int] = {}
    for k in range(reaches, 0, -1):
        springs[k] = sum(springs.get(above, 0) for above in (2 * k, 2 * k + 1)) or 1
    deck: dict[str, dict[str, object]] = {
        "channel": {"x_max": length, "cells": cells, "manning": 0.025},
        "initial": {"state": "steady"}, "time": {"end": days * DAY},
        "node 0": {"type": "normal_depth", "slope": SLOPE},
        "observations": {"use": "level, velocity"}, "inversion": {"unknowns": "bed, manning"},
        "twin": {"bed": "basin_truth.csv", "manning": 0.03, "noise": 0.02,
                 "gauges": f"linspace(125, {length - 125}, {cells // 5})",
                 "times": f"linspace(0, {days * DAY}, 7)"}}
    truth = ["reach,x,bed"]
    for k in range(1, reaches + 1):
        top = SLOPE * length * k.bit_length()
        deck[f"reach r{k}"] = {"from": k, "to": k // 2, "width": 15 * springs[k] ** 0.8,
                               "bed": f"{top} - {SLOPE}*x"}
        if 2 * k > reaches:
            deck[f"node {k}"] = {"type": "discharge", "discharge":
                                 f"{SPRING}*(1 + sin(pi*t/{days * DAY})^2)"}
        for name, share in ("upper", 0.3), ("lower", 0.8):
            deck[f"structure {name}{k}"] = {
                "type": "weir", "reach": f"r{k}", "x": share * length,
                "crest": top - SLOPE * share * length + 1.6, "width": 15 * springs[k] ** 0.8}
        bed = top - SLOPE * x + 0.7 * bars(x, dice) * np.sin(np.pi * x / length)
        truth += [f"r{k},{at:g},{level:.3f}" for at, level in zip(x, bed)]
    Path("basin_truth.csv").write_text("\n".join(truth) + "\n")
    return deck


def main(reaches: float = 100, cells: float = 100, days: float = 30) -> None:
    Path("basin.ini").write_text("".join(
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in basin(int(reaches), int(cells), days).items()))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
