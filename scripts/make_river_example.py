#!/usr/bin/env python3
"""Writes the synthetic tables of input/river.ini. Usage: make_river_example.py PROGRAM"""
import csv
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterable, Sequence

INPUT = Path(__file__).resolve().parent.parent / "input"


def write(name: str, header: str, rows: Iterable[Sequence[float]]) -> None:
    lines = ["# Synthetic: see river.ini", header]
    lines += [",".join(f"{round(value, 3):g}" for value in row) for row in rows]
    (INPUT / f"river_{name}.csv").write_text("\n".join(lines) + "\n")


def true_bed(x: float) -> float:
    """A riffle, a pool and some bars, on a steady slope."""
    return (101.5 - 0.0005 * x + 0.5 * math.exp(-((x - 900) / 150) ** 2)
            - 0.7 * math.exp(-((x - 2000) / 200) ** 2) + 0.12 * math.sin(x / 95))


def observe(program: str, gauges: str, times: str) -> list[dict[str, float]]:
    """The true flow, on a grid four times finer than the example's."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, "simulate", str(INPUT / "river.ini"), "--quiet", "-o", folder,
                        "--channel.bed=river_truth.csv", "--channel.manning=0.033",
                        "--channel.cells=400", f"--output.gauges={gauges}",
                        f"--output.times={times}"], check=True)
        with open(Path(folder) / "flow.csv", newline="") as file:
            return [{key: float(row[key]) for key in row} for row in csv.DictReader(file)]


def main(program: str) -> None:
    noise = random.Random(1).gauss
    write("truth", "x,bed", ((x, true_bed(x)) for x in range(0, 3001, 20)))
    write("geometry", "x,width", ((x, 40 + 6 * math.sin(x / 260)) for x in range(0, 3001, 100)))
    write("inflow", "t,discharge",
          ((t, 45 + 60 * math.sin(math.pi * t / 7200) ** 2) for t in range(0, 7201, 300)))
    write("rating", "level,discharge", ((100.4 + h / 4, 36 * (h / 4) ** 1.5) for h in range(13)))
    flights = observe(program, "linspace(25, 2975, 60)", "600, 2400, 4200, 6000")
    write("drone", "x,t,u", ((at["x"], at["t"], noise(at["u"] / 0.85, 0.04)) for at in flights))
    gauges = observe(program, "100, 800, 1510, 2200, 2900", "linspace(0, 7200, 25)")
    write("gauges", "x,t,w", ((at["x"], at["t"], noise(at["w"], 0.01)) for at in gauges))


if __name__ == "__main__":
    main(sys.argv[1])
