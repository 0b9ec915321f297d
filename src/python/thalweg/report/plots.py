"""The look of all figures."""
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from .results import Array

Axes = Any

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#777777"
X_LABEL, T_LABEL = "x (m)", "t (s)"

warnings.simplefilter("ignore", UserWarning)  # Of gaps, flat axes, and glyphs that the font lacks.
matplotlib.rcdefaults()
matplotlib.rcParams.update({
    "axes.grid": True, "grid.alpha": 0.25, "axes.axisbelow": True, "axes.spines.top": False,
    "axes.spines.right": False, "axes.formatter.useoffset": False, "axes.titlesize": "medium",
    "legend.frameon": False, "legend.fontsize": "small", "agg.path.chunksize": 10000})


def panels(count: int = 1, columns: int = 1, height: float = 2.8,
           **options: Any) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(9, rows * height), constrained_layout=True)
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=6, borderaxespad=0.2)


def legend_over_all(figure: Figure, axes: list[Axes]) -> None:
    """One legend for all panels, in the room that a blank title keeps for it."""
    entries = {label: handle for panel in axes
               for handle, label in zip(*panel.get_legend_handles_labels())}
    figure.suptitle(" ", fontsize="xx-large")
    figure.legend(entries.values(), entries.keys(), loc="upper center", ncol=len(entries),
                  borderaxespad=0.2, columnspacing=1.2)


def legend_beside(axes: Axes, title: str = "") -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title=title or None)


def ramp(count: int) -> Array:
    """Colours for things in order, from light to dark."""
    return matplotlib.cm.viridis(np.linspace(0, 0.85, count)[::-1])


def band(axes: Axes, x: Array, centre: Array, sd: Array, colour: str = BLUE,
         label: str = "95% band") -> None:
    axes.fill_between(x, centre - 1.96 * sd, centre + 1.96 * sd, color=colour, alpha=0.2,
                      linewidth=0, label=label)


def spans_decades(values: Array, decades: float) -> bool:
    """Whether a logarithmic axis suits them."""
    values = values[np.isfinite(values)]
    return bool(values.size > 0 and values.min() > 0 and values.max() > 10**decades * values.min())


def plain(text: str, length: int = 40) -> str:
    """A user's text, short enough for a label, and never read as mathematics."""
    return (text if len(text) <= length else text[:length - 1] + "…").replace("$", r"\$")
