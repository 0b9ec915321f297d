#!/usr/bin/env python3
"""Writes the synthetic tables of input/satellite.ini. Usage: make_satellite_example.py PROGRAM"""
import math
import random
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from synthetic import DAY, Example, delimited, flood, hump

NODES = range(0, 30001, 2000)
DAYS = range(0, 121, 5)
START = datetime(2024, 3, 1)


def true_bed(x: float) -> float:
    return (40 - 0.0002 * x + 0.6 * hump(x, 9000, 3500) - 0.7 * hump(x, 21000, 4000)
            + 0.15 * math.sin(x / 1700))


def width(x: float, depth: float) -> float:
    """The sections are parabolas."""
    return (200 + 25 * math.sin(x / 3100)) * math.sqrt(depth / 4)


def true_inflow(day: float) -> float:
    return 220 + 900 * flood(day, 5, 65) + 450 * flood(day, 70, 115)


def guessed_inflow(day: float) -> float:
    """As from a hydrological model: 30% too low on the whole, and its floods come early."""
    return 0.7 * true_inflow(day + 2)


def date(t: float) -> str:
    return f"{START + timedelta(seconds=t):%Y-%m-%dT%H:%MZ}"


def write_true_sections(path: Path) -> None:
    points = ((x, y * width(x, 9) / 20, true_bed(x) + 9 * (y / 10) ** 2)
              for x in NODES for y in range(-10, 11))
    path.write_text("\n".join(["x,station,elevation", *delimited(points)]) + "\n")


def main(program: str, sections: Path) -> None:
    noise = random.Random(1).gauss
    satellite = Example("satellite", program, {
        "channel.sections": sections, "channel.manning": 0.033, "channel.cells": 300,
        "left.discharge": "satellite_true_inflow.csv"})
    write_true_sections(sections)
    satellite.write("truth", "x,bed", ((x, true_bed(x)) for x in NODES))
    for table, inflow in ("true_inflow", true_inflow), ("guess", guessed_inflow):
        satellite.write(table, "time,discharge (m3/s)",
                        ((date(day * DAY), round(inflow(day))) for day in range(DAYS[-1] + 1)))
    seen = satellite.observe(", ".join(map(str, NODES)), ", ".join(f"{day} d" for day in DAYS))
    satellite.write("passes", "x (m),time,wse (m),width (m)", (
        (at["x"], date(at["t"]), round(noise(at["w"], 0.05), 2),
         round(noise(width(at["x"], at["h"]), 5))) for at in seen))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder) / "sections.csv")
