"""The x axis of a river. The reaches of a network stand side by side on it, each with its own x."""
from collections.abc import Sequence
from typing import Optional

import numpy as np
from matplotlib.ticker import MaxNLocator

from .plots import X_LABEL, Axes, plain
from .results import Array, Results, Table

GAP = 0.04  # between two reaches, as a share of their mean length
MOST_LABELLED = 12  # reaches, beyond which names and ticks would overlap


class Along:
    def __init__(self, x: Array, reach: Optional[Array] = None, names: Sequence[str] = ()) -> None:
        """From the cells: their centres, and the number of each one's reach among the names."""
        self.names = list(names)
        self.x = x
        self.reach = np.zeros(len(x), int) if reach is None else np.nan_to_num(reach).astype(int)
        self._lengths = np.zeros(len(x))
        ends = []
        for index in range(max(len(self.names), 1)):
            cells = np.flatnonzero((self.reach == index) & np.isfinite(x))
            if len(cells) < 2:  # A member that failed has none.
                ends.append((0, 1))
                continue
            self._lengths[cells] = lengths = np.gradient(x[cells])
            ends.append((x[cells[0]] - lengths[0] / 2, x[cells[-1]] + lengths[-1] / 2))
        self.ends = np.array(ends)
        spans = np.ptp(self.ends, axis=1)
        self._gap = GAP * spans.mean()
        starts = np.cumsum(spans + self._gap) - spans - self._gap
        self._offsets = starts - self.ends[:, 0] + self.ends[0, 0]
        self.cells = self.at(x, self.reach)

    @classmethod
    def of(cls, results: Results, member: int = 0) -> "Along":
        x, names = results.of("x", member), results.lines("reach_names", member)
        if names:
            return cls(x, results.of("reach", member), names)
        reach = np.r_[0, np.cumsum(np.diff(x) <= 0)]  # An unfinished run has stored no names yet.
        return cls(x, reach, [str(k + 1) for k in range(reach[-1] + 1)] if reach[-1] else [])

    @classmethod
    def of_table(cls, table: Table) -> "Along":
        """With the columns x and, in a network, reach."""
        names = list(dict.fromkeys(table.get("reach", ())))
        return cls(table["x"], np.array([names.index(name) for name in table["reach"]])
                   if names else None, names)

    def at(self, x: Array, reach: Array) -> Array:
        """Where places stand on the axis."""
        return x + self._offsets[np.nan_to_num(reach).astype(int)]

    def numbers(self, names: Sequence[str]) -> Array:
        """Of reaches by their names; the first for one that it lacks."""
        return np.array([self.names.index(name) if name in self.names else 0 for name in names])

    def stored(self, results: Results, thing: str) -> Array:
        """Where the places of a gauge, an observation or the like stand."""
        return self.at(results.of(thing + "_x"), reaches_of(results, thing))

    def mean(self, values: Array) -> float:
        """Over the river's length, of values by cell."""
        known = np.isfinite(values)
        if not known.any():
            return np.nan
        return float(np.average(values[known], weights=self._lengths[known]))

    def in_words(self, position: float, digits: int = 6) -> str:
        reach = self._reach_at(position)
        return place_in_words(position - self._offsets[reach],
                              self.names[reach] if self.names else "", digits)

    def _reach_at(self, positions: Array) -> Array:
        return np.searchsorted((self.ends[:, 0] + self._offsets)[1:] - self._gap / 2, positions)

    def label(self, axes: Sequence[Axes], ticks: int = 16) -> None:
        """Once all is drawn on these panels, of which the last is the lowest. A narrow one has room
        for no ticks, and gets the names upright."""
        axes[-1].set(xlabel=X_LABEL)
        if not self.names:
            return
        shown = self.ends + self._offsets[:, None]
        for panel in axes:
            for line in panel.lines:
                x, y = (np.asarray(values, float) for values in line.get_data())
                if line.get_transform() == panel.transData:
                    breaks = np.flatnonzero(np.diff(self._reach_at(x))) + 1
                    line.set_data(np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan))
            for end in shown[:-1, 1]:
                panel.axvspan(end, end + self._gap, color="white", linewidth=0, zorder=2.6)
                panel.axvline(end + self._gap / 2, color="black", linewidth=0.6, zorder=2.7)
        if len(self.names) > MOST_LABELLED:
            axes[-1].set(xticks=[], xlabel=f"{len(self.names)} reaches, one after another")
            return
        marks = {}
        for (first, last), offset in zip(self.ends, self._offsets) if ticks else ():
            count = max(round(ticks * (last - first) / np.ptp(shown)), 1)
            for x in MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(first, last):
                # The next reach's first tick stands at this one's end.
                if first - self._gap / 2 <= x < last - 0.5 * np.ptp(shown) / ticks:
                    marks[x + offset] = f"{x:g}"
        axes[-1].set_xticks(list(marks), list(marks.values()))
        axes[-1].set_xticks(shown.mean(axis=1) + self._gap / 100,
                            [plain(name, 14) for name in self.names], minor=True)
        for panel in axes:
            panel.tick_params(axis="x", which="minor", length=0, pad=20 if ticks else 3,
                              labelsize="small", labelrotation=0 if ticks else 90)


def reaches_of(results: Results, thing: str) -> Array:
    """The number of each one's reach. Results leave that out where all are in the first."""
    name = thing + "_reach"
    return results.of(name) if name in results else np.zeros(len(results.of(thing + "_x")))


def place_in_words(x: float, reach: str, digits: int = 6, unit: str = "m") -> str:
    return f"x = {x:.{digits}g} {unit}" + f" in reach {plain(reach, 20)}" * bool(reach)
