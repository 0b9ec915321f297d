"""Decks for the public rivers, for the tests and the benchmarks.

As a program, it writes the named one to a.ini.
"""
import sys

import netCDF4
import numpy as np
from program import DATA, table, write_deck

STEADY = {"initial": {"state": "steady"}}
GARONNE = DATA / "garonne"
GARONNE_FLOOD = {**STEADY, "left": {"type": "discharge", "discharge": GARONNE / "flood_inflow.csv"},
                 "right": {"type": "rating", "table": GARONNE / "rating.csv"}}
TWENTY_DAYS = slice(30, 51)


def save(name, **columns):
    np.savetxt(name, np.column_stack(list(columns.values())), delimiter=",",
               header=",".join(columns), comments="")
    return name


def garonne_season():
    floods = [(5400, 30, 1.5), (2000, 60, 2.3), (900, 81, 3.5), (3200, 98, 1.2)]
    inflow = "400 + 150*sin(t/500000)" + "".join(
        f" + {peak}*exp(-((t/86400 - {day})/{days})^2)" for peak, day, days in floods)
    return {"channel": {"sections": GARONNE / "sections.csv", "cells": 490}, **GARONNE_FLOOD,
            "left": {"type": "discharge", "discharge": inflow}, "time": {"end": "120 d"},
            "output": {"gauges": "linspace(0, 49000, 15)", "times": "linspace(0, 10368000, 481)"}}


def sacramento(use="velocity, level", unknowns="bed, manning", manning=0.025):
    folder = DATA / "sacramento"
    truth = table(folder / "geometry.csv")
    length, (first, last) = truth["x"][-1], truth["bed"][[0, -1]]
    return {"channel": {"x_max": length, "width": folder / "geometry.csv", "manning": manning,
                        "bed": f"{first} + ({last} - {first})*x/{length}"},
            **STEADY, "time": {"start": 6652800, "end": 6652800 + 10 * 86400},
            "left": {"type": "discharge", "discharge": f"{folder}/boundary.csv:Q_upstream"},
            "right": {"type": "level", "level": f"{folder}/boundary.csv:w_downstream"},
            "observations": {"file": folder / "observations.csv", "use": use},
            "inversion": {"unknowns": unknowns}}


class Po:
    def __init__(self, days=TWENTY_DAYS, sections=slice(None)):
        with netCDF4.Dataset(DATA / "po" / "Po.nc") as file:
            x, level, width, area, discharge = (
                np.array(file["XS_Timeseries"][name]).squeeze()[..., sections] for name in "XHWAQ")
        self.x, self.t = x - x[0], 86400.0 * np.arange(len(level))[days]
        self.level, self.width, self.inflow = level[days], width[days], discharge[days, 0]
        self.velocity = (discharge / area)[days]
        self.beds = (level - area / width)[days]
        self.mean_bed = self.beds[self.level.argmin(axis=0), np.arange(len(x))]

    def deck(self, inflow_factor=1):
        x, t = (values.ravel() for values in np.meshgrid(self.x, self.t))
        seen = save("seen.csv", x=x, t=t, w=self.level.ravel(), u=self.velocity.ravel())
        sections = save("widths.csv", x=x, level=self.level.ravel(), width=self.width.ravel())
        return {"channel": {"sections": sections, "manning": 0.03}, **STEADY,
                "left": {"type": "discharge",
                         "discharge": save("q.csv", t=self.t, Q=inflow_factor * self.inflow)},
                "right": {"type": "level",
                          "level": save("outlet.csv", t=self.t, level=self.level[:, -1])},
                "time": {"start": self.t[0], "end": self.t[-1]}, "observations": {"file": seen},
                "inversion": {"unknowns": "bed, manning"}}

    def deck_of_rectangles(self):
        slope, top = np.polyfit(self.x, self.beds.mean(axis=0), 1)
        return {**self.deck(), "channel": {
            "x_max": self.x[-1], "bed": f"{top} + {slope}*x", "manning": 0.03,
            "width": save("width.csv", x=self.x, width=self.width.mean(axis=0))}}


DECKS = {"garonne": garonne_season, "sacramento": sacramento, "po": lambda: Po().deck(),
         "po-year": lambda: Po(slice(None)).deck(),
         "po-rectangles": lambda: Po().deck_of_rectangles()}

if __name__ == "__main__":
    write_deck("a.ini", **DECKS[sys.argv[1]]())
