"""Reads what `thalweg plan` wrote."""
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np

from .along import Along, place_in_words
from .results import Results, Table, read_columns

MEASUREMENTS = {"bed": "sounding", "velocity": "velocity", "level": "level gauge",
                "depth": "depth gauge", "discharge": "discharge gauging"}
ALIKE = 1.25  # A plan may fit again, which gives a little other bands.


@dataclass
class Plan:
    steps: Table
    band: Table  # Empty if the bed is known.

    def __len__(self) -> int:
        return len(self.steps["kind"])

    def mean_of(self, name: str) -> float:
        """Of a column of the band, over the channel."""
        return Along.of_table(self.band).mean(self.band[name])

    def reaches(self) -> list[str]:
        """Of each step; empty names unless the river is a network."""
        return list(self.steps.get("reach", [""] * len(self)))

    def measurement(self, step: int) -> str:
        kind = str(self.steps["kind"][step])
        return MEASUREMENTS.get(kind, kind)

    def in_words(self, step: int) -> str:
        x, t = self.steps["x"][step], self.steps["t"][step]
        return (f"a {self.measurement(step)}"
                + (f" at {place_in_words(x, self.reaches()[step])}" if np.isfinite(x) else "")
                + (f", t = {t:.7g} s" if np.isfinite(t) else ""))

    def follows(self, results: Results) -> bool:
        """Whether it starts from the fit's bands. A fit may have gone on since it was made."""
        if self.band and "bed_sd_mean" in results:
            fitted = results.of("bed_sd_mean")
            return bool(fitted / ALIKE <= self.mean_of("bed_sd") <= fitted * ALIKE)
        return "manning_sd" not in results or bool(
            self.steps["manning_sd"][0] <= ALIKE * results.of("manning_sd"))


def read_plan(folder: Path) -> Optional[Plan]:
    steps = read_columns(folder / "plan.csv", ("x", "t", "bed_sd_mean", "manning_sd"),
                         ("kind", "reach"), "plan")
    if not steps:
        return None
    band = read_columns(folder / "plan_band.csv", ("x", "bed", "bed_sd", "bed_sd_planned"),
                        ("reach",), "plan")
    return Plan(steps, band if band and np.isfinite(band["bed_sd"]).all() else {})
