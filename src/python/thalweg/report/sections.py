"""A few cross-sections, with what was found under their water."""
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from .along import Along
from .page import Page
from .plots import BLUE, GREEN, ORANGE, Axes, legend_over_all, panels, plain
from .results import Array, Results, evenly

MOST_SECTIONS = 4
CHANNEL_ZONE = 1
EARTH, WATER = "#ece5d8", "#eef6fb"


@dataclass
class Section:
    title: str
    station: Array
    elevation: Array
    banks: list[int]
    waterline: float  # NaN where it is not drawn, as are the next four.
    highest_level: float
    bed_low: float
    bed_high: float
    true_bed: float

    def under_water(self) -> slice:
        """The points from one edge of the water to the other."""
        left, right = self.banks
        wet = left + np.flatnonzero(self.elevation[left:right + 1] < self.waterline)
        if not wet.size:
            return slice(0, 0)
        return slice(max(wet[0] - 1, left), min(wet[-1] + 1, right) + 1)

    def lowest(self) -> float:
        return float(self.elevation[self.banks[0]:self.banks[1] + 1].min())

    def with_bed(self, bed: float) -> Array:
        """The elevations under water, scaled as the solver does to reach this lowest point."""
        own = self.elevation[self.under_water()]
        stretch = max(self.waterline - bed, 0) / (self.waterline - self.lowest())
        return own - (stretch - 1) * np.maximum(self.waterline - own, 0)


def highest_level(results: Results, along: Along, x: float) -> float:
    """At a place on that axis; NaN beyond those where the flow was stored."""
    if "w" not in results:
        return np.nan
    places, centres = along.stored(results, "gauge"), along.cells
    order = np.argsort(places)
    cell = np.ptp(centres) / max(len(centres) - 1, 1)
    if not places.min() - cell <= x <= places.max() + cell:
        return np.nan
    return float(np.interp(x, places[order], results.of("w").max(axis=0)[order]))


def read_sections(results: Results) -> list[Section]:
    """Those to draw: spread along the reach, and clear of its ends if there are enough."""
    along = Along.of(results)
    places = along.stored(results, "section")
    starts = [0, *(np.flatnonzero(np.diff(places)) + 1), len(places)]
    count = len(starts) - 1
    shown = (evenly(count, 2 * MOST_SECTIONS + 1)[1::2] if count > 2 * MOST_SECTIONS
             else evenly(count, MOST_SECTIONS))
    names = results.of("section_names").split("\n") if "section_names" in results else []
    is_found = "bed_mean" in results

    none = np.full(len(results.of("x")), np.nan)
    ends = results.band("bed") or (none, none)
    truth = results.of("bed_true") if is_found and "bed_true" in results else none

    sections = []
    for index in shown:
        own = slice(starts[index], starts[index + 1])
        x, elevation = places[own][0], results.of("section_elevation")[own]
        channel = np.flatnonzero(results.of("section_zone")[own][:-1] == CHANNEL_ZONE)
        banks = [channel[0], channel[-1] + 1]
        waterline = (results.of("section_waterline")[own][0] if "section_waterline" in results
                     else np.nan)
        if is_found and np.isnan(waterline):
            waterline = elevation[banks].min()
        name = names[index] if index < len(names) else ""
        section = Section(f"section {plain(name, 20)}, " * bool(name) + along.in_words(x, 7),
                          results.of("section_station")[own], elevation, banks, waterline,
                          highest_level(results, along, x), np.nan, np.nan, np.nan)
        section.bed_low, section.bed_high, section.true_bed = (
            section.lowest() + float(np.interp(x, along.cells, bed - results.of("bed")))
            for bed in (*ends, truth))
        sections.append(section)
    return sections


def draw_found(axes: Axes, section: Section) -> None:
    across = section.station[section.under_water()]
    if np.isfinite(section.bed_low):
        low, high = section.with_bed(section.bed_low), section.with_bed(section.bed_high)
        axes.fill_between(across, low, high, color=BLUE, alpha=0.3, linewidth=0, zorder=3,
                          label="95% band")
    axes.plot(across, section.elevation[section.under_water()], color=BLUE, linewidth=1, zorder=4,
              label="inferred")
    if np.isfinite(section.true_bed):
        axes.plot(across, section.with_bed(section.true_bed), ":", color="black", zorder=5,
                  label="truth")


def draw_section(axes: Axes, section: Section, is_found: bool, is_close: bool) -> None:
    """The ground is painted over the water, which so ends where it meets it."""
    station, ground = section.station, section.elevation
    left, right = station[section.banks]
    margin = 0.15 * (right - left)
    span = ((max(left - margin, station[0]), min(right + margin, station[-1])) if is_close
            else (station[0], station[-1]))
    in_view = (station >= span[0]) & (station <= span[1])
    in_view[[0, -1]] &= station[[0, -1]] != station[[1, -2]]  # Models close plains by high walls.
    heights = [*ground[in_view], *ground[section.banks], section.highest_level, section.waterline,
               section.true_bed, section.bed_low]
    room = 0.08 * (np.nanmax(heights) - np.nanmin(heights)) or 1.0
    bottom, top = np.nanmin(heights) - room, np.nanmax(heights) + room

    under = section.under_water()
    if is_found and under.stop > 0:
        axes.plot(np.r_[station[:under.start + 1], np.nan, station[under.stop - 1:]],
                  np.r_[ground[:under.start + 1], np.nan, ground[under.stop - 1:]],
                  color="black", linewidth=1.2, zorder=4, label="surveyed")
        draw_found(axes, section)
    else:
        axes.plot(station, ground, color="black", linewidth=1.2, zorder=4,
                  label="surveyed" if is_found else "ground")
    axes.fill_between(station, bottom, ground, color=EARTH, linewidth=0, zorder=2)
    axes.plot([left, right], ground[section.banks], "o", color=ORANGE, markersize=4, zorder=6,
              clip_on=False, label="banks")
    if np.isfinite(section.waterline):
        axes.plot([left, right], [section.waterline] * 2, "--", color=GREEN, linewidth=1.2,
                  zorder=1, label="waterline")
    if np.isfinite(section.highest_level):
        axes.fill_between(span, bottom, section.highest_level, color=WATER, linewidth=0, zorder=0)
        axes.plot(span, [section.highest_level] * 2, "-.", color=BLUE, linewidth=0.8, zorder=1,
                  label="highest level")
    axes.set(xlim=span, ylim=(bottom, top))


def draw_sections(results: Results) -> Figure:
    sections, is_found = read_sections(results), "bed_mean" in results
    has_plains = any(np.ptp(own.station) > 2 * np.ptp(own.station[own.banks]) for own in sections)
    views = (False, True) if has_plains else (False,)
    figure, axes = panels(len(views) * len(sections), 2, height=2.2)
    for index, panel in enumerate(axes):
        section, is_close = sections[index // len(views)], views[index % len(views)]
        draw_section(panel, section, is_found, is_close)
        panel.set(title="its channel" if is_close else section.title)
    for panel in axes[::2]:
        panel.set(ylabel="elevation (m)")
    for panel in axes[-2:]:
        panel.set(xlabel="station (m)")
    legend_over_all(figure, axes)
    return figure


def add_sections(results: Results, page: Page) -> None:
    if "section_x" not in results:
        return
    page.heading("Sections")
    page.figure("sections", lambda: draw_sections(results),
                "Sections from left to right; sections.csv has them all."
                + " The highest level is that of output.times." * ("w" in results)
                + " The band is that of the lowest point, drawn with the form that was assumed."
                * ("bed_mean" in results and "bed_sd" in results))
