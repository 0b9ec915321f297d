"""Seeded decks of several kinds of river, and the ordinary mistakes that can be made in them."""
import numpy as np
from program import table, thalweg, write_deck
from rivers import save

FAMILIES = ["survey", "flood", "trapezoid", "tide", "brook"]


class Campaign:
    """A sound deck with a careless first guess, and noisy data from a finer grid."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.family = family = FAMILIES[seed % len(FAMILIES)]
        self.is_tide, self.is_steady = family == "tide", family == "survey"
        length, slope, depth, end = {
            "survey": (2500, 8e-4, 1.5, 0), "flood": (20000, 2.5e-4, 4, 2e5),
            "trapezoid": (4000, 7e-4, 2, 4e4), "tide": (30000, 0, 7, 6e4),
            "brook": (400, 3e-3, 0.5, 8000)}[family]
        slope, depth, manning = np.array([slope, depth, 0.03]) * np.exp(0.2 * random.normal(size=3))
        datum = 0 if self.is_tide else round(random.uniform(30, 600))
        self.length, self.depth, self.manning, self.end = length, depth, manning, end
        self.x = x = np.linspace(0, length, 81)
        self.line = datum + slope * (length - x) - (depth if self.is_tide else 0)
        self.bed = self.line + sum(
            depth * random.uniform(-0.25, 0.25) * np.exp(-((x / length - at) / 0.08)**2)
            for at in random.uniform(0.1, 0.8, 3))
        self.width = depth * random.uniform(15, 35) * (1 + 0.15 * np.sin(x / length * 9 + seed))
        self.t = np.linspace(0, end or 1, 49)
        rise = 0 if self.is_steady else 1.5
        wave = 1 + rise * np.exp(-((self.t / self.t[-1] - 0.45) / 0.17)**2)
        usual = self.width.mean() * depth**(5 / 3) * slope**0.5 / manning
        self.inflow, self.outlet = usual * wave, datum + depth * wave**0.6
        self.deck = {"channel": {"x_max": length, "cells": 50, "bed": "geo.csv", "width": "geo.csv",
                                 "manning": manning},
                     "left": {"type": "discharge", "discharge": "q.csv"},
                     "right": {"type": "level", "level": "outlet.csv"},
                     "initial": {"state": "steady"}, "time": {"end": end} if end else {}}
        self.rating = None
        if self.is_tide:
            self.inflow = 50 * np.tanh(self.t / 5000)
            self.outlet = 0.12 * depth * np.sin(self.t / 7116) * np.tanh(self.t / 9000)
            self.deck["initial"] = {"level": 0}
        elif family == "trapezoid":
            self.deck["channel"]["side_slope"] = 2
            self.deck["right"] = {"type": "rating", "table": "rating.csv"}
            stage = np.linspace(0, 3, 20)
            self.rating = {"level": datum + depth * stage, "discharge": usual * stage**(5 / 3)}
        elif family == "brook":
            self.deck["right"] = {"type": "normal_depth", "slope": slope}
        self.observe()
        self.bed = self.line + depth * (1 - np.exp(np.clip(0.35 * random.normal(), -0.7, 0.7)))
        self.deck["channel"]["manning"] = manning * np.exp(np.clip(0.3 * random.normal(), -.6, .6))
        self.deck["inversion"] = {"unknowns": "bed, manning"}

    def observe(self):
        self.seen = {}
        thalweg("simulate", self.write(), "-o", "truth", "--channel.cells=150",
                f"--output.gauges=linspace({0.02 * self.length}, {0.98 * self.length}, 31)",
                *([f"--output.times=linspace(0, {self.end}, 25)"] if self.end else []))
        flow = table("truth/flow.csv")
        self.gauges = np.unique(flow["x"])[::5]
        errors = {"velocity": 0.02 * np.sqrt(np.mean(flow["u"]**2)), "level": 0.005 * self.depth}
        for kind, symbol, rows in [
                ("velocity", "u", flow[np.isin(flow["t"], np.unique(flow["t"])[::4])]),
                ("level", "w", flow[np.isin(flow["x"], self.gauges)])]:
            noise = errors[kind] * self.random.normal(size=len(rows))
            self.seen[kind] = {axis: rows[axis].copy() for axis in ("xt" if self.end else "x")}
            self.seen[kind][kind] = rows[symbol] + noise
        self.depths = rows["h"]
        self.deck["observations"] = {"file": "velocity.csv, level.csv"}
        if self.is_steady or self.random.uniform() < 0.6:
            self.deck["observations"] |= {f"{kind}_error": sd for kind, sd in errors.items()}

    def write(self):
        save("geo.csv", x=self.x, bed=self.bed, width=self.width)
        save("q.csv", t=self.t, discharge=self.inflow)
        save("outlet.csv", t=self.t, level=self.outlet)
        if self.rating:
            save("rating.csv", **self.rating)
        for kind, columns in self.seen.items():
            save(f"{kind}.csv", **columns)
        return write_deck(**self.deck)

    def err(self, low, high):
        return self.random.choice([-1, 1]) * self.random.uniform(low, high)


# Each spoils a campaign, and returns a pattern for its name; or None, where it cannot be made.

def width_left_out(c):
    if not c.is_tide and c.rating is None:
        del c.deck["channel"]["width"]
        return "channel.width"


def bed_left_out(c):
    if not c.is_tide:
        del c.deck["channel"]["bed"]
        return "channel.bed"


def depth_as_level(c):
    c.seen["level"]["level"] = c.depths
    return "levels lie .* the bed|datum of the observations"


def depth_as_end_level(c):
    if c.deck["right"]["type"] == "level" and not c.is_tide:
        c.outlet = c.outlet - c.line[-1]
        return "right.level"


def end_in_another_datum(c):
    offset = c.err(0.25, 0.5) * c.depth
    if c.rating:
        c.rating["level"] += c.random.choice([offset, -c.line[-1]])
        return "right.table"
    if c.family in ("survey", "flood"):
        c.outlet = c.outlet + offset
        return "right.level"


def one_datum(c):
    levels, x = c.seen["level"], c.random.choice(c.gauges)
    levels["level"] += (levels["x"] == x) * c.err(0.1, 0.4) * c.depth
    return f"datum of the gauge at x = {x:g} m.*level_offset"


def clock(c):
    if c.end:
        offset = c.err(0.04, 0.12) * c.end
        for kind in c.seen if c.random.uniform() < 0.5 else ["level"]:
            c.seen[kind]["t"] += offset
        return "clock.*t_offset"


def stations_count_upstream(c):
    for columns in c.seen.values():
        columns["x"] = c.length - columns["x"]
    if not c.is_tide and c.random.uniform() < 0.5:
        c.x = c.length - c.x
    return "x_direction"


def bound_on_n(c):
    key, factor = [("manning_max", 0.8), ("manning_min", 1.25)][c.random.integers(2)]
    c.deck["prior"] = {key: factor * c.manning}
    c.deck["channel"]["manning"] = factor**1.5 * c.manning
    return f"prior.{key}"


def level_unit(c):
    unit, factor = [("ft", 0.3048), ("cm", 0.01)][c.random.integers(2)]
    c.seen["level"]["level"] /= factor
    return f"level_unit = {unit}"


def velocity_unit(c):
    unit, factor = [("ft/s", 0.3048), ("cm/s", 0.01)][c.random.integers(2)]
    c.seen["velocity"]["velocity"] /= factor
    return f"velocity_unit = {unit}"


def discharge_unit(c):
    if not c.is_tide:
        c.inflow = c.inflow / 0.3048**3
        return "discharge_unit = ft3/s"


def axis_unit(c):
    axis, unit, factor = [("x", "km", 1000), ("t", "h", 3600)][c.random.integers(2 if c.end else 1)]
    for columns in c.seen.values():
        columns[axis] /= factor
    return f"{axis}_unit = {unit}"


def gap(c):
    if c.end:
        first = c.random.integers(10, 25)
        c.inflow[first:first + c.random.integers(6, 14)] = np.nan
        return "left.discharge: the longest gap"


MISTAKES = [width_left_out, bed_left_out, depth_as_level, depth_as_end_level, end_in_another_datum,
            one_datum, clock, stations_count_upstream, bound_on_n, level_unit, velocity_unit,
            discharge_unit, axis_unit, gap]


def spoil(campaign):
    """The name of a random mistake, which is now made, and the pattern that names it."""
    while True:
        mistake = MISTAKES[campaign.random.integers(len(MISTAKES))]
        if pattern := mistake(campaign):
            return mistake.__name__, pattern
