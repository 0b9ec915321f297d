"""The channel and its flow: all of a simulation's report, and part of an inversion's."""
import re
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .advice import refine_grid
from .along import Along
from .network import add_network
from .page import Page
from .plan import Plan
from .plan_view import add_plan_view
from .planning import add_plan
from .plots import (BLUE, GREEN, GREY, ORANGE, T_LABEL, Axes, legend_above, legend_beside, panels,
                    ramp)
from .results import Array, Results, evenly
from .sections import add_sections
from .wording import sentence

FIELDS = {"w": "level", "u": "velocity", "Q": "discharge"}
MOST_CURVES = 6


def draw_mean_bed(axes: Axes, results: Results) -> None:
    """With the waterline that it is the mean under."""
    if "mean_bed" in results:
        x = Along.of(results).cells
        axes.plot(x, results.of("mean_bed"), color=ORANGE, label="mean bed")
        axes.plot(x, results.of("waterline"), "--", color=GREEN, linewidth=1.2, label="waterline")


def width_words(results: Results) -> str:
    if "waterline" in results:
        return "width at the waterline"
    return "bottom width" if re.search(r"^side_slope *=", results.deck, re.MULTILINE) else "width"


def draw_channel(results: Results) -> Figure:
    along = Along.of(results)
    x, bed, width = along.cells, results.of("bed"), results.of("width")
    has_width = width.max() > 0
    figure, axes = panels(2 if has_width else 1, height=2.3, sharex=True)
    side = axes[0]
    side.plot(x, bed, color="black", label="lowest point" if "mean_bed" in results else "bed")
    draw_mean_bed(side, results)
    if "w" in results:
        places, level = along.stored(results, "gauge"), results.of("w")[-1]
        side.plot(places, level, "-" if len(places) > 20 else "o", color=BLUE,
                  label=f"water surface at t = {results.of('t')[-1]:.7g} s")
        if len(places) == len(x):
            side.fill_between(x, bed, level, color=BLUE, alpha=0.12, linewidth=0)
    side.set(ylabel="elevation (m)")
    legend_above(side)
    if has_width:
        axes[1].plot(x, width, color=GREY)
        axes[1].set(ylabel="width (m)", ylim=(0, 1.1 * width.max()))
    along.label(axes)
    return figure


def plot_curves(panel: Axes, along: Array, curves: Array, labels: list[str]) -> None:
    for values, label, colour in zip(curves, labels, ramp(len(labels))):
        panel.plot(along, values, "-" if len(along) > 20 else "o-", color=colour, label=label)


def draw_profiles(results: Results) -> Figure:
    along = Along.of(results)
    places, times = along.stored(results, "gauge"), results.of("t")
    shown = evenly(len(times), MOST_CURVES)
    figure, axes = panels(len(FIELDS), height=2.3, sharex=True)
    for panel, (name, words) in zip(axes, FIELDS.items()):
        plot_curves(panel, places, results.of(name)[shown], [f"{t:.7g}" for t in times[shown]])
        if name + "_true" in results:
            panel.plot(places, results.of(name + "_true")[shown].T, ":", color="black")
        panel.set(ylabel=results.label(name, words))
    legend_beside(axes[0], T_LABEL)
    along.label(axes)
    return figure


def draw_series(results: Results) -> Figure:
    along = Along.of(results)
    places, times = along.stored(results, "gauge"), results.of("t")
    shown = evenly(len(places), MOST_CURVES)
    figure, axes = panels(len(FIELDS), height=2.3, sharex=True)
    for panel, (name, words) in zip(axes, FIELDS.items()):
        series = np.transpose(results.of(name)[:, shown])
        plot_curves(panel, times, series, [along.in_words(x) for x in places[shown]])
        panel.set(ylabel=results.label(name, words))
    legend_beside(axes[0])
    axes[-1].set(xlabel=T_LABEL)
    return figure


def add_flow(results: Results, page: Page) -> None:
    page.heading("Channel and flow")
    page.figure("channel", lambda: draw_channel(results), "The water surface over the bed" + (
        f", and the channel's {width_words(results)}." if results.of("width").max() > 0 else "."))
    if "w" in results:
        page.figure("profiles", lambda: draw_profiles(results),
                    "The flow along the channel, at times from output.times."
                    + (" Dotted: the twin's true flow." if "w_true" in results else ""))
    if "w" in results and len(results.of("t")) > (1 if results.command == "simulate" else 9):
        page.figure("gauges", lambda: draw_series(results),
                    "The flow in time, at places from output.gauges.")
    elif results.command == "simulate":
        page.text("For series at gauges, give output.times more than one value.")


def describe(results: Results, plan: Optional[Plan], page: Page) -> None:
    doubt, warnings = results.text("doubt"), results.lines("warnings")
    if doubt:
        page.distrust("This flow is not to be trusted.", sentence(doubt))
    page.text(f"A simulation of {results['steps']} steps on {len(results['x'])} cells.")
    for warning in warnings:
        if warning != doubt:
            page.warning(warning)
    page.steps(refine_grid(warnings))
    add_network(results, page)
    add_plan_view(results, page)
    add_sections(results, page)
    add_flow(results, page)
    add_plan(plan, results, page)
