"""Where to measure next."""
import csv
import os
from pathlib import Path

import numpy as np
import pytest
from program import results, table, thalweg, write_deck
from rivers import save

LENGTH = 3000


def planned(*words):
    thalweg("plan", *words, "-o", "out")
    with open("out/plan.csv", newline="") as file:
        return list(csv.DictReader(file))


class Reach:
    """A flood over a random bed, with gauges and velocities at a few random places."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        x = np.linspace(0, LENGTH, 121)
        bed = 20 - 0.0006 * x + sum(
            random.uniform(-0.5, 0.5) * np.exp(-((x - at) / random.uniform(150, 400))**2)
            for at in random.uniform(0, LENGTH, 6))
        self.bed = lambda places: np.interp(places, x, bed)
        self.deck = {"channel": {"x_max": LENGTH, "cells": 50, "width": "30 + 4*sin(x/300)",
                                 "bed": "20 - 0.0006*x", "manning": 0.03},
                     "initial": {"state": "steady"}, "time": {"end": 36000},
                     "left": {"type": "discharge",
                              "discharge": "50 + 60*exp(-((t - 16000)/6000)^2)"},
                     "right": {"type": "normal_depth", "slope": 0.0006}}
        thalweg("simulate", write_deck(**self.deck), "-o", "truth", "--channel.manning=0.034",
                f"--channel.bed={save('bed.csv', x=x, bed=bed)}", "--channel.cells=150",
                "--output.gauges=linspace(0, 3000, 61)", "--output.times=linspace(0, 36000, 9)")
        self.flow = table("truth/flow.csv")
        self.rows, self.soundings = {"velocity": [], "level": []}, []
        first = random.integers(0, 25)
        for place in 50 * random.choice(np.arange(first, first + 36), 12, replace=False):
            self.measure("velocity", place, 9000)
        for place in 50 * random.choice(61, 3, replace=False):
            self.measure("level", place)

    def measure(self, kind, x, t=None):
        if kind == "bed":
            self.soundings.append(f"({x}, {self.bed(x) + 0.03 * self.random.normal()})")
            return
        at = self.flow[(self.flow["x"] == x) & ((self.flow["t"] == t) | (t is None))]
        noise = 0.02 * self.random.normal(size=len(at))
        self.rows[kind] += zip(at["x"], at["t"], at["u" if kind == "velocity" else "w"] + noise)

    def write(self):
        for kind, rows in self.rows.items():
            save(f"{kind}.csv", **dict(zip(["x", "t", kind], np.transpose(rows))))
        survey = {"survey": ", ".join(self.soundings)} if self.soundings else {}
        return write_deck(
            **self.deck, prior={**survey, "survey_error": 0.03},
            inversion={"unknowns": "bed, manning"}, plan={"places": "linspace(0, 3000, 61)"},
            observations={"file": "velocity.csv, level.csv", "velocity_error": 0.02,
                          "level_error": 0.02})

    def fit(self):
        """The mean band, and the rms error."""
        thalweg("invert", self.write(), "-o", "out", "--fresh")
        found = results("out")
        return found["bed_sd_mean"][0], np.sqrt(np.mean((found["bed"] - self.bed(found["x"]))**2))


def test_a_plan_keeps_its_promise_and_beats_even_places():
    outcomes = []
    for seed in range(int(os.environ.get("THALWEG_TWINS", 8))):
        reach, even = Reach(seed), Reach(seed)
        reach.fit()
        steps = planned("deck.ini", "--plan.count=3", "--plan.kinds=bed, level, velocity")
        for step, place in zip(steps, [500, 1500, 2500]):
            time = float(step["t"]) if step["t"] else None
            reach.measure(step["kind"], float(step["x"]), time)
            even.measure(step["kind"], place, time)
        outcomes.append([float(steps[-1]["bed_sd_mean"]), *reach.fit(), *even.fit()])
    promised, band, error, even_band, even_error = np.transpose(outcomes)
    print(f"band over promise: {np.round(np.sort(band / promised), 2)}; mean promise, band, error, "
          f"and both at even places: {np.round(np.mean(outcomes, axis=0), 4)}")
    assert band.mean() == pytest.approx(promised.mean(), rel=0.2)
    assert band.mean() < even_band.mean() and error.mean() < even_error.mean()


def test_a_gauging_is_first_where_the_discharge_is_in_doubt():
    x = np.linspace(50, 2950, 59)
    deck = write_deck(
        channel={"x_max": LENGTH, "cells": 60, "width": 30, "bed": "-0.0006*x", "manning": 0.03},
        initial={"state": "steady"}, left={"type": "discharge", "discharge": 50},
        right={"type": "normal_depth", "slope": 0.0006}, inversion={"unknowns": "bed, manning"},
        observations={"use": "velocity, level"}, plan={"kinds": "bed, discharge", "count": 2},
        twin={"bed": "0.2*sin(x/200) - 0.0006*x", "noise": 0.005, "gauges": ", ".join(map(str, x))})
    flags = ["--left.discharge_error=20%"]
    thalweg("invert", deck, "-o", "out", *flags)
    gauging = planned(deck, *flags, "--plan.bed_error=0.2", "--plan.discharge_error=0.5")[0]
    soundings = planned(deck, *flags, "--plan.bed_error=0.2", "--plan.kinds=bed", "--plan.count=10")
    assert gauging["kind"] == "discharge"
    assert float(gauging["bed_sd_mean"]) < float(soundings[-1]["bed_sd_mean"])
    assert "left.discharge_error" in thalweg("plan", deck, "-o", "out", status=2).stderr


def test_a_plan_before_any_data():
    deck = write_deck(**Reach(0).deck, inversion={"unknowns": "bed, manning"})
    steps = planned(deck)
    assert list(steps[0]) == ["rank", "kind", "x", "t", "bed_sd_mean", "manning_sd"]
    assert [step["rank"] for step in steps] == list("12345")
    left = np.array([[float(step[name]) for name in ("bed_sd_mean", "manning_sd")]
                     for step in steps])
    assert np.all(np.diff(left, axis=0) <= 0)
    band = table("out/plan_band.csv")
    assert band["bed_sd_planned"].mean() == pytest.approx(left[-1, 0])
    assert np.all(band["bed_sd_planned"] < band["bed_sd"])


def test_a_plan_leaves_the_fit_and_a_users_file_alone():
    Reach(1).fit()
    stored = Path("out/results.h5").read_bytes()
    Path("out/plan.csv").write_text("mine")
    assert "a file of yours" in thalweg("plan", "deck.ini", "-o", "out", status=2).stderr
    Path("out/plan.csv").unlink()
    planned("deck.ini", "--plan.count=1")
    assert Path("out/results.h5").read_bytes() == stored
    assert "holds no fit" in thalweg("plan", "deck.ini", "-o", "elsewhere").stderr
