"""The report of an ensemble."""
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .budget import add_budget, read_budget
from .factors import add_factors
from .page import Page
from .plan import Plan
from .planning import add_plan
from .plots import BLUE, GREY, RED, legend_above, panels
from .results import Array, Results, evenly, rows_where
from .study_headline import open_report
from .troubles import add_troubles, read_warnings

MOST_BEDS = 30
MOST_BUDGETS = 100


def list_outcomes(results: Results, page: Page) -> None:
    rows = rows_where(results.table("factors"), factor="all")
    page.table(["Outcome", "Members", "Mean", "Sd", "5%", "Median", "95%"], zip(
        map(results.label, rows["outcome"]),
        *(rows[name] for name in ("members", "mean", "sd", "q05", "median", "q95"))))


def cells_on(along: Along, results: Results, member: int) -> Array:
    own = Along.of(results, member)
    return along.at(own.x, along.numbers(own.names or [""])[own.reach])


def common_truth(along: Along, results: Results, members: Array) -> list[Array]:
    """The cells and the true bed, if these members share them."""
    if "bed_true" not in results:
        return []
    truths = [[cells_on(along, results, member), results.of("bed_true", member)]
              for member in members]
    is_shared = all(np.array_equal(truth, truths[0], equal_nan=True) for truth in truths)
    return truths[0] if is_shared else []


def draw_fan(results: Results, shown: Array) -> Figure:
    fan = results.table("ensemble")
    along = Along.of_table(fan)
    x = along.cells
    beds = [(cells_on(along, results, member), results.of("bed", member)) for member in shown]
    truth = common_truth(along, results, shown)
    figure, axes = panels(2, sharex=True)
    for panel, datum, words in zip(axes, (0 * x, fan["median"]),
                                   ("bed (m)", "above the median (m)")):
        for (places, bed), is_doubted in zip(beds, results.is_doubted()[shown]):
            panel.plot(places, bed - np.interp(places, x, datum), color=RED if is_doubted else GREY,
                       linewidth=0.8 if is_doubted else 0.4, alpha=0.5, zorder=0)
        for low, high, share, alpha in (("q05", "q95", "90%", 0.2), ("q25", "q75", "50%", 0.4)):
            panel.fill_between(x, fan[low] - datum, fan[high] - datum, color=BLUE, alpha=alpha,
                               linewidth=0, label=f"{share} of members")
        panel.plot(x, fan["mean"] - datum, color=BLUE, label="mean")
        if truth:
            panel.plot(truth[0], truth[1] - np.interp(truth[0], x, datum), ":", color="black",
                       label="truth")
        panel.set(ylabel=words)
    along.label(axes)
    legend_above(axes[0])
    return figure


def add_fan(results: Results, done: Array, page: Page) -> None:
    doubted = np.flatnonzero(results.is_doubted())
    # A rare doubt must not fall between the members that are drawn.
    shown = np.union1d(done[evenly(len(done), MOST_BEDS)], doubted[:3])
    page.heading("Beds")
    page.figure("fan", lambda: draw_fan(results, shown),
                f"The beds of {len(done):,} members, with {len(shown)} of them as thin lines"
                + ", red if they are not to be trusted" * bool(doubted.size)
                + ". ensemble.csv has the mean and the quantiles.")


def describe(results: Results, plan: Optional[Plan], page: Page) -> None:
    status, warnings = results["status"], read_warnings(results)
    done = np.flatnonzero((status != "failed") & (status != "pending"))
    trusted = done[~results.is_doubted()[done]]
    sampled = list(trusted[evenly(len(trusted), MOST_BUDGETS)])
    budget = read_budget(results, sampled)
    open_report(results, done, warnings, budget, plan, page)
    if done.size:
        if "bed_mean" in results:
            add_fan(results, done, page)
        page.heading("Outcomes")
        list_outcomes(results, page)
        add_factors(results, page)
        add_budget(budget, page, " Each is an rms over members that are not in doubt.")
    add_plan(plan, results, page)
    add_troubles(results, warnings, page)
