"""The report of an ensemble."""
import re
from collections import Counter, defaultdict

import numpy as np

from .factors import draw_factors
from .page import Page
from .plots import BLUE, GREY, X_LABEL, legend_above, panels
from .results import Array, Results, evenly, rows_where

MOST_MESSAGES = 15


def list_outcomes(results: Results, page: Page) -> None:
    rows = rows_where(results.table("factors"), factor="all")
    page.table(["Outcome", "Members", "Mean", "Sd", "5%", "Median", "95%"], zip(
        map(results.label, rows["outcome"]),
        *(rows[name] for name in ("members", "mean", "sd", "q05", "median", "q95"))))


def common_truth(results: Results, members: Array) -> list[Array]:
    """x and the true bed, if these members share them."""
    if "bed_true" not in results:
        return []
    truths = [[results.of(name, member) for name in ("x", "bed_true")] for member in members]
    is_shared = all(np.array_equal(truth, truths[0], equal_nan=True) for truth in truths)
    return truths[0] if is_shared else []


def draw_fan(results: Results, page: Page, done: Array) -> None:
    fan = results.table("ensemble")
    x, shown = fan["x"], done[evenly(len(done), 30)]
    beds = [(results.of("x", member), results.of("bed", member)) for member in shown]
    truth = common_truth(results, shown)
    figure, axes = panels(2, sharex=True)
    for panel, datum, words in zip(axes, (0 * x, fan["median"]),
                                   ("bed (m)", "above the median (m)")):
        for places, bed in beds:
            panel.plot(places, bed - np.interp(places, x, datum), color=GREY, linewidth=0.4,
                       alpha=0.5, zorder=0)
        for low, high, share, alpha in (("q05", "q95", "90%", 0.2), ("q25", "q75", "50%", 0.4)):
            panel.fill_between(x, fan[low] - datum, fan[high] - datum, color=BLUE, alpha=alpha,
                               linewidth=0, label=f"{share} of members")
        panel.plot(x, fan["mean"] - datum, color=BLUE, label="mean")
        if truth:
            panel.plot(truth[0], truth[1] - np.interp(truth[0], x, datum), ":", color="black",
                       label="truth")
        panel.set(ylabel=words)
    axes[-1].set(xlabel=X_LABEL)
    legend_above(axes[0])
    page.heading("Beds")
    page.figure("fan", figure, f"The beds of {len(done):,} members, with {len(shown)} of them in "
                "grey. ensemble.csv has the mean and the quantiles.")


def list_messages(results: Results, page: Page, messages: list[tuple[int, str]]) -> None:
    """Messages that differ in their numbers alone share a row."""
    groups = defaultdict(list)
    number = re.compile(r"-?\d[\d.e+-]*")
    for member, message in messages:
        groups[number.sub("", message)].append((member, message))
    rows = []
    for group in sorted(groups.values(), key=len, reverse=True)[:MOST_MESSAGES]:
        member, message = group[0]
        values = ", ".join(f"{name} = {results.of(name, member)}" for name in results.factors)
        rows.append((len(group), message, f"member {member}: {values}"))
    page.table(["Count", "Message", "First"], rows)
    if len(groups) > MOST_MESSAGES:
        page.text(f"There are {len(groups) - MOST_MESSAGES} rarer kinds, in results.h5.")


def list_troubles(results: Results, page: Page, status: Array) -> None:
    page.heading("Failures")
    failed = np.flatnonzero(status == "failed")
    if failed.size:
        list_messages(results, page, list(zip(failed, results["message"][failed])))
    else:
        page.text("No member has failed.")
    if "warnings" in results:
        page.heading("Warnings")
        list_messages(results, page, [(member, line) for member, lines in
                                      enumerate(results["warnings"])
                                      for line in lines.splitlines()])


def describe(results: Results, page: Page) -> None:
    status = results["status"]
    counts: Counter[str] = Counter(status)
    page.text(f"An ensemble of {len(status):,} members: "
              + ", ".join(f"{count:,} {name}" for name, count in counts.most_common()) + ".")
    if counts["pending"]:
        page.warning("the run is unfinished; this shows the members that are done.")
    if counts["failed"]:
        page.warning(f"{counts['failed']:,} members failed, and are in no statistic; see Failures.")
    done = np.flatnonzero((status != "failed") & (status != "pending"))
    if done.size:
        list_outcomes(results, page)
        if "bed_mean" in results:
            draw_fan(results, page, done)
        draw_factors(results, page)
    list_troubles(results, page, status)
