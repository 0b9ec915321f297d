"""The figure that a client asks for: levels with their band, over the bed, past the structures."""
import re

import numpy as np
from matplotlib.figure import Figure

from .along import Along, reaches_of
from .page import Page
from .plots import BLUE, GREY, ORANGE, band, legend_over_all, panels, plain
from .results import KINDS, Array, Results, Table

FOOT = 0.3048
MOST_STATIONS = 10  # on an axis
MOST_FLOWS = 3  # whose levels can be told apart as dots


def length_unit(results: Results) -> tuple[str, float]:
    """That of the CSV files, and its metres."""
    return ("ft", FOOT) if results.text("length_unit") else ("m", 1.0)


def reach_numbers(labels: Array, along: Along) -> Array:
    """A deck has a project's reaches in lower case, and perhaps after their river."""
    def is_named(name: str, label: str) -> bool:
        return f" {bare(name)}".endswith(f" {bare(label)}")

    def bare(name: str) -> str:
        return " ".join(re.findall(r"[^\W_]+", name.lower()))

    shortest_first = sorted(along.names, key=len)
    return along.numbers([next((name for name in shortest_first if is_named(name, label)), "")
                          for label in labels])


def marks_of(results: Results) -> Array:
    """Which observations are high-water marks, or the levels of a few flows."""
    levels = results.of("observation_kind") == list(KINDS).index("level")
    if "is_peak" in results:
        return results.of("is_peak") > 0
    return levels & (len(set(results.of("observation_t")[levels])) <= MOST_FLOWS)


def draw_long_profile(top: Table, words: str, results: Results) -> Figure:
    """`top` has reach, x, depth and the level with its band, in SI units."""
    along, (unit, metres) = Along.of(results), length_unit(results)
    figure, axes = panels(2, sharex=True, gridspec_kw={"height_ratios": [2.5, 1]}, height=2.4)
    for count, reach in enumerate(np.unique(top["reach"])):
        own = top["reach"] == reach
        x = along.at(top["x"][own], top["reach"][own])
        level, low, high, depth = (top[name][own] / metres
                                   for name in ("level", "level_low", "level_high", "depth"))
        labels = ("95% band", words, "bed") if count == 0 else ("",) * 3
        band(axes[0], x, (low, high), BLUE, labels[0])
        axes[0].plot(x, level, color=BLUE, label=labels[1])
        axes[0].plot(x, level - depth, color=GREY, label=labels[2])
        band(axes[1], x, (low - level, high - level), BLUE, "")
    if "structure_x" in results:
        places = results.of("structure_x")
        names = np.array(results.lines("structure_reaches") or [""] * len(places))
        for count, at in enumerate(along.at(places, reach_numbers(names, along))):
            axes[0].axvline(at, color="black", linewidth=0.8, label="structure" * (count == 0))
    if "observed" in results and (marks := marks_of(results)).any():
        axes[0].plot(along.stored(results, "observation")[marks],
                     results.of("observed")[marks] / metres, ".", color=ORANGE,
                     label="observed, in the fitted flow")
    axes[0].set(ylabel=f"level ({unit})")
    axes[1].set(ylabel=f"band ({unit})")
    along.label(axes)
    if re.search(r"^units = project", results.deck, re.M) and "station_x" in results and (
            not along.names):
        places, stations = results.of("station_x"), results.lines("station_names")
        shown = np.unique([np.argmin(abs(places - x))
                           for x in np.linspace(places[0], places[-1], MOST_STATIONS)])
        axes[1].set_xticks(places[shown], [plain(stations[k], 10) for k in shown])
        axes[1].set(xlabel="river station")
    legend_over_all(figure, axes)
    return figure


def add_long_profile(results: Results, page: Page) -> None:
    """Of the fit itself, where levels were observed."""
    if "w_low" not in results or len(results.of("gauge_x")) < 2 or not marks_of(results).any():
        return
    highest = np.argmax(results.of("w"), axis=0), np.arange(len(results.of("gauge_x")))
    top = {name: results.of(stored)[highest] for name, stored in (
        ("level", "w"), ("level_low", "w_low"), ("level_high", "w_high"), ("depth", "h"))}
    top.update(x=results.of("gauge_x"), reach=reaches_of(results, "gauge"))
    page.heading("Long profile")
    page.figure("long_profile", lambda: draw_long_profile(top, "fitted level", results),
                "The fitted level and its band, at the highest of output.times.")
