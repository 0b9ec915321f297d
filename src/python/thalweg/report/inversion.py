"""The report of a single inversion."""
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .budget import add_budget, read_budget
from .fit import add_fit
from .forecasts import add_forecasts
from .headline import open_report
from .inputs import add_inputs
from .long_profile import add_long_profile, length_unit
from .network import add_network
from .page import Page
from .plan import Plan
from .plan_view import add_plan_view
from .planning import add_plan
from .plots import (BLUE, GREY, ORANGE, T_LABEL, Axes, band, legend_above, legend_beside,
                    legend_over_all, panels, plain, ramp, spans_decades)
from .results import KINDS, Array, Band, Results
from .sections import add_sections
from .simulation import add_flow, draw_mean_bed

FIGURES = {"iterations": "Iterations", "manning": "Manning's n", "manning_true": "True n",
           "floodplain_manning": "n of the plains",
           "floodplain_manning_true": "True n of the plains",
           "surface_factor": "Surface factor", "bed_sd_mean": "Mean standard deviation of the bed",
           "bed_error_rms": "Rms error of the bed", "bed_error_max": "Largest error of the bed",
           **{f"{kind}_misfit": f"Rms misfit of the {kind}" for kind in KINDS},
           **{f"holdout_{kind}_misfit": f"Rms misfit of the held-out {kind}" for kind in KINDS},
           "holdout_in_band": "Share of the held-out values in their 95% band",
           "manning_stage": "Power of the depth that n goes as",
           "sections_level_error": "Rms difference of the written model's levels from the fit's",
           "seconds": "Time"}
MOST_LATERALS = 12


def list_figures(results: Results, page: Page) -> None:
    def value(name: str) -> str:
        sd = f" ± {results.of(name + '_sd'):.2g}" if name + "_sd" in results else ""
        return f"{results.of(name):.4g}{sd} {results.unit(name)}"

    page.heading("In numbers")
    page.text(f"Status: {results.of('status')}. Here, a ± is one standard deviation.")
    page.table([], [(words, value(name)) for name, words in FIGURES.items() if name in results])


def draw_bed(results: Results) -> Figure:
    along = Along.of(results)
    x, guess = along.cells, results.of("bed_guess")
    figure, axes = panels(2 if np.ptp(guess) > 0 else 1, sharex=True)
    for panel, datum, words in zip(axes, (0, guess), ("bed (m)", "above the first guess (m)")):
        if ends := results.band("bed"):
            band(panel, x, (ends[0] - datum, ends[1] - datum))
        panel.plot(x, results.of("bed") - datum, color=BLUE, label="inferred")
        panel.plot(x, guess - datum, "--", color=GREY, label="first guess")
        if "bed_true" in results:
            panel.plot(x, results.of("bed_true") - datum, ":", color="black", label="truth")
        panel.set(ylabel=words)
    draw_mean_bed(axes[0], results)
    band(axes[0], x, results.band("mean_bed"), ORANGE, label="")
    along.label(axes)
    legend_above(axes[0])
    return figure


def draw_manning(results: Results) -> Figure:
    along = Along.of(results)
    x, manning = along.cells, results.of("manning_profile")
    figure, (panel,) = panels()
    panel.plot(x, manning, color=BLUE)
    if "manning_profile_sd" in results:
        band(panel, x, results.band("manning_profile"))
        legend_above(panel)
    panel.set(ylabel=results.label("manning_profile", "Manning's n"))
    along.label([panel])
    return figure


def draw_discharge(axes: Axes, times: Array, values: Array, ends: Optional[Band]) -> None:
    """A steady flow has one time."""
    if len(times) == 1:
        if ends is not None:
            axes.vlines(times, *ends, color=BLUE, alpha=0.3, linewidth=8, label="95% band")
        axes.plot(times, values, "o", color=BLUE, label="inferred")
        axes.set(xticks=times)
    else:
        band(axes, times, ends)
        axes.plot(times, values, color=BLUE, label="inferred")
    axes.set(xlabel=T_LABEL, ylabel="discharge (m³/s)")


def draw_inflow(results: Results) -> Figure:
    figure, (panel,) = panels()
    draw_discharge(panel, results.of("inflow_t"), results.of("inflow"), results.band("inflow"))
    legend_above(panel)
    return figure


def draw_laterals(results: Results) -> Figure:
    along = Along.of(results)
    names, places = results.lines("lateral_names"), along.stored(results, "lateral")
    ends = results.band("lateral")
    figure, axes = panels(min(len(names), MOST_LATERALS), 2)
    for index, panel in enumerate(axes):
        draw_discharge(panel, results.of("lateral_t"), results.of("lateral")[index],
                       (ends[0][index], ends[1][index]) if ends else None)
        panel.set(title=f"{plain(names[index], 24)}, {along.in_words(places[index], 7)}")
    legend_over_all(figure, axes)
    return figure


