"""An inversion's observations against its fit."""
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .page import Page
from .plots import BLUE, GREY, ORANGE, T_LABEL, Axes, legend_above, panels, ramp
from .results import KINDS, Array, Results, evenly

MOST_POINTS = 20_000


@dataclass
class Rows:
    """The observations of one kind."""
    kind: str
    unit: str
    along: Along
    x: Array  # on that axis
    t: Array
    observed: Array
    fitted: Array
    held_out: Array

    def sample(self) -> Array:
        count = len(self.x)
        return np.random.default_rng(1).choice(count, min(count, MOST_POINTS), replace=False)


def read_rows(results: Results) -> list[Rows]:
    kinds = results.of("observation_kind")
    along = Along.of(results)
    columns = [along.stored(results, "observation"),
               *map(results.of, ("observation_t", "observed", "fitted", "held_out"))]
    found = []
    for index in np.unique(kinds).astype(int):
        name = KINDS[index] + "_misfit"
        unit = results.unit(name if name in results else "holdout_" + name)
        found.append(Rows(KINDS[index], unit, along,
                          *(column[kinds == index] for column in columns)))
    return found


def draw_curves(axes: Axes, rows: Rows) -> None:
    """Series at a few gauges, or profiles at a few times: whichever the data is richer in."""
    in_time = len(np.unique(rows.t)) > 2 * len(np.unique(rows.x))
    along, across = (rows.t, rows.x) if in_time else (rows.x, rows.t)
    chosen = np.unique(across)
    chosen = chosen[evenly(len(chosen), 4)]
    for value, colour in zip(chosen, ramp(len(chosen))):
        own = np.flatnonzero(across == value)
        own = own[np.argsort(along[own])]
        axes.plot(along[own], rows.observed[own], ".", color=colour, markersize=4, alpha=0.6)
        axes.plot(along[own], rows.fitted[own], "-" if len(own) > 1 else "_", color=colour,
                  linewidth=1.2,
                  label=rows.along.in_words(value) if in_time else f"t = {value:.7g} s")
    axes.set(xlabel=T_LABEL, ylabel=f"{rows.kind} ({rows.unit})")
    if not in_time:
        rows.along.label([axes], 10)
    legend_above(axes)


def draw_agreement(axes: Axes, rows: Rows) -> None:
    shown = rows.sample()
    for is_held, colour in ((False, BLUE), (True, ORANGE)):
        own = shown[rows.held_out[shown] == is_held]
        axes.plot(rows.observed[own], rows.fitted[own], ".", color=colour, markersize=3)
    ends = [rows.fitted.min(), rows.fitted.max()]
    axes.plot(ends, ends, color=GREY, linewidth=0.8)
    axes.locator_params(axis="x", nbins=3)
    axes.set(xlabel=f"observed ({rows.unit})", ylabel=f"fitted ({rows.unit})")


def draw_residuals(axes: list[Axes], rows: Rows) -> None:
    shown = rows.sample()
    x, t, residual = rows.x[shown], rows.t[shown], (rows.fitted - rows.observed)[shown]
    label = f"{rows.kind} residual ({rows.unit})"
    reach = max(np.quantile(abs(residual), 0.99), 1e-16)
    dots = axes[0].scatter(x, t, c=residual, cmap="coolwarm", vmin=-reach, vmax=reach,
                           s=np.clip(12_000 / len(shown), 4, 30), linewidths=0)
    axes[0].figure.colorbar(dots, ax=axes[0], extend="both")
    axes[0].set(ylabel=T_LABEL, title=label)
    for panel, along in ((axes[1], x), (axes[2], t)):
        panel.plot(along, residual, ".", color=BLUE, markersize=2, alpha=0.5)
        panel.axhline(0, color=GREY, linewidth=0.8)
        panel.set(xlabel=T_LABEL, ylabel=f"residual ({rows.unit})")
    for panel in axes:
        panel.locator_params(axis="x", nbins=3)
    for panel in axes[:2]:
        rows.along.label([panel], 0)


def draw_fit(kinds: list[Rows]) -> Figure:
    figure, axes = panels(2 * len(kinds), 2, gridspec_kw={"width_ratios": [2.4, 1]})
    for index, rows in enumerate(kinds):
        draw_curves(axes[2 * index], rows)
        draw_agreement(axes[2 * index + 1], rows)
    return figure


def draw_all_residuals(kinds: list[Rows]) -> Figure:
    figure, axes = panels(3 * len(kinds), 3, gridspec_kw={"width_ratios": [1.4, 1, 1]})
    for index, rows in enumerate(kinds):
        draw_residuals(axes[3 * index:3 * index + 3], rows)
    return figure


def add_fit(results: Results, page: Page) -> None:
    page.heading("Fit")
    if "observed" not in results:
        return page.text("The fit was not stored; set output.details = on.")
    kinds = read_rows(results)
    page.figure("fit", lambda: draw_fit(kinds), "Observed (dots) against fitted (lines)." + (
        " Orange, on the right: held out of the fit." if results.of("held_out").any() else ""))
    is_thinned = any(len(rows.x) > MOST_POINTS for rows in kinds)
    page.figure("residuals", lambda: draw_all_residuals(kinds),
                "Fitted minus observed, over x and t. A pattern means that the model misses "
                "something."
                + (f" A random {MOST_POINTS:,} of each kind are drawn." if is_thinned else ""))
