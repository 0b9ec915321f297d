"""How a single inversion's report opens: the answer, how far to trust it, and what to do next."""
from typing import Optional

import numpy as np

from . import advice, inputs
from .along import Along
from .budget import Budget
from .page import Page
from .plan import Plan
from .results import KINDS, Results
from .wording import percent, rounded, sentence, to_band

SURPRISING_CORRECTION = 3  # in stated errors


def band_in_words(results: Results, name: str, subject: str) -> str:
    ends = results.band(name)
    if ends is None:
        return f"{subject} has no error bars."
    along = Along.of(results)
    below = along.mean(results.of(name) - ends[0])
    above = along.mean(ends[1] - results.of(name))
    is_skewed = abs(above - below) > 0.1 * (above + below) and min(below, above) > 0
    reach = (f"from {rounded(below)} m below it to {rounded(above)} m above" if is_skewed
             else f"of ±{rounded((below + above) / 2)} m")
    widest = np.argmax(ends[1] - ends[0])
    return (f"{subject} has a 95% band {reach}, on average. It is widest at "
            f"{along.in_words(along.cells[widest])}: "
            f"±{rounded((ends[1] - ends[0])[widest] / 2)} m.")


def value_in_words(results: Results, name: str, subject: str, unit: str = "") -> str:
    """Of a series, its peak."""
    values, ends = np.ravel(results.of(name)), results.band(name)
    peak = np.argmax(values)
    if ends is None:
        return f"{subject} is {rounded(values[peak], 3)}{unit}, with no error bars."
    value, low, high = to_band(values[peak], *(np.ravel(end)[peak] for end in ends))
    return f"{subject} is {value}{unit}, with a 95% interval of {low} to {high}{unit}."


def give_answer(results: Results, page: Page) -> None:
    if "bed" not in results:
        page.answer("There is none yet. The iterations so far are drawn below."
                    if "misfit_history" in results else "There is none yet.")
    if "bed_mean" in results:
        page.answer(band_in_words(results, "bed", "The bed that was found"))
        if "mean_bed_sd" in results:
            page.answer(band_in_words(results, "mean_bed", "The mean bed under the waterline"))
    if "manning" in results:
        subject = "Manning's n" + ", as a mean over the reach," * results.varies("manning_profile")
        page.answer(value_in_words(results, "manning", subject)
                    if "manning_sd" in results or results.varies("manning_history")
                    else f"{subject} stays as given: {results.of('manning'):.4g}.")
    if "floodplain_manning_sd" in results:
        page.answer(value_in_words(results, "floodplain_manning", "On the plains, n"))
    if "surface_factor" in results:
        page.answer(value_in_words(results, "surface_factor", "The surface factor"))
    if "inflow" in results:
        subject = "The inflow's peak" if len(results.of("inflow")) > 1 else "The inflow"
        page.answer(value_in_words(results, "inflow", subject, " m³/s"))
    if "lateral" in results:
        page.answer("The side inflows that were found are drawn below.")


def has_error_bars(results: Results) -> bool:
    return any(name + "_sd" in results for name in
               ("bed", "manning", "floodplain_manning", "surface_factor", "inflow", "lateral"))


def cautions(results: Results, budget: Optional[Budget]) -> list[tuple[str, str]]:
    """Reasons for care that the program gives no warning for."""
    found = []
    if "is_weak" in results and results.of("is_weak") == 1:
        found.append(("The data is weak.", "A whole family of rivers fits it about equally well, "
                      "so use the bands, not the best values. A wide band rests on the first "
                      "guesses."))
    if budget and budget.is_outweighed:
        found.append(advice.left_out(budget))
    if "input_error" in results:
        sizes = abs(inputs.in_stated_errors(results, results.of("input_error")))
        if sizes.max() > SURPRISING_CORRECTION:
            found.append(("An input is further off than was stated.",
                          f"The fit corrects {inputs.titles(results)[sizes.argmax()]} by "
                          f"{sizes.max():.1f} times its error."))
    if results.of("status") != "pending" and not has_error_bars(results):
        found.append(("There are no error bars.", "A close fit alone does not show that the "
                      "answer is right."))
    return found


