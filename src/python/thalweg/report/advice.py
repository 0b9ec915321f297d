"""What to do next, as it follows from the results."""
import re
from collections.abc import Iterable
from typing import Optional

from .budget import Budget
from .plan import Plan
from .planning import first_places
from .results import Results
from .wording import rounded, sentence

SOUND_SECTIONS = "Sound some sections, or use the mean bed, which depends far less on their form."
REMEDIES = {
    "noise": ("the noise of the observations", "Take more readings, or better ones."),
    "weak data": ("the trade of depth against n or the discharge",
                  "Add one sounding, a discharge gauging, or another kind of data."),
    "unseen": ("what the data cannot see",
               "Add gauges, soundings, another kind of data, or another discharge."),
    "model error": ("the model's error", "Check the ends, the widths and the datums."),
    "n along the river": ("an n that changes along the river",
                          "Measure both velocities and levels, or add soundings."),
    "n of the plains": ("the plains' n", "Add readings at low water, or soundings."),
    "n with the stage": ("an n that changes with the stage", "Add velocities or soundings."),
    "area with the stage": ("the form of the sections above low water", "Survey the banks."),
    "ungauged inflow": ("ungauged inflow", "Gauge the discharge at the lower end too."),
    "grid": ("the grid's error", "Raise channel.cells, or channel.refine."),
    "channel.shape": ("the assumed form under water", SOUND_SECTIONS),
    "form of each section": ("the form of each section under water", SOUND_SECTIONS)}
RESUME = "Let the run finish, or resume it with the same thalweg invert; then report again."
ITERATE = "Raise inversion.max_iterations and run thalweg invert again; it goes on from here."


def mend(cause: str) -> str:
    return f"Mend this, and run thalweg invert again with --fresh: {sentence(cause)}"


def refine_grid(warnings: Iterable[str]) -> list[str]:
    asked = [(int(count), key) for warning in warnings
             for key, count in re.findall(r"give (channel\.(?:cells|refine)) = (\d+)", warning)]
    return ["Refine the grid: give {1} = {0}.".format(*max(asked))] if asked else []


def left_out(budget: Budget) -> tuple[str, str]:
    """A caution, for a budget that `is_outweighed`."""
    setting, effect = budget.exact_inputs[0]
    return ("An input that was taken as exact may matter more than all that the band holds.",
            f"A usual error, {setting}, would move the bed by {rounded(effect)} m; its standard "
            f"deviation is {rounded(budget.sd)} m.")


def narrow_band(budget: Optional[Budget]) -> list[str]:
    if budget is None:
        return []
    steps = []
    if budget.exact_inputs:
        setting, effect = budget.exact_inputs[0]
        steps.append(f"State the error of {setting.partition('_error')[0]}, which was taken as "
                     f"exact. Of such inputs it matters most: a usual error, {setting}, would move "
                     f"the bed by {rounded(effect)} m.")
    source, part = budget.sources[0]
    cause, remedy = REMEDIES.get(source, (f"the error of {source}", "Measure that input better, "
                                          f"and lower {source}_error to match."))
    steps.append(f"The largest part of the bed's variance, {budget.share(part)}, is {cause}. "
                 + remedy)
    # A band that leaves out more than it holds must first be made honest, then narrow.
    return steps if budget.is_outweighed else steps[::-1]


def measure_next(plan: Optional[Plan], results: Results) -> list[str]:
    if plan is not None and plan.follows(results):
        return [first_places(plan) + " This is for the first member." * bool(results.factors)]
    if "bed_mean" not in results and "manning_sd" not in results:  # A plan narrows only these.
        return []
    return ["To rank where to measure next, run thalweg plan with this deck and this results "
            "folder; then report again."]
