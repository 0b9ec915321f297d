"""The channel and its flow: all of a simulation's report, and part of an inversion's."""
import numpy as np

from page import Page
from plots import BLUE, GREY, T_LABEL, X_LABEL, legend_above, legend_beside, panels, ramp
from results import Results, evenly

FIELDS = {"w": "level", "u": "velocity", "Q": "discharge"}
MOST_CURVES = 6


def draw_channel(results: Results, page: Page) -> None:
    x, bed = results.of("x"), results.of("bed")
    figure, (side, top) = panels(2, height=2.3, sharex=True)
    side.plot(x, bed, color="black", label="bed")
    if "w" in results:
        places, level = results.of("gauge_x"), results.of("w")[-1]
        side.plot(places, level, "-" if len(places) > 20 else "o", color=BLUE,
                  label=f"water surface at t = {results.of('t')[-1]:.7g} s")
        if len(places) == len(x):
            side.fill_between(x, bed, level, color=BLUE, alpha=0.12, linewidth=0)
    side.set(ylabel="elevation (m)")
    legend_above(side)
    top.plot(x, results.of("width"), color=GREY)
    top.set(xlabel=X_LABEL, ylabel="width (m)", ylim=(0, 1.1 * results.of("width").max()))
    page.figure("channel", figure, "The water surface over the bed, and the channel's width.")


def draw_profiles(results: Results, page: Page) -> None:
    places, times = results.of("gauge_x"), results.of("t")
    shown = evenly(len(times), MOST_CURVES)
    figure, axes = panels(len(FIELDS), height=2.3, sharex=True)
    for panel, (name, words) in zip(axes, FIELDS.items()):
        for time, values, colour in zip(times[shown], results.of(name)[shown], ramp(len(shown))):
            panel.plot(places, values, "-" if len(places) > 20 else "o-", color=colour,
                       label=f"{time:.7g}")
        if name + "_true" in results:
            panel.plot(places, results.of(name + "_true")[shown].T, ":", color="black")
        panel.set(ylabel=results.label(name, words))
    legend_beside(axes[0], T_LABEL)
    axes[-1].set(xlabel=X_LABEL)
    page.figure("profiles", figure, "The flow along the channel, at times from output.times."
                + (" Dotted: the twin's true flow." if "w_true" in results else ""))


def draw_series(results: Results, page: Page) -> None:
    places, times = results.of("gauge_x"), results.of("t")
    shown = evenly(len(places), MOST_CURVES)
    figure, axes = panels(len(FIELDS), height=2.3, sharex=True)
    for panel, (name, words) in zip(axes, FIELDS.items()):
        series = np.transpose(results.of(name)[:, shown])
        for place, values, colour in zip(places[shown], series, ramp(len(shown))):
            panel.plot(times, values, "-" if len(times) > 20 else "o-", color=colour,
                       label=f"{place:.6g}")
        panel.set(ylabel=results.label(name, words))
    legend_beside(axes[0], X_LABEL)
    axes[-1].set(xlabel=T_LABEL)
    page.figure("gauges", figure, "The flow in time, at places from output.gauges.")


def draw_flow(results: Results, page: Page) -> None:
    page.heading("Channel and flow")
    draw_channel(results, page)
    if "w" in results:
        draw_profiles(results, page)
    if "w" in results and len(results.of("t")) > (1 if results.command == "simulate" else 9):
        draw_series(results, page)
    elif results.command == "simulate":
        page.text("For series at gauges, give output.times more than one value.")


def describe(results: Results, page: Page) -> None:
    page.text(f"A simulation of {results['steps']} steps on {len(results['x'])} cells.")
    draw_flow(results, page)
