"""What `thalweg predict` wrote: a long profile, or hydrographs, for each forecast."""
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .along import Along, place_in_words
from .dates import date_axis
from .long_profile import draw_long_profile, length_unit, reach_numbers
from .page import Page
from .plots import T_LABEL, band, legend_over_all, panels, plain, ramp
from .results import Results, Table, read_columns, rows_where
from .wording import rounded, to_band

MOST_FORECASTS = 8
MOST_GAUGES = 3
MOST_ROWS = 40
WORDS = ("name", "reach", "river_station", "profile", "date")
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


def place_of(table: Table, row: int, unit: str) -> str:
    station, reach = table["river_station"][row], table["reach"][row]
    if not station:
        return place_in_words(table["x"][row], reach, unit=unit)
    return f"{plain(reach, 20)} {plain(station, 20)}"


def draw_profile(top: Table, results: Results) -> Figure:
    in_si = {name: top[name] * length_unit(results)[1]
             for name in ("x", "depth", "level", "level_low", "level_high")}
    return draw_long_profile({**in_si, "reach": reach_numbers(top["reach"], Along.of(results))},
                             "forecast level", results)


def draw_hydrographs(places: list[Table], unit: str) -> Figure:
    figure, axes = panels(2, sharex=True)
    for place, colour in zip(places, ramp(len(places))):
        for panel, name in zip(axes, ("level", "discharge")):
            band(panel, place["t"], (place[name + "_low"], place[name + "_high"]), colour, "")
            panel.plot(place["t"], place[name], color=colour,
                       label=place_of(place, 0, unit) * (name == "level"))
    axes[0].set(ylabel=f"level ({unit})")
    axes[1].set(xlabel=T_LABEL, ylabel=f"discharge ({unit}³/s)")
    if places[0]["date"][0]:
        date_axis(axes[1], places[0]["date"][0], places[0]["t"][0])
    else:
        axes[1].set(xlabel="time of the forecast (s)")
    legend_over_all(figure, axes)
    return figure


def add_forecast(number: int, name: str, forecast: Table, results: Results, page: Page) -> None:
    top, unit = peaks(forecast), length_unit(results)[0]
    row = int(np.argmax(top["depth"]))
    level, low, high = to_band(*(top["level" + end][row] for end in ("", "_low", "_high")))
    page.heading(f"Forecast: {name}")
    page.answer(
        f"Where the water is deepest, at {place_of(top, row, unit)}, it reaches {level} {unit}, "
        f"with a 95% band from {low} to {high} {unit}.")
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
                    partial(draw_hydrographs, [places[k] for k in shown], unit),
                    "The flow in time, with its 95% bands.")
    if len(top["x"]) <= MOST_ROWS:
        page.table(["Place", f"Level ({unit})", "2.5%", "97.5%"], [
            (place_of(top, k, unit),
             *(f"{top['level' + end][k]:.2f}" for end in ("", "_low", "_high")))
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
