#!/usr/bin/env python3
"""Writes the synthetic tables of input/valley.ini. Usage: make_valley_example.py PROGRAM"""
import math
import random
import sys
from typing import Iterator, Sequence

from synthetic import HOUR, Example, flood, hump

TRUTH = {"channel.bed": "valley_truth.csv", "channel.manning": 0.032,
         "channel.floodplain_manning": 0.07, "channel.cells": 400}
SECTIONS = range(0, 3001, 150)


def floor(x: float) -> float:
    """The level of the valley's floor."""
    return 54 - 0.0007 * x


def true_bed(x: float) -> float:
    """A pool, a riffle and some bars."""
    return (floor(x) - 2.4 - 0.8 * hump(x, 900, 220)
            + 0.45 * hump(x, 2100, 200) + 0.1 * math.sin(x / 130))


def laser_points(waterline: dict[int, float]) -> Iterator[Sequence[float]]:
    """A river that winds between two uneven plains, with a low levee on each bank."""
    bump = random.Random(2).gauss
    for x, water in waterline.items():
        middle, half = 130 + 45 * math.sin(x / 330), 14 + 2 * math.sin(x / 240)
        left, right, end = middle - half - 4, middle + half + 4, 260 + 20 * math.sin(x / 500)

        def plain(bank: float, edge: float) -> list[tuple[float, float, int]]:
            """From the bank to the valley's side."""
            return [(bank + share * (edge - bank), floor(x) + rise + bump(0, 0.06), int(share == 0))
                    for share, rise in ((0, 0.1), (0.15, -0.1), (0.4, 0), (0.65, 0.1), (0.85, 0.4),
                                        (1, 3))]

        surface = [(middle + side * half, water, 0) for side in (-1, 0, 1)]
        for station, elevation, bank in plain(left, 0)[::-1] + surface + plain(right, end):
            yield x, round(station, 1), round(elevation, 2), bank


def write_survey(valley: Example) -> None:
    """The laser sees the flow before the flood, whose level depends on the survey in turn."""
    waterline = {x: floor(x) - 1.2 for x in SECTIONS}
    for _ in range(6):
        valley.write("waterline", "x,waterline", waterline.items())
        valley.write("laser", "x,station,elevation,bank", laser_points(waterline))
        seen = valley.observe(", ".join(map(str, SECTIONS)), "0")
        waterline = {x: round(at["w"], 2) for x, at in zip(SECTIONS, seen)}


def main(valley: Example) -> None:
    noise = random.Random(1).gauss
    times = range(0, 6 * HOUR + 1, 900)
    valley.write("truth", "x,bed", ((x, true_bed(x)) for x in range(0, 3001, 20)))
    valley.write("inflow", "t,discharge",
                 ((t, 16 + 184 * flood(t, 900, 5.5 * HOUR)) for t in times))
    valley.write("brook", "t,discharge", ((t, 2 + 18 * flood(t, 0, 3 * HOUR)) for t in times))
    write_survey(valley)
    flights = valley.observe("linspace(50, 2950, 59)", "600, 5400, 10800")
    valley.write("drone", "x,t,u",
                 ((at["x"], at["t"], noise(at["u"] / 0.85, 0.04)) for at in flights))
    gauges = valley.observe("100, 750, 1420, 1900, 2400, 2900", "linspace(0, 21600, 25)")
    valley.write("gauges", "x,t,w", ((at["x"], at["t"], noise(at["w"], 0.01)) for at in gauges))


if __name__ == "__main__":
    main(Example("valley", sys.argv[1], TRUTH))
