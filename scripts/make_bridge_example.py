#!/usr/bin/env python3
"""Writes the synthetic files of input/bridge.ini. Usage: make_bridge_example.py PROGRAM"""
import csv
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import hec_ras_text as ras

INPUT = Path(__file__).resolve().parents[1] / "input"
STATIONS = [2400, 2100, 1800, 1550, 1330, 1220, 1200, 1080, 850, 600, 300, 0]
FLOWS = {"May flood": 70, "25 yr": 110, "100 yr": 170}  # m3/s
TRUE_MANNING = 0.044
MARK_ERROR = 0.04  # m


def bed(station: float) -> float:
    return round(140 + 0.0009 * station + 0.15 * math.sin(station / 170), 2)


def geometry() -> str:
    nodes = ""
    for station, below in zip(STATIONS, [*STATIONS[1:], 0]):
        at_bridge = station in (1220, 1200)
        width = 20 if at_bridge else round(22 + 3 * math.cos(station / 260))
        nodes += ras.section(
            station, station - below, ras.valley(bed(station), width), (100, 100 + width),
            more=ras.ineffective(95, 125, bed(1210) + (4.3 if station == 1220 else 3.9))
            if at_bridge else "", losses="0.5,0.3" if at_bridge else "0.3,0.1")
        nodes += ras.bridge(1210, bed(1210)) if station == 1220 else ""
    return ras.reach("Town", nodes)


def main(program: str) -> None:
    project = ras.write_project(
        str(INPUT / "bridge_creek"), geometry(),
        ras.steady_flows(list(FLOWS), {("Town", STATIONS[0]): list(FLOWS.values())}, "Town",
                         0.0009),
        "Subcritical Flow\n")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, "simulate", project, "-o", folder, "--quiet",
                        "--channel.profiles=May flood", f"--channel.manning={TRUE_MANNING}"],
                       check=True)
        rows = list(csv.DictReader(Path(folder, "profiles.csv").read_text().splitlines()))
    noise = random.Random(1)
    (INPUT / "bridge_marks.csv").write_text("river_station,level\n" + "".join(
        f"{row['river_station']},{float(row['level']) + noise.gauss(0, MARK_ERROR):.2f}\n"
        for row in rows))


if __name__ == "__main__":
    main(sys.argv[1])
