"""The look of all figures."""
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Optional

import matplotlib.cm
import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from .results import Array, Band

Axes = Any

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#777777"
RED = "#b00020"  # Only for what is not to be trusted.
X_LABEL, T_LABEL = "x (m)", "t (s)"

STYLE: dict[str, Any] = {
    "axes.axisbelow": True, "axes.spines.top": False, "axes.spines.right": False,
    "axes.formatter.useoffset": False, "axes.titlesize": "medium", "legend.frameon": False,
    "legend.fontsize": "small", "agg.path.chunksize": 10000,
    "figure.constrained_layout.h_pad": 0.07, "figure.constrained_layout.w_pad": 0.07}


@contextmanager
def own_style() -> Iterator[None]:
    """The user's settings neither shape the figures nor are changed."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # Of gaps, flat axes, and glyphs that the font lacks.
        warnings.simplefilter("ignore", UserWarning)
        yield


def as_png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    with own_style():
        figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()


class NotebookFigure(Figure):  # type: ignore[misc]
    """Jupyter shows a plain Figure only once pyplot has chosen a backend."""

    def _repr_png_(self) -> bytes:
        return as_png(self)


def panels(count: int = 1, columns: int = 1, height: float = 2.8,
           **options: Any) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = NotebookFigure(figsize=(9, rows * height), dpi=110, constrained_layout=True)
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for panel in axes:
        panel.grid(alpha=0.25)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def legend_above(axes: Axes) -> None:
    """On the right, as the axis may put a power of ten on the left."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=6, borderaxespad=0.2,
                columnspacing=1.2)


def legend_over_all(figure: Figure, axes: list[Axes]) -> None:
    """One legend for all panels, in the room that a blank title keeps for it."""
    entries = {label: handle for panel in axes
               for handle, label in zip(*panel.get_legend_handles_labels())}
    figure.suptitle(" ", fontsize="xx-large")
    figure.legend(entries.values(), entries.keys(), loc="upper center", ncol=len(entries),
                  borderaxespad=0.2, columnspacing=1.2)


def stamp(figure: Figure, text: str) -> None:
    """So that a doubt stays with a figure that is taken out of the page."""
    room_for_legend = "\n" * bool(figure.legends)
    figure.suptitle(room_for_legend + text, color=RED, fontsize="large", fontweight="bold",
                    linespacing=1.8)


def legend_beside(axes: Axes, title: str = "") -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title=title or None)


def ramp(count: int) -> Array:
    """Colours for things in order, from light to dark."""
    return matplotlib.cm.viridis(np.linspace(0, 0.85, count)[::-1])


def band(axes: Axes, x: Array, ends: Optional[Band], colour: str = BLUE,
         label: str = "95% band") -> None:
    if ends is not None:
        axes.fill_between(x, *ends, color=colour, alpha=0.2, linewidth=0, label=label)


def spans_decades(values: Array, decades: float) -> bool:
    """Whether a logarithmic axis suits them."""
    values = values[np.isfinite(values)]
    return bool(values.size > 0 and values.min() > 0 and values.max() > 10**decades * values.min())


def plain(text: str, length: int = 40) -> str:
    """A user's text, short enough for a label, and never read as mathematics."""
    return (text if len(text) <= length else text[:length - 1] + "…").replace("$", r"\$")
