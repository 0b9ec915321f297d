"""The report of a single inversion."""
import numpy as np

from .fit import draw_fit
from .page import Page
from .plots import (BLUE, GREY, ORANGE, T_LABEL, X_LABEL, Axes, band, legend_above, legend_beside,
                   legend_over_all, panels, plain, ramp, spans_decades)
from .results import KINDS, Array, Results
from .sections import draw_sections
from .simulation import draw_flow, draw_mean_bed

FIGURES = {"iterations": "Iterations", "manning": "Manning's n", "manning_true": "True n",
           "floodplain_manning": "n of the plains",
           "floodplain_manning_true": "True n of the plains",
           "surface_factor": "Surface factor", "bed_sd_mean": "Mean standard deviation of the bed",
           "bed_error_rms": "Rms error of the bed", "bed_error_max": "Largest error of the bed",
           **{f"{kind}_misfit": f"Rms misfit of the {kind}" for kind in KINDS},
           **{f"holdout_{kind}_misfit": f"Rms misfit of the held-out {kind}" for kind in KINDS},
           "seconds": "Time"}
MOST_LATERALS = 12


def list_figures(results: Results, page: Page) -> None:
    def value(name: str) -> str:
        sd = f" ± {results.of(name + '_sd'):.2g}" if name + "_sd" in results else ""
        return f"{results.of(name):.4g}{sd} {results.unit(name)}"

    page.table([], [(words, value(name)) for name, words in FIGURES.items() if name in results])


def draw_bed(results: Results, page: Page) -> None:
    x, guess = results.of("x"), results.of("bed_guess")
    figure, axes = panels(2 if np.ptp(guess) > 0 else 1, sharex=True)
    for panel, datum, words in zip(axes, (0, guess), ("bed (m)", "above the first guess (m)")):
        if "bed_sd" in results:
            band(panel, x, results.of("bed") - datum, results.of("bed_sd"))
        panel.plot(x, results.of("bed") - datum, color=BLUE, label="inferred")
        panel.plot(x, guess - datum, "--", color=GREY, label="first guess")
        if "bed_true" in results:
            panel.plot(x, results.of("bed_true") - datum, ":", color="black", label="truth")
        panel.set(ylabel=words)
    draw_mean_bed(axes[0], results)
    if "mean_bed_sd" in results:
        band(axes[0], x, results.of("mean_bed"), results.of("mean_bed_sd"), ORANGE, label="")
    axes[-1].set(xlabel=X_LABEL)
    legend_above(axes[0])
    page.heading("Bed")
    page.figure("bed", figure, "The inferred bed." if "mean_bed" not in results else
                "The inferred bed, which is the lowest point of each section. The mean bed is the "
                "waterline less area over width there.")


def draw_manning(results: Results, page: Page) -> None:
    x, manning = results.of("x"), results.of("manning_profile")
    if np.ptp(manning) <= 1e-9 * manning.max():
        return
    figure, (panel,) = panels()
    panel.plot(x, manning, color=BLUE)
    if "manning_profile_sd" in results:
        band(panel, x, manning, results.of("manning_profile_sd"))
        legend_above(panel)
    panel.set(xlabel=X_LABEL, ylabel=results.label("manning_profile", "Manning's n"))
    page.heading("Manning's n")
    page.figure("manning_profile", figure, "Manning's n, as the final model has it.")


def draw_discharge(axes: Axes, times: Array, values: Array, sd: Array) -> None:
    """`sd` is None without error bars. A steady flow has one time."""
    if len(times) == 1:
        axes.errorbar(times, values, None if sd is None else 1.96 * sd, fmt="o", color=BLUE,
                      capsize=6, label="inferred" if sd is None else "inferred, with its 95% band")
        axes.set(xticks=times)
    else:
        if sd is not None:
            band(axes, times, values, sd)
        axes.plot(times, values, color=BLUE, label="inferred")
    axes.set(xlabel=T_LABEL, ylabel="discharge (m³/s)")


def draw_inflow(results: Results, page: Page) -> None:
    figure, (panel,) = panels()
    draw_discharge(panel, results.of("inflow_t"), results.of("inflow"),
                   results.of("inflow_sd") if "inflow_sd" in results else None)
    legend_above(panel)
    page.heading("Inflow")
    page.figure("inflow", figure, "The inferred discharge at the upstream end.")


def draw_laterals(results: Results, page: Page) -> None:
    names, places = results.of("lateral_names").splitlines(), results.of("lateral_x")
    figure, axes = panels(min(len(names), MOST_LATERALS), 2)
    for index, panel in enumerate(axes):
        draw_discharge(panel, results.of("lateral_t"), results.of("lateral")[index],
                       results.of("lateral_sd")[index] if "lateral_sd" in results else None)
        panel.set(title=f"{plain(names[index], 24)}, x = {places[index]:.7g} m")
    legend_over_all(figure, axes)
    page.heading("Side inflows")
    page.figure("laterals", figure, "The inferred side inflows; a negative one takes water out."
                + (f" These are the first {len(axes)} of {len(names)}; results.h5 has them all."
                   if len(names) > len(axes) else ""))


def draw_other_unknowns(results: Results, page: Page) -> None:
    for name, draw in (("manning_profile", draw_manning), ("inflow", draw_inflow),
                       ("lateral", draw_laterals)):
        if name in results:
            draw(results, page)


def draw_convergence(results: Results, page: Page) -> None:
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
    page.figure("convergence", figure, "From the first guess, which is iteration 0.")


def draw_iterates(results: Results, page: Page) -> None:
    x, beds = results.of("x"), results.of("bed_history")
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
    axes[-1].set(xlabel=X_LABEL)
    legend_beside(axes[0], "iteration")
    page.figure("iterates", figure, "The bed on its way.")


def describe(results: Results, page: Page) -> None:
    status = results.of("status")
    if status == "pending":
        page.warning("the run is unfinished; this shows what its last checkpoint holds.")
    else:
        say = page.text if status == "converged" else page.warning
        say(f"Status: {status} ({results.of('message')}).")
    for warning in results.of("warnings").splitlines() if "warnings" in results else []:
        page.warning(warning + ".")
    list_figures(results, page)
    if "bed_mean" in results:
        draw_bed(results, page)
    if "bed" in results:
        draw_sections(results, page)
        draw_other_unknowns(results, page)
        draw_fit(results, page)
        draw_flow(results, page)
    if "misfit_history" in results:
        page.heading("Convergence")
        draw_convergence(results, page)
    if "bed_history" in results and results.of("iterations") > 0:
        draw_iterates(results, page)
