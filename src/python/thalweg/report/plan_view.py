"""The river from above, so that a user can check how the points were placed."""
import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .page import Page
from .plots import X_LABEL, legend_above, panels
from .results import Results


def draw_plan_view(results: Results) -> Figure:
    figure, (panel,) = panels(height=5.5)
    east, north, reaches = results.of("easting"), results.of("northing"), Along.of(results).reach
    if "point_x" in results:
        dots = panel.scatter(results.of("point_easting"), results.of("point_northing"), s=6,
                             c=results.of("point_x"), linewidths=0)
        figure.colorbar(dots, ax=panel, label=X_LABEL)
    for reach in np.unique(reaches):
        own = reaches == reach
        panel.plot(east[own], north[own], color="black", label="centreline" * int(reach == 0))
        panel.plot(east[own][0], north[own][0], "o", color="black",
                   label="upstream end" * int(reach == 0))
    in_degrees = "map_has_degrees" in results
    panel.set_aspect(1 / np.cos(np.radians(np.nanmean(north))) if in_degrees else 1, "datalim")
    panel.ticklabel_format(style="plain")
    panel.set(xlabel="longitude" if in_degrees else "easting",
              ylabel="latitude" if in_degrees else "northing")
    legend_above(panel)
    return figure


def add_plan_view(results: Results, page: Page) -> None:
    if "easting" in results:
        page.heading("Plan view")
        page.figure("plan_view", lambda: draw_plan_view(results),
                    "The centreline, and the points that it placed. Their colours should change "
                    "evenly downstream.")