def list_evidence(results: Results, page: Page) -> None:
    for kind in KINDS:
        if (name := f"holdout_{kind}_misfit") in results:
            page.text(f"The {kind}s that were held out of the fit are met to "
                      f"{rounded(results.of(name))} {results.unit(name)} rms.")
    if "bed_mean" in results and "bed_error_rms" in results:
        text = f"This twin's bed is {rounded(results.of('bed_error_rms'))} m rms from its truth"
        if "bed_true" in results and (ends := results.band("bed")):
            truth = results.of("bed_true")
            share = Along.of(results).mean((ends[0] <= truth) & (truth <= ends[1]))
            text += f", which the band holds in {percent(share)} of the cells"
        page.text(text + ".")
    if "starts" in results and results.of("starts") > 1:
        page.text(f"The fit was tried from {results.of('starts'):.0f} starts.")


def judge(results: Results, budget: Optional[Budget], page: Page) -> None:
    status, doubt = results.of("status"), results.text("doubt")
    warnings = [line for line in results.lines("warnings") if line != doubt]
    warnings += results.input_warnings()
    reasons = cautions(results, budget)
    if doubt:
        page.text("Not at all, until the cause above is mended. The bands do not allow for it.")
    elif status == "converged" and not warnings and not reasons:
        page.verdict("good", "The fit converged, with no warning.",
                     "Its bands hold if the inputs without a stated error are exact.")
    elif status == "converged":
        page.text("The fit converged, but mind the following.")
    else:
        page.text("The fit has not converged, so its values and bands may still move.")
    for warning in warnings:
        page.warning(warning)
    for reason in reasons:
        page.verdict("caution", *reason)
    list_evidence(results, page)


def next_steps(results: Results, budget: Optional[Budget], plan: Optional[Plan]) -> list[str]:
    status, warnings = results.of("status"), results.lines("warnings")
    # The budget and the plan of a wrong or unfinished fit would mislead.
    if doubt := results.text("doubt"):
        return [advice.mend(doubt), *advice.refine_grid(warnings)]
    if status in ("pending", "max_iterations"):
        return [advice.RESUME if status == "pending" else advice.ITERATE]
    steps = []
    if status == "stalled":
        steps.append("Look for a pattern in the residuals, and try another first guess.")
    if not has_error_bars(results):
        steps.append("For error bars, give inversion.uncertainty = on.")
    if any(not advice.refine_grid([warning]) for warning in warnings):
        steps.append("Act on the warnings above.")
    if "is_weak" in results and results.of("is_weak") == 1:
        steps.append("Give what you know: channel.manning_error, a sounding in prior.survey, "
                     "another kind of data, or a survey at another discharge.")
    return [*steps, *advice.refine_grid(warnings), *advice.narrow_band(budget),
            *advice.measure_next(plan, results)]


def open_report(results: Results, budget: Optional[Budget], plan: Optional[Plan],
                page: Page) -> None:
    status, message = results.of("status"), results.text("message")
    if status == "failed":
        page.distrust("The inversion failed, so there is no answer.", sentence(message))
        for warning in results.lines("warnings"):
            page.warning(warning)
        return page.steps(["Mend the cause above, and run thalweg invert again with --fresh."])
    if doubt := results.text("doubt"):
        page.distrust("This fit is not to be trusted.", sentence(doubt))
    if status == "pending":
        page.verdict("caution", "The run is unfinished.", "This is what its last checkpoint holds.")
    elif status != "converged":
        page.verdict("caution", f"The fit did not converge ({status}).", sentence(message))
    page.heading("Answer, not to be trusted" if doubt else
                 "Answer" if status == "converged" else "Answer so far")
    give_answer(results, page)
    page.heading("How far to trust it")
    judge(results, budget, page)
    page.steps(next_steps(results, budget, plan))
