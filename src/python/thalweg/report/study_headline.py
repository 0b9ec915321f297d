"""How a study's report opens: the answer, how far to trust it, and what to do next."""
from collections import Counter
from typing import Optional

import numpy as np

from . import advice
from .along import Along
from .budget import Budget
from .factors import OUTCOMES, chief_outcomes, importance
from .page import Page
from .plan import Plan
from .results import SDS_IN_BAND, Array, Results, rows_where
from .troubles import Trouble
from .wording import counted, percent, rounded, sentence, to_band

MOST_NAMED = 3


def chief_factor(results: Results) -> list[str]:
    table, outcomes = results.table("sensitivity"), chief_outcomes(results)
    if not table or not outcomes or len(results.factors) < 2:
        return []
    indices = rows_where(table, outcome=outcomes[0])
    shares = importance(indices)
    if not np.isfinite(shares).any():
        return []
    return [f"The factor that ranks first for the {OUTCOMES[outcomes[0]]} is "
            f"{indices['factor'][np.nanargmax(shares)]}."]


def give_answer(results: Results, done: Array, page: Page) -> None:
    if "bed_mean" in results:
        fan = results.table("ensemble")
        spread = Along.of_table(fan).mean(fan["q95"] - fan["q05"])
        text = (f"Nine in ten of the members' beds lie within a range of {rounded(spread)} m, "
                "on average over the reach.")
        if "bed_sd_mean" in results:
            reach = SDS_IN_BAND * np.nanmedian(results["bed_sd_mean"][done])
            text += f" A member's own 95% band is typically about ±{rounded(reach)} m."
        page.answer(text)
    if "manning" in chief_outcomes(results):
        median, low, high = to_band(*np.nanquantile(results["manning"][done], [0.5, 0.05, 0.95]))
        page.answer(f"Manning's n has a median of {median}; nine in ten members find {low} to "
                    f"{high}.")
    if "bed_mean" in results and "bed_error_rms" in results:
        error = np.nanmedian(results["bed_error_rms"][done])
        page.answer(f"The twins' beds are typically {rounded(error)} m rms from the truth.")
    if "bed_in_band" in results:
        held = float(np.nanmean(results["bed_in_band"]))
        page.answer(f"Their 95% bands hold {percent(held)} of the true beds.")
    for text in chief_factor(results):
        page.answer(text)


def judge(results: Results, counts: Counter[str], warnings: list[Trouble],
          budget: Optional[Budget], page: Page) -> None:
    total = sum(counts.values())
    if counts["converged"] == total and not warnings and not results.input_warnings():
        page.verdict("good", "All members converged, with no warning.")
    for warning in results.input_warnings():
        page.warning(warning)
    if short := counts["max_iterations"] + counts["stalled"]:
        page.verdict("caution", f"{counted(short, 'member')} did not converge.",
                     "They are in the statistics.")
    for kind in warnings[:MOST_NAMED]:
        page.verdict("bad" if kind.is_doubt else "caution", f"{kind.members:,} of {total:,} members"
                     + ", not to be trusted" * kind.is_doubt + f", such as member {kind.first}:",
                     sentence(kind.message))
    if len(warnings) > MOST_NAMED:
        page.text(f"See Warnings for {counted(len(warnings) - MOST_NAMED, 'more kind')}.")
    if "is_weak" in results and (weak := np.mean(results["is_weak"] == 1)):
        page.verdict("caution", f"The data is weak in {percent(weak)} of the members.",
                     "Their own bands tell more than their best values.")
    if budget and budget.is_outweighed:
        page.verdict("caution", *advice.left_out(budget))
    page.text("The spread between members shows only what was swept. It is no error bar: each "
              "member has its own, in results.h5.")


def next_steps(results: Results, counts: Counter[str], warnings: list[Trouble],
               budget: Optional[Budget], plan: Optional[Plan]) -> list[str]:
    steps = [advice.mend(kind.message) for kind in warnings[:MOST_NAMED] if kind.is_doubt]
    if counts["failed"]:
        steps.append("Mend the causes under Failures and run again with --retry, or replace those "
                     "values in the sweep.")
    if counts["pending"]:
        steps.append(advice.RESUME)
    if counts["max_iterations"]:
        steps.append(advice.ITERATE)
    steps += advice.refine_grid(results["warnings"] if "warnings" in results else [])
    if counts["pending"] or not counts["converged"] or any(kind.is_doubt for kind in warnings):
        return steps
    return steps + advice.narrow_band(budget) + advice.measure_next(plan, results)


def open_report(results: Results, done: Array, warnings: list[Trouble], budget: Optional[Budget],
                plan: Optional[Plan], page: Page) -> None:
    counts: Counter[str] = Counter(results["status"])
    total, doubted = sum(counts.values()), int(results.is_doubted().sum())
    if doubted:
        page.distrust(f"{doubted:,} of {total:,} members are not to be trusted.",
                      "They are in every statistic below, and red in the figures.",
                      stamp=f"{doubted:,} of {total:,} members are NOT TO BE TRUSTED")
    if counts["failed"]:
        page.verdict("caution" if done.size else "bad",
                     f"{counted(counts['failed'], 'member')} failed.",
                     "They are in no statistic; see Failures.")
    if counts["pending"]:
        page.verdict("caution", "The run is unfinished.", "This shows the members that are done.")
    page.heading("Answer" + " so far" * bool(counts["pending"])
                 + (f", {'in part ' * (doubted < done.size)}not to be trusted" if doubted else ""))
    page.text(f"An ensemble of {counted(total, 'member')}: "
              + ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
              + (f"; but {doubted:,} not to be trusted." if doubted else "."))
    if done.size:
        give_answer(results, done, page)
        page.heading("How far to trust it")
        judge(results, counts, warnings, budget, page)
    page.steps(next_steps(results, counts, warnings, budget, plan))
