"""Where to measure next: part of a fit's report, or all of it before any data."""
from functools import partial
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .page import Page
from .plan import Plan
from .plots import BLUE, GREY, ORANGE, X_LABEL, band, legend_over_all, panels
from .results import SDS_IN_BAND, Results
from .wording import counted, percent, rounded

MOST_RANKS = 12
FIRST_PLACES = 3


def first_places(plan: Plan) -> str:
    count = min(len(plan), FIRST_PLACES)
    text = "Measure next: " + "; then ".join(map(plan.in_words, range(count))) + "."
    if plan.band:
        gain = 1 - plan.steps["bed_sd_mean"][count - 1] / plan.mean_of("bed_sd")
        return f"{text} That would narrow the bed's band by {percent(gain)}."
    return (f"{text} That would leave n within about "
            f"±{rounded(SDS_IN_BAND * plan.steps['manning_sd'][count - 1])}.")


def draw_plan(plan: Plan, results: Optional[Results]) -> Figure:
    """Each rank has a row of its own, so that neighbouring places keep their labels apart."""
    along, bed = ((Along.of_table(plan.band), plan.band["bed"]) if plan.band else
                  (Along.of(results), results.of("bed")) if results and "bed" in results else
                  (None, np.empty(0)))
    ranks = np.arange(min(len(plan), MOST_RANKS))
    heights = [0.5 + 0.22 * len(ranks)] + [2.3] * (bool(along) + bool(plan.band))
    figure, axes = panels(len(heights), height=(sum(heights) + 0.8) / len(heights), sharex=True,
                          gridspec_kw={"height_ratios": heights})
    places = along.at(plan.steps["x"], along.numbers(plan.reaches())) if along else plan.steps["x"]
    axes[0].plot(places[ranks], ranks, "v", color=ORANGE, label="planned place")
    axes[0].set(yticks=ranks, ylim=(len(ranks) - 0.4, -0.6),
                yticklabels=[f"{rank + 1}. {plan.measurement(rank)}" for rank in ranks])
    for panel in axes:
        for place in places[ranks]:
            panel.axvline(place, color=ORANGE, linewidth=0.6, alpha=0.5, zorder=0)
    if along:
        x = along.cells
        axes[1].plot(x, bed, color=BLUE, label="bed")
        axes[1].plot(places, np.interp(places, x, bed), "v", color=ORANGE)
        axes[1].set(ylabel="bed (m)")
    if plan.band:
        for name, colour, label in (("bed_sd", GREY, "95% band now"),
                                    ("bed_sd_planned", BLUE, "after the whole plan")):
            reach = SDS_IN_BAND * plan.band[name]
            band(axes[1], x, (bed - reach, bed + reach), colour, label)
            band(axes[2], x, (0 * x, reach), colour, label)
            axes[2].plot(x, reach, color=colour)
        axes[2].set(ylabel="half of the band (m)", ylim=(0, None))
    axes[-1].set(xlabel=X_LABEL)
    if along:
        along.label(axes)
    legend_over_all(figure, axes)
    return figure


def add_plan(plan: Optional[Plan], results: Optional[Results], page: Page) -> None:
    if plan is None:
        return
    page.heading("Plan")
    if results is not None and results.factors:
        page.text("A study's plan is that of its first member.")
    if results is not None and results.command != "simulate" and not plan.follows(results):
        page.verdict("caution", "This plan starts from other bands than this fit's.",
                     "If the fit has changed since, run thalweg plan again.")
    page.figure("plan", partial(draw_plan, plan, results),
                "Where to measure, the most telling first. The bands of a plan are 1.96 standard "
                "deviations to each side."
                + f" The first {MOST_RANKS} are listed; plan.csv has them all."
                * (len(plan) > MOST_RANKS))
    left = {title: plan.steps[name] for name, title in (
        ("bed_sd_mean", "Bed's mean band after it (m)"), ("manning_sd", "Band of n after it"))
        if np.isfinite(plan.steps[name]).any()}
    page.table(["Rank", "Measure", *left], [
        (step + 1, plan.in_words(step),
         *(f"±{rounded(SDS_IN_BAND * sd[step], 3)}" for sd in left.values()))
        for step in range(min(len(plan), MOST_RANKS))])


def describe(plan: Plan, page: Page) -> None:
    page.heading("Answer")
    page.answer(f"There is no fit here yet, only a plan of {counted(len(plan), 'measurement')}.")
    if plan.band:
        now, after = (rounded(SDS_IN_BAND * plan.mean_of(name))
                      for name in ("bed_sd", "bed_sd_planned"))
        page.answer(f"They would narrow the bed's 95% band from ±{now} m to ±{after} m on average.")
    if np.isfinite(plan.steps["manning_sd"][-1]):
        page.answer("They would leave Manning's n within about "
                    f"±{rounded(SDS_IN_BAND * plan.steps['manning_sd'][-1])}.")
    page.heading("How far to trust it")
    page.verdict("caution", "No data is in this plan.",
                 "It rests on the first guess and the prior, so its bands are a forecast.")
    page.steps([first_places(plan), "Fit those data with thalweg invert, and plan again."])
    add_plan(plan, None, page)
