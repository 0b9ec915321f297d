"""What the scripts that make the examples' data share."""
import csv
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Sequence

INPUT = Path(__file__).resolve().parent.parent / "input"
HOUR = 3600
DAY = 24 * HOUR

Rows = Iterable[Sequence[float | str]]


def flood(t: float, start: float, end: float) -> float:
    """From 0 to 1 and back."""
    return math.sin(math.pi * (t - start) / (end - start)) ** 2 if start < t < end else 0


def hump(x: float, middle: float, length: float) -> float:
    return math.exp(-((x - middle) / length) ** 2)


def delimited(rows: Rows, mark: str = ",") -> list[str]:
    return [mark.join(cell if isinstance(cell, str) else f"{round(cell, 3):g}" for cell in row)
            for row in rows]


@dataclass
class Example:
    """input/NAME.ini and its files. `truth` has the keys that turn its deck into the true river."""

    name: str
    program: str
    truth: Mapping[str, object]

    def save(self, file: str, lines: Iterable[str]) -> None:
        (INPUT / f"{self.name}_{file}").write_text("\n".join(lines) + "\n")

    def write(self, table: str, header: str, rows: Rows) -> None:
        self.save(f"{table}.csv", [f"# Synthetic: see {self.name}.ini", header, *delimited(rows)])

    def observe(self, gauges: str, times: str) -> list[dict[str, float]]:
        """The true flow."""
        keys: dict[str, object] = {**self.truth, "output.gauges": gauges, "output.times": times}
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([self.program, "simulate", str(INPUT / f"{self.name}.ini"), "--quiet",
                            "-o", folder, *(f"--{key}={value}" for key, value in keys.items())],
                           check=True)
            with open(Path(folder) / "flow.csv", newline="") as file:
                return [{key: float(row[key]) for key in row} for row in csv.DictReader(file)]
