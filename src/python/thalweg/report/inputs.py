"""The corrections that the fit found for inputs with a stated error."""
import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .page import Page
from .plots import BLUE, GREY, legend_over_all, panels, plain
from .results import SDS_IN_BAND, Array, Results
from .wording import to_band

MOST_INPUTS = 16
OFFSET_UNITS = {"discharge": "m³/s", "level": "m", "datum": "m", "width": "m", "clock": "s",
                "pass": "m"}


def in_stated_errors(results: Results, corrections: Array) -> Array:
    """So that factors and offsets share an axis. A factor's error is that of its logarithm."""
    sizes, is_factor = np.array(corrections), results.of("input_is_factor") > 0
    sizes[is_factor] = np.log(sizes[is_factor])
    return sizes / results.of("input_error_stated")


def titles(results: Results) -> list[str]:
    names = results.lines("input_names")
    along = Along.of(results)
    places = along.stored(results, "input") if "input_x" in results else np.full(len(names), np.nan)
    times = results.of("input_t") if "input_t" in results else np.full(len(names), np.nan)
    return [name + (f" at {t / 86400:.4g} d" if np.isfinite(t)
                    else f" at {along.in_words(x)}" if np.isfinite(x) else "")
            for name, x, t in zip(names, places, times)]


def largest(results: Results) -> Array:
    sizes = abs(in_stated_errors(results, results.of("input_error")))
    return np.sort(np.argsort(-sizes)[:MOST_INPUTS])


def draw_inputs(results: Results) -> Figure:
    shown, names = largest(results), titles(results)
    rows = np.arange(len(shown))
    figure, (panel,) = panels(height=1.3 + 0.28 * len(shown))
    panel.axvspan(-SDS_IN_BAND, SDS_IN_BAND, color=GREY, alpha=0.15, linewidth=0,
                  label="95% band as stated")
    if ends := results.band("input_error"):
        panel.hlines(rows, *(in_stated_errors(results, end)[shown] for end in ends), color=BLUE,
                     label="after the fit")
    panel.plot(in_stated_errors(results, results.of("input_error"))[shown], rows, "o", color=BLUE,
               label="correction")
    panel.set(yticks=rows, yticklabels=[plain(names[index], 48) for index in shown],
              ylim=(len(rows) - 0.4, -0.6), xlabel="correction, in stated errors")
    legend_over_all(figure, [panel])
    return figure


def add_inputs(results: Results, page: Page) -> None:
    if "input_error" not in results:
        return
    shown, names, keys = largest(results), titles(results), results.lines("input_names")
    page.heading("Errors of the inputs")
    page.figure("input_errors", lambda: draw_inputs(results),
                "What corrects each input with a stated error. Where the band is as wide as "
                "stated, the data says nothing of that input."
                + f" These are the {len(shown)} largest; input_errors.csv has them all."
                * (len(names) > len(shown)))
    values, ends = results.of("input_error"), results.band("input_error")
    rows = []
    for index in shown:
        is_factor = results.of("input_is_factor")[index]
        unit = "" if is_factor else OFFSET_UNITS.get(keys[index].rpartition(".")[2], "")
        value, *span = (to_band(values[index], ends[0][index], ends[1][index]) if ends
                        else [f"{values[index]:.4g}"])
        rows.append((names[index], f"{'times' if is_factor else 'plus'} {value} {unit}",
                     " to ".join(span)))
    page.table(["Input", "Correction", "95% interval" if ends else ""], rows)
