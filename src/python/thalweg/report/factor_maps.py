"""An outcome against two factors at once, which shows how they act together."""
from itertools import combinations
from typing import NamedTuple

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from .plots import Axes, panels, plain, spans_decades
from .results import Array, Results

MOST_LEVELS = 8  # so that a cell has room for its number
MEMBERS_PER_CELL = 6  # at least, on average, where a factor is cut into stretches
MOST_PAIRS = 3


class Levels(NamedTuple):
    factor: str
    labels: list[str]
    of_member: Array  # an index of `labels`, or -1


def levels_of(results: Results, factor: str) -> Levels:
    """Its own values if they are few. Else the first of them, or stretches with equal counts."""
    values = results[factor]
    if values.dtype == object:
        names = list(dict.fromkeys(values))[:MOST_LEVELS]
        return Levels(factor, [plain(name, 16) for name in names],
                      np.array([names.index(value) if value in names else -1 for value in values]))
    distinct, index = np.unique(values, return_inverse=True)
    if len(distinct) <= MOST_LEVELS:
        return Levels(factor, [f"{value:g}" for value in distinct], index)
    count = int(np.clip(np.sqrt(len(values) / MEMBERS_PER_CELL), 2, 5))
    edges = np.unique(np.quantile(values, np.linspace(0, 1, count + 1)))
    return Levels(factor, [f"{low:.3g} to {high:.3g}" for low, high in zip(edges, edges[1:])],
                  np.searchsorted(edges[1:-1], values, side="right"))


def medians(outcome: Array, across: Levels, up: Levels) -> Array:
    """By level of `up` and of `across`; NaN where no member has a value."""
    table = np.full((len(up.labels), len(across.labels)), np.nan)
    for row, column in np.ndindex(*table.shape):
        own = outcome[(up.of_member == row) & (across.of_member == column) & np.isfinite(outcome)]
        if own.size:
            table[row, column] = np.median(own)
    return table


def interaction(table: Array) -> float:
    """The mean square of what the effects of its rows and of its columns leave unexplained."""
    known = np.isfinite(table)
    cells = np.where(known, table - np.mean(table[known]), 0)
    of_columns, of_rows = (cells.sum(axis) / np.maximum(known.sum(axis), 1) for axis in (0, 1))
    return float(np.mean(known * (cells - of_columns - of_rows[:, None])**2))


def mappable(results: Results, factors: list[str]) -> list[Levels]:
    """A seed has no order, and its effects mean nothing."""
    levels = [levels_of(results, factor) for factor in factors if factor != "twin.seed"]
    return [own for own in levels if len(own.labels) > 1]


def draw_map(axes: Axes, results: Results, across: Levels, up: Levels, table: Array,
             norm: Normalize) -> None:
    axes.imshow(table, origin="lower", aspect="auto", cmap="viridis", norm=norm)
    for (row, column), value in np.ndenumerate(table):
        if np.isfinite(value):
            axes.text(column, row, f"{value:.3g}", horizontalalignment="center", fontsize="small",
                      verticalalignment="center", color="white" if norm(value) < 0.6 else "black")
    axes.set_xticks(range(len(across.labels)))
    axes.set_xticklabels(across.labels, fontsize="small")
    axes.set_yticks(range(len(up.labels)))
    axes.set_yticklabels(up.labels, fontsize="small")
    axes.set(xlabel=plain(results.label(across.factor)), ylabel=plain(results.label(up.factor)))
    axes.grid(False)


def draw_maps(results: Results, levels: list[Levels], outcome: str, words: str) -> Figure:
    values = results[outcome]
    maps = sorted(((across, up, medians(values, across, up))
                   for up, across in combinations(levels, 2)),
                  key=lambda one: -interaction(one[2]))[:MOST_PAIRS]
    shown = np.concatenate([table.ravel() for *_, table in maps])
    is_logarithmic = spans_decades(shown, 1) and not spans_decades(shown, 6)
    norm = (LogNorm if is_logarithmic else Normalize)(np.nanmin(shown), np.nanmax(shown))
    figure, axes = panels(len(maps), height=2.4)
    for panel, (across, up, table) in zip(axes, maps):
        draw_map(panel, results, across, up, table, norm)
    figure.colorbar(axes[0].images[0], ax=axes, label=results.label(outcome, f"median {words}"),
                    aspect=12 * len(maps))
    return figure
