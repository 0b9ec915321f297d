"""What a study's factors do to its outcomes."""
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from .factor_maps import draw_maps, mappable
from .page import Page
from .plots import BLUE, GREY, ORANGE, RED, Axes, legend_above, panels, plain, spans_decades
from .results import Array, Results, Table, evenly, rows_where

OUTCOMES = {"bed_error_rms": "rms bed error", "holdout_misfit": "held-out misfit",
            "manning": "mean n", "floodplain_manning": "plains' n", "bed_mean": "mean bed",
            "misfit": "rms misfit"}
MOST_FACTORS = 12


def words_for(outcome: str) -> str:
    return {**OUTCOMES, "bed_in_band": "share of the bed in its band"}.get(outcome, outcome)


def differs(results: Results, outcome: str) -> bool:
    """Between the members."""
    values = results[outcome][np.isfinite(results[outcome])]
    return bool(values.size > 0 and np.ptp(values) > 1e-12 * abs(values).max())


def chief_outcomes(results: Results) -> list[str]:
    """Up to three that differ between members, the most telling first."""
    names = [name for name in OUTCOMES if name in results and differs(results, name)]
    if "bed_mean" not in results and "bed_error_rms" in names:  # The bed is no unknown.
        names.remove("bed_error_rms")
    if "channel.manning" in results.factors and "manning_sd" not in results:  # It is that factor.
        names = [name for name in names if name != "manning"]
    if "floodplain_manning_sd" not in results:  # It is known, or follows the channel's.
        names = [name for name in names if name != "floodplain_manning"]
    if "bed_error_rms" in names and "bed_mean" in names:
        names.remove("bed_mean")
    return names[:3]


def draw_members(axes: Axes, places: Array, outcomes: Array, is_doubted: Array) -> None:
    axes.plot(places[~is_doubted], outcomes[~is_doubted], ".", color=GREY, alpha=0.35, markersize=4)
    axes.plot(places[is_doubted], outcomes[is_doubted], "s", color=RED, fillstyle="none",
              markersize=7)


def draw_effect(axes: Axes, results: Results, factor: str, outcome: str, levels: Table) -> None:
    values, outcomes, is_doubted = results[factor], results[outcome], results.is_doubted()
    shown = np.random.default_rng(1).permutation(len(values))[:1500]
    if values.dtype == object:
        levels = {name: column[evenly(len(column), 12)] for name, column in levels.items()}
        places = np.arange(len(levels["level"]))
        for place, level in zip(places, levels["level"]):
            own = shown[values[shown] == level]
            draw_members(axes, np.full(len(own), place), outcomes[own], is_doubted[own])
        axes.set_xticks(places)
        axes.set_xticklabels([plain(level, 24) for level in levels["level"]],
                             rotation=20 if len(places) < 5 else 50,
                             horizontalalignment="right", fontsize="small")
        axes.set_xlim(-0.5, len(places) - 0.5)
    else:
        places = levels["value"]
        draw_members(axes, values[shown], outcomes[shown], is_doubted[shown])
        if spans_decades(values, 1.2) and np.median(values) < 0.3 * values.max():
            axes.set(xscale="log")
            if not spans_decades(values, 2):  # One decade's tick alone would give no scale.
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
                axes.xaxis.set_major_formatter("{x:g}")
        else:
            axes.locator_params(axis="x", nbins=5)
    axes.vlines(places, levels["q25"], levels["q75"], color=BLUE, linewidth=2.5, zorder=3)
    axes.plot(places, levels["median"], "o", color=BLUE, markersize=5)
    axes.plot(places, levels["mean"], "x", color=ORANGE, markersize=5, zorder=4)
    axes.set(xlabel=plain(results.label(factor)))


def draw_effects(results: Results, outcome: str) -> Figure:
    table, factors = results.table("factors"), results.factors[:MOST_FACTORS]
    columns = 2 if len(factors) in (2, 4) else 3
    figure, axes = panels(len(factors), columns, sharey=True)
    for panel, factor in zip(axes, factors):
        draw_effect(panel, results, factor, outcome,
                    rows_where(table, factor=factor, outcome=outcome))
    for panel in axes[::columns]:
        panel.set(ylabel=results.label(outcome, words_for(outcome)))
    # Exact fits would stretch a logarithmic axis over empty decades.
    if spans_decades(results[outcome], 1.5) and not spans_decades(results[outcome], 6):
        axes[0].set(yscale="log")
    return figure


def importance(indices: Table) -> Array:
    return np.where(np.isnan(indices["total"]), indices["first"], indices["total"])


def draw_ranking(axes: Axes, indices: Table) -> None:
    order = np.argsort(importance(indices))[-MOST_FACTORS:]
    places = np.arange(len(order))
    for name, words, shift, colour in (("first", "alone", 0.19, BLUE),
                                       ("total", "with its interactions", -0.19, ORANGE)):
        if np.isnan(indices[name]).all():
            continue
        axes.barh(places + shift, np.nan_to_num(indices[name][order]), 0.36, color=colour,
                  label=words)
        axes.hlines(places + shift, indices[name + "_low"][order], indices[name + "_high"][order],
                    color="black", linewidth=1.2)
    axes.set_yticks(places)
    axes.set_yticklabels([plain(factor) for factor in indices["factor"][order]])
    axes.set(xlim=(0, 1))


def draw_rankings(results: Results, table: Table, outcomes: list[str]) -> Figure:
    height = 1 + 0.4 * min(len(results.factors), MOST_FACTORS)
    figure, axes = panels(len(outcomes), height=height)
    for panel, outcome in zip(axes, outcomes):
        draw_ranking(panel, rows_where(table, outcome=outcome))
        panel.set(xlabel=f"share of the variance of the {words_for(outcome)}")
    legend_above(axes[0])
    return figure


def add_rankings(results: Results, page: Page, outcomes: list[str]) -> None:
    table = results.table("sensitivity")
    outcomes = [outcome for outcome in outcomes if table and outcome in table["outcome"]]
    if not outcomes:
        return page.text("This design gives no sensitivity indices: they need a grid, or at "
                         "least 16 samples of ranges.")
    page.figure("ranking", lambda: draw_rankings(results, table, outcomes),
                "Sensitivity indices, as in sensitivity.csv. Black lines are 95% intervals; a grid "
                "without a list of seeds has no sampling error, and none.")
    if (table["failed"] + table["pending"]).any():
        page.warning("failed or unfinished members leave gaps in the design, which can bias "
                     "these indices.")


def add_factors(results: Results, page: Page) -> None:
    further = [name for name in [*results.own_outcomes(), "bed_in_band"]
               if name in results and differs(results, name)]
    outcomes = chief_outcomes(results) + further
    page.heading("Which factors matter")
    if not outcomes:
        return page.text("No outcome differs between the members that are done.")
    add_rankings(results, page, outcomes)
    for outcome in outcomes:
        page.figure(f"factors_{outcome}", partial(draw_effects, results, outcome),
                    f"The {words_for(outcome)} against each factor: members (grey), their median "
                    "and quartiles (blue), and their mean (orange). factors.csv has all the "
                    "numbers."
                    + " Red squares: not to be trusted." * bool(results.is_doubted().any()))
    levels = mappable(results, results.factors[:MOST_FACTORS])
    if len(levels) < 2:
        return
    page.heading("How factors act together")
    for outcome in dict.fromkeys(outcomes[:1] + further):
        page.figure(f"map_{outcome}",
                    partial(draw_maps, results, levels, outcome, words_for(outcome)),
                    f"The median {words_for(outcome)} against two factors at once, over all values "
                    "of the others. The pair that interacts most comes first.")
