"""What `thalweg predict` wrote: a long profile, or hydrographs, for each forecast."""
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .along import Along, place_in_words
from .page import Page
from .plots import BLUE, GREY, ORANGE, T_LABEL, X_LABEL, band, legend_over_all, panels, plain, ramp
from .results import KINDS, Array, Results, Table, read_columns, rows_where
from .wording import rounded, to_band

MOST_FORECASTS = 8
MOST_GAUGES = 3
MOST_ROWS = 40
WORDS = ("name", "reach", "river_station", "profile")
NUMBERS = ("x", "t", "depth", "beyond", "level", "level_low", "level_high", "discharge",
           "discharge_low", "discharge_high")


def pick(table: Table, rows: Any) -> Table:
    return {name: column[rows] for name, column in table.items()}


def by_place(forecast: Table) -> list[Table]:
    rows: dict[tuple[str, float], list[int]] = {}
    for row, place in enumerate(zip(forecast["reach"], forecast["x"])):
        rows.setdefault(place, []).append(row)
    return [pick(forecast, own) for own in rows.values()]


def peaks(forecast: Table) -> Table:
    """The row of each place's highest level."""
    tops = [pick(place, np.argmax(place["level"])) for place in by_place(forecast)]
    return {name: np.array([top[name] for top in tops]) for name in forecast}


def place_of(table: Table, row: int) -> str:
    station, reach = table["river_station"][row], table["reach"][row]
    if not station:
        return place_in_words(table["x"][row], reach)
    return f"{plain(reach, 20)} {plain(station, 20)}"


def reach_numbers(labels: Array, along: Along) -> Array:
    """A deck has a project's reaches in lower case, and perhaps after their river."""
    def is_named(name: str, label: str) -> bool:
        return f" {bare(name)}".endswith(f" {bare(label)}")

    def bare(name: str) -> str:
        return " ".join(re.findall(r"[^\W_]+", name.lower()))

    shortest_first = sorted(along.names, key=len)
    return along.numbers([next((name for name in shortest_first if is_named(name, label)), "")
                          for label in labels])


def draw_profile(top: Table, results: Results) -> Figure:
    along = Along.of(results)
    figure, axes = panels(2, sharex=True, gridspec_kw={"height_ratios": [2.5, 1]}, height=2.4)
    reaches = reach_numbers(top["reach"], along)
    for count, reach in enumerate(np.unique(reaches)):
        own = pick(top, reaches == reach)
        x = along.at(own["x"], reaches[reaches == reach])
        labels = ("95% band", "forecast level", "bed") if count == 0 else ("",) * 3
        band(axes[0], x, (own["level_low"], own["level_high"]), BLUE, labels[0])
        axes[0].plot(x, own["level"], color=BLUE, label=labels[1])
        axes[0].plot(x, own["level"] - own["depth"], color=GREY, label=labels[2])
        band(axes[1], x, (own["level_low"] - own["level"], own["level_high"] - own["level"]), BLUE,
             "")
    if "structure_x" in results:
        places = results.of("structure_x")
        names = np.array(results.lines("structure_reaches") or [""] * len(places))
        for count, at in enumerate(along.at(places, reach_numbers(names, along))):
            axes[0].axvline(at, color="black", linewidth=0.8, label="structure" * (count == 0))
    if "observed" in results and len(set(results.of("observation_t"))) <= MOST_GAUGES:
        levels = results.of("observation_kind") == list(KINDS).index("level")
        axes[0].plot(along.stored(results, "observation")[levels], results.of("observed")[levels],
                     ".", color=ORANGE, label="observed, in the fitted flow" * bool(levels.any()))
    axes[0].set(ylabel="level (m)")
    axes[1].set(xlabel=X_LABEL, ylabel="band (m)")
    along.label(axes)
    legend_over_all(figure, axes)
    return figure


def draw_hydrographs(places: list[Table]) -> Figure:
    figure, axes = panels(2, sharex=True)
    for place, colour in zip(places, ramp(len(places))):
        for panel, name in zip(axes, ("level", "discharge")):
            band(panel, place["t"], (place[name + "_low"], place[name + "_high"]), colour, "")
            panel.plot(place["t"], place[name], color=colour,
                       label=place_of(place, 0) * (name == "level"))
    axes[0].set(ylabel="level (m)")
    axes[1].set(xlabel=T_LABEL, ylabel="discharge (m³/s)")
    legend_over_all(figure, axes)
    return figure


def add_forecast(number: int, name: str, forecast: Table, results: Results, page: Page) -> None:
    top = peaks(forecast)
    row = int(np.argmax(top["depth"]))
    level, low, high = to_band(*(top["level" + end][row] for end in ("", "_low", "_high")))
    page.heading(f"Forecast: {name}")
    page.answer(
        f"Where the water is deepest, at {place_of(top, row)}, it reaches {level} m, with a "
        f"95% band from {low} to {high} m.")
    if (beyond := np.nan_to_num(forecast["beyond"]).max()) >= 1.05:
        page.verdict("caution", f"The discharge is up to {rounded(beyond)} times the largest that "
                     "was fitted.", "No data tells the roughness there, so the band rests on how "
                     "much n usually changes with the stage.")
    if len(top["x"]) > 1:
        page.figure(f"forecast_{number}", partial(draw_profile, top, results),
                    "The highest level at each place, and its band.")
    places = by_place(forecast)
    if np.isfinite(places[0]["t"]).sum() > 1:
        shown = np.unique(np.linspace(0, len(places) - 1, MOST_GAUGES).astype(int))
        page.figure(f"forecast_{number}_times",
                    partial(draw_hydrographs, [places[k] for k in shown]),
                    "The flow in time, with its 95% bands.")
    if len(top["x"]) <= MOST_ROWS:
        page.table(["Place", "Level (m)", "2.5%", "97.5%"], [
            (place_of(top, k), *(f"{top['level' + end][k]:.2f}" for end in ("", "_low", "_high")))
            for k in range(len(top["x"]))])


def add_forecasts(folder: Path, results: Results, page: Page) -> None:
    table = read_columns(folder / "predictions.csv", NUMBERS, WORDS, "predict")
    if not table:
        return
    # Each of a project's steady flows is a forecast of its own.
    flows = np.where(np.isnan(table["t"]), table["profile"], "")
    names = list(dict.fromkeys(zip(table["name"], flows)))
    for number, (name, flow) in enumerate(names[:MOST_FORECASTS], 1):
        add_forecast(number, name + f", {flow}" * bool(flow),
                     rows_where(table, name=name, **({"profile": flow} if flow else {})), results,
                     page)
    if len(names) > MOST_FORECASTS:
        page.text(f"These are the first {MOST_FORECASTS} forecasts; predictions.csv has them all.")
