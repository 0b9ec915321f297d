"""How the reaches of a network are joined, and what each carries."""
import numpy as np
from matplotlib.figure import Figure

from .along import Along, reaches_of
from .page import Page
from .plots import BLUE, GREY, ORANGE, panels, plain
from .results import Array, Results

MOST_LABELLED = 30  # reaches


def place_nodes(sources: list[str], mouths: list[str], lengths: Array) -> dict[str, float]:
    """Each node's distance [m] down the river. The paths are stored longest first, so each later
    one hangs on a node that has its place."""
    places = {sources[0]: 0.0}
    while len(places) < len({*sources, *mouths}):
        for source, mouth, length in zip(sources, mouths, lengths):
            if source in places:
                places.setdefault(mouth, places[source] + length)
            elif mouth in places:
                places[source] = places[mouth] - length
    return places


def place_rows(sources: list[str], mouths: list[str]) -> tuple[list[int], dict[str, int]]:
    """The row of each reach, and of each node. Each path has its own, above or below the first."""
    rows: list[int] = []
    of_nodes: dict[str, int] = {}
    path = -1
    for index, (source, mouth) in enumerate(zip(sources, mouths)):
        path += index == 0 or mouths[index - 1] != source
        rows.append((path + 1) // 2 * (1 if path % 2 else -1))
        for node in source, mouth:
            of_nodes.setdefault(node, rows[-1])
    return rows, of_nodes


def discharges(results: Results, count: int) -> Array:
    """Of each reach at the last stored time, as a mean of its gauges; NaN where it has none."""
    if "Q" not in results:
        return np.full(count, np.nan)
    reaches, last = reaches_of(results, "gauge"), results.of("Q")[-1]
    return np.array([last[reaches == index].mean() if index in reaches else np.nan
                     for index in range(count)])


def draw_network(results: Results) -> Figure:
    along = Along.of(results)
    sources, mouths = results.lines("reach_from"), results.lines("reach_to")
    places = place_nodes(sources, mouths, np.ptp(along.ends, axis=1))
    rows, node_rows = place_rows(sources, mouths)
    flows = discharges(results, len(rows))
    widths = 1 + 6 * np.nan_to_num(abs(flows) / max(np.nan_to_num(abs(flows)).max(), 1e-30))
    is_labelled = len(rows) <= MOST_LABELLED
    figure, (panel,) = panels(height=min(1.6 + 0.9 * np.ptp(rows), 9))
    for name, source, mouth, row, flow, width in zip(along.names, sources, mouths, rows, flows,
                                                     widths):
        x = places[source] + (places[mouth] - places[source]) * np.array([0, 0.2, 0.5, 0.8, 1])
        panel.plot(x, [node_rows[source], row, row, row, node_rows[mouth]], color=BLUE,
                   linewidth=width, solid_joinstyle="round")
        panel.plot(x[2], row, "<" if (flow < 0) == (x[0] < x[-1]) else ">", color=BLUE,
                   markersize=6 + 1.5 * width)
        if is_labelled:
            words = plain(name, 20) + f"\n{flow:.4g} m³/s" * bool(np.isfinite(flow))
            panel.annotate(words, (x[2], row), (0, 10), textcoords="offset points", ha="center",
                           fontsize="small")
    for node, place in places.items():
        panel.plot(place, node_rows[node], "o", color=ORANGE, markersize=9 if is_labelled else 3)
        if is_labelled:
            panel.annotate(plain(node, 20), (place, node_rows[node]), (0, -18), ha="center",
                           textcoords="offset points", color=GREY, fontsize="small",
                           bbox={"color": "white", "pad": 1})
    panel.set(yticks=[], ylim=(min(rows) - 0.5, max(rows) + 0.7),
              xlabel="distance down the longest river (m)")
    panel.spines["left"].set_visible(False)
    return figure


def add_network(results: Results, page: Page) -> None:
    if "reach_names" not in results:
        return
    page.heading("Network")
    page.figure("network", lambda: draw_network(results),
                "The reaches and their nodes, as a diagram and not a map"
                + ", with the discharges at the last of output.times" * ("Q" in results)
                + ". In the other figures the reaches stand side by side, each with its own x.")
