#!/usr/bin/env python3
"""Writes the synthetic tables of input/river.ini. Usage: make_river_example.py PROGRAM"""
import math
import random
import sys

from synthetic import Example, hump

TRUTH = {"channel.bed": "river_truth.csv", "channel.manning": 0.033, "channel.cells": 400}


def true_bed(x: float) -> float:
    """A riffle, a pool and some bars, on a steady slope."""
    return (101.5 - 0.0005 * x + 0.5 * hump(x, 900, 150)
            - 0.7 * hump(x, 2000, 200) + 0.12 * math.sin(x / 95))


def main(river: Example) -> None:
    noise = random.Random(1).gauss
    river.write("truth", "x,bed", ((x, true_bed(x)) for x in range(0, 3001, 20)))
    river.write("geometry", "x,width",
                ((x, 40 + 6 * math.sin(x / 260)) for x in range(0, 3001, 100)))
    river.write("inflow", "t,discharge",
                ((t, 45 + 60 * math.sin(math.pi * t / 7200) ** 2) for t in range(0, 7201, 300)))
    river.write("rating", "level,discharge",
                ((100.4 + h / 4, 36 * (h / 4) ** 1.5) for h in range(13)))
    flights = river.observe("linspace(25, 2975, 60)", "600, 2400, 4200, 6000")
    river.write("drone", "x,t,u",
                ((at["x"], at["t"], noise(at["u"] / 0.85, 0.04)) for at in flights))
    gauges = river.observe("100, 800, 1510, 2200, 2900", "linspace(0, 7200, 25)")
    river.write("gauges", "x,t,w", ((at["x"], at["t"], noise(at["w"], 0.01)) for at in gauges))


if __name__ == "__main__":
    main(Example("river", sys.argv[1], TRUTH))
