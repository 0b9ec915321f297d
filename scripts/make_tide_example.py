#!/usr/bin/env python3
"""Writes the synthetic tables of input/tide.ini. Usage: make_tide_example.py PROGRAM"""
import math
import random
import sys
from datetime import datetime, timedelta

from synthetic import HOUR, Example, hump

START = datetime(2024, 6, 10)
LUNAR, SOLAR = 12.42 * HOUR, 12 * HOUR  # the periods of M2 and S2


def true_bed(x: float) -> float:
    return -5 - 4 * x / 40000 + 1.5 * hump(x, 14000, 4000) - 1.2 * hump(x, 27000, 3500)


def sea_level(t: float) -> float:
    return 1.4 * math.sin(2 * math.pi * t / LUNAR) + 0.4 * math.sin(2 * math.pi * t / SOLAR + 1)


def date(t: float) -> str:
    return f"{START + timedelta(seconds=t):%Y-%m-%dT%H:%MZ}"


def main(program: str) -> None:
    noise = random.Random(1).gauss
    tide = Example("tide", program, {
        "channel.bed": "tide_truth.csv", "channel.manning": 0.022, "channel.cells": 400})
    tide.write("truth", "x,bed", ((x, true_bed(x)) for x in range(0, 40001, 500)))
    tide.write("sea", "time,level (m)",
               ((date(hour * HOUR), sea_level(hour * HOUR)) for hour in range(-24, 5 * 24 + 1)))
    gauges = tide.observe("linspace(500, 36500, 10)", "linspace(0, 90000, 26)")
    tide.write("gauges", "x (m),time,level (m)",
               ((at["x"], date(at["t"]), round(noise(at["w"], 0.01), 2)) for at in gauges))
    crossings = tide.observe("20000", "linspace(3600, 46800, 13)")
    tide.write("adcp", "x (m),time,discharge (m3/s)",
               ((at["x"], date(at["t"]), round(noise(at["Q"], 40))) for at in crossings))


if __name__ == "__main__":
    main(sys.argv[1])