def add_bed(results: Results, page: Page) -> None:
    page.heading("Bed")
    page.figure("bed", lambda: draw_bed(results),
                "The inferred bed." if "mean_bed" not in results else
                "The inferred bed, which is the lowest point of each section. The mean bed is the "
                "waterline less area over width there.")


def add_zones(results: Results, page: Page) -> None:
    before = results.of("zone_manning_before")
    columns = [before, *(before * results.of("zone_factor" + end) for end in ("", "_low", "_high")
                         if "zone_factor" + end in results)]
    page.heading("Manning's n by zone")
    unit, metres = length_unit(results)
    page.table(["Zone", "Part", f"From ({unit})", f"To ({unit})",
                *["n before", "n after", "2.5%", "97.5%"][:len(columns)]],
               zip(results.lines("zone_names"), results.lines("zone_parts"),
                   *([f"{x / metres:.0f}" for x in results.of("zone_" + end)]
                     for end in ("from", "to")),
                   *([f"{manning:.3f}" for manning in column] for column in columns)))


def add_other_unknowns(results: Results, page: Page) -> None:
    if "zone_factor" in results:
        add_zones(results, page)
    if results.varies("manning_profile"):
        page.heading("Manning's n")
        page.figure("manning_profile", lambda: draw_manning(results),
                    "Manning's n, as the final model has it.")
    if "inflow" in results:
        page.heading("Inflow")
        page.figure("inflow", lambda: draw_inflow(results),
                    "The inferred discharge at the upstream end. Its errors at different times may "
                    "go together, so averaging need not remove them.")
    if "lateral" in results:
        count = len(results.of("lateral_x"))
        page.heading("Side inflows")
        page.figure("laterals", lambda: draw_laterals(results),
                    "The inferred side inflows; a negative one takes water out."
                    + f" These are the first {MOST_LATERALS} of {count}; results.h5 has them all."
                    * (count > MOST_LATERALS))


def draw_convergence(results: Results) -> Figure:
    curves = {name: words for name, words in (
        ("misfit_history", "rms misfit"), ("manning_history", "n"),
        ("bed_error_history", "largest bed error")) if name in results}
    if np.ptp(results.of("manning_history")) == 0:
        del curves["manning_history"]
    if "bed_history" not in results:
        curves.pop("bed_error_history", None)
    figure, axes = panels(len(curves), 3)
    for panel, (name, words) in zip(axes, curves.items()):
        values = results.of(name)
        panel.plot(values, ".-" if len(values) < 60 else "-", color=BLUE)
        is_log = name != "manning_history" and spans_decades(values[values > 0], 1)
        panel.set(xlabel="iteration", ylabel=results.label(name, words),
                  yscale="log" if is_log else "linear")
        panel.xaxis.get_major_locator().set_params(integer=True)
    if "manning_true" in results and "manning_history" in curves:
        axes[1].axhline(results.of("manning_true"), linestyle=":", color=ORANGE, label="truth")
        legend_above(axes[1])
    return figure


def draw_iterates(results: Results) -> Figure:
    along = Along.of(results)
    x, beds = along.cells, results.of("bed_history")
    shown = np.unique([0, *np.geomspace(1, len(beds) - 1, 6).round().astype(int)])
    has_truth = "bed_true" in results
    figure, axes = panels(2 if has_truth else 1, sharex=True)
    for iteration, colour in zip(shown, ramp(len(shown))):
        axes[0].plot(x, beds[iteration], color=colour, linewidth=1.2, label=str(iteration))
        if has_truth and iteration > 0:
            error = abs(beds[iteration] - results.of("bed_true"))
            axes[1].semilogy(x, np.where(error > 1e-13, error, np.nan), color=colour, linewidth=1)
    if has_truth:
        axes[0].plot(x, results.of("bed_true"), ":", color="black", label="truth")
        axes[1].set(ylabel="error (m)")
    axes[0].set(ylabel="bed (m)")
    along.label(axes)
    legend_beside(axes[0], "iteration")
    return figure


def describe(results: Results, plan: Optional[Plan], page: Page) -> None:
    budget = read_budget(results, [0])
    open_report(results, budget, plan, page)
    if "bed" in results:
        add_forecasts(page.folder, results, page)
        add_long_profile(results, page)
    add_network(results, page)
    add_plan_view(results, page)
    if "bed_mean" in results:
        add_bed(results, page)
    if "bed" in results:
        add_sections(results, page)
        add_other_unknowns(results, page)
    add_budget(budget, page)
    add_inputs(results, page)
    add_plan(plan, results, page)
    if "bed" in results:
        add_fit(results, page)
        add_flow(results, page)
    if "misfit_history" in results:
        page.heading("Convergence")
        page.figure("convergence", lambda: draw_convergence(results),
                    "From the first guess, which is iteration 0.")
    if "bed_history" in results and results.of("iterations") > 0:
        page.figure("iterates", lambda: draw_iterates(results), "The bed on its way.")
    list_figures(results, page)
