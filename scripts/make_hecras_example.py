#!/usr/bin/env python3
"""Writes the synthetic files of input/hecras.ini. Usage: make_hecras_example.py PROGRAM"""
import math
import random
import sys
from datetime import datetime, timedelta
from typing import Iterator, Sequence

from synthetic import HOUR, Example, delimited, flood, hump

TRUTH = {"channel.bed": "hecras_truth.csv", "channel.manning": 0.036,
         "channel.floodplain_manning": 0.07, "channel.cells": 800}
FOOT = 0.3048
LENGTH, SPACING = 20000, 1000  # ft
GAUGES = range(19500, 0, -2000)  # river stations, ft
START = datetime(2024, 4, 11, 6)


def floor(x: float) -> float:
    """The level of the valley's floor. Like the beds, it takes and gives metres."""
    return 190 - 0.0005 * x


def old_bed(x: float) -> float:
    return floor(x) - 3 + 0.15 * math.sin(x / 410)


def true_bed(x: float) -> float:
    """Since the survey, floods have scoured one stretch and silted another."""
    return old_bed(x) - 0.7 * hump(x, 1700, 800) + 0.8 * hump(x, 4200, 800)


def fields(numbers: Sequence[float], per_line: int) -> Iterator[str]:
    for first in range(0, len(numbers), per_line):
        yield "".join(f"{round(number, 3):8g}" for number in numbers[first:first + per_line])


def cross_section(station: int, bumps: random.Random) -> Iterator[str]:
    x = (LENGTH - station) * FOOT
    top, depth = floor(x) / FOOT, (floor(x) - old_bed(x)) / FOOT
    middle, half = round(400 + 110 * math.sin(x / 600)), round(55 + 5 * math.sin(x / 450))
    left, right = middle - half, middle + half

    def plain(bank: float, edge: float) -> list[tuple[float, float]]:
        return [(bank + share * (edge - bank), top + rise + bumps.gauss(0, 0.2))
                for share, rise in ((0.3, 0.6), (0.6, 1.2), (0.85, 2.5), (1, 12))]

    channel = [(middle + half * y, top - depth * (1 - abs(y) ** 3))
               for y in (-1, -0.8, -0.6, -0.3, 0, 0.3, 0.6, 0.8, 1)]
    points = plain(left, 0)[::-1] + channel + plain(right, 800)
    step = SPACING if station else 0
    yield f"Type RM Length L Ch R = 1 ,{station:<8},{step},{step},{step}"
    yield f"#Sta/Elev= {len(points)}"
    yield from fields([round(number, 2) for point in points for number in point], 10)
    yield "#Mann= 3 , 0 , 0"
    yield from fields([0, 0.08, 0, left, 0.03, 0, right, 0.08, 0], 9)
    yield f"Bank Sta={left},{right}"
    yield "Exp/Cntr=0.3,0.1"
    yield ""


def write_model(hecras: Example) -> None:
    bumps = random.Random(2)
    hecras.save("creek.prj", ["Proj Title=Synthetic: see hecras.ini", "English Units",
                              "Geom File=g01"])
    hecras.save("creek.g01", [
        "Geom Title=Synthetic: see hecras.ini", "Program Version=6.30", "",
        f"River Reach={'Mill Creek':16},Main", "",
        *(line for station in range(LENGTH, -1, -SPACING)
          for line in cross_section(station, bumps))])


def date(t: float) -> str:
    return f"{START + timedelta(seconds=t):%Y-%m-%d %H:%M}"


def write_inflow(hecras: Example) -> None:
    """In the layout of the US Geological Survey."""
    times = range(0, 36 * HOUR + 1, HOUR // 2)
    hecras.save("inflow.rdb", ["# Synthetic: see hecras.ini", *delimited([
        ("agency_cd", "site_no", "datetime", "tz_cd", "1_00060", "1_00060_cd"),
        ("5s", "15s", "20d", "6s", "14n", "10s"),
        *(("NONE", "00000000", date(t), "CDT", round(350 + 4200 * flood(t, 2 * HOUR, 32 * HOUR)),
           "A") for t in times)], "\t")])


def main(hecras: Example) -> None:
    noise = random.Random(3).gauss
    places = ((LENGTH - station) * FOOT for station in range(LENGTH, -1, -200))
    hecras.write("truth", "x,bed", ((x, true_bed(x)) for x in places))
    write_model(hecras)
    write_inflow(hecras)
    titles = "River station (ft),Time (CDT),Stage (ft)"
    hecras.write("gauges", titles, [])  # The deck names this file, so it must be there.
    seen = hecras.observe(", ".join(f"{LENGTH - station} ft" for station in GAUGES),
                          "linspace(0, 36 h, 37)")
    datum = {station: noise(0, 0.01) for station in GAUGES}
    stations = (LENGTH - round(at["x"] / FOOT) for at in seen)
    hecras.write("gauges", titles, (
        (station, date(at["t"]), f"{noise(at['w'] + datum[station], 0.01) / FOOT:.2f}")
        for station, at in zip(stations, seen)))


if __name__ == "__main__":
    main(Example("hecras", sys.argv[1], TRUTH))
