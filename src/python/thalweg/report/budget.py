"""Where the bed's variance comes from, and what the inputs that count as exact could add."""
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from .page import Page
from .plots import BLUE, ORANGE, Axes, legend_over_all, panels, plain
from .results import Results
from .wording import percent, rounded

MOST_BARS = 12

Ranking = list[tuple[str, float]]


@dataclass
class Budget:
    """Both rankings are in metres, the largest first."""
    sources: Ranking
    exact_inputs: Ranking  # Each is named as a setting: "left.discharge_error = 5%".

    @property
    def sd(self) -> float:
        return float(np.linalg.norm([part for _, part in self.sources]))

    @property
    def is_outweighed(self) -> bool:
        """By the usual error of an input that it leaves out."""
        return any(effect > self.sd for _, effect in self.exact_inputs)

    def share(self, part: float) -> str:
        return percent((part / self.sd)**2)


def rank(results: Results, members: Iterable[int], names: str, values: str) -> Ranking:
    """By the rms over the members, which may differ in the usual error of an input."""
    if values not in results:
        return []
    squares: dict[str, float] = defaultdict(float)
    titles: dict[str, str] = {}
    count = 0
    for member in members:
        lines = results.lines(names, member)
        count += bool(lines)
        for line, value in zip(lines, results.of(values, member)):
            squares[titles.setdefault(line.partition(" = ")[0], line)] += np.nan_to_num(value)**2
    return sorted(((title, (square / count)**0.5) for title, square in squares.items()),
                  key=lambda entry: -entry[1])


def read_budget(results: Results, members: list[int]) -> Optional[Budget]:
    budget = Budget(rank(results, members, "budget_names", "budget"),
                    rank(results, members, "exact_input_names", "exact_input_effect"))
    return budget if budget.sd > 0 else None


def draw_bars(axes: Axes, bars: Ranking, colour: str, label: str) -> None:
    places = np.arange(len(bars))
    axes.barh(places, [size for _, size in bars], 0.65, color=colour, label=label)
    axes.set(yticks=places, yticklabels=[name for name, _ in bars], ylim=(len(bars) - 0.4, -0.6))
    axes.grid(False, axis="y")


def draw_budget(budget: Budget) -> Figure:
    groups = [([(f"{plain(name)} (share {budget.share(part)})", part) for name, part in
                budget.sources[:MOST_BARS] if part > 0], BLUE, "in the band")]
    if budget.exact_inputs:
        groups.append(([(plain(name, 48), effect) for name, effect in
                        budget.exact_inputs[:MOST_BARS]], ORANGE, "not in it: taken as exact"))
    rows = [len(bars) + 0.2 for bars, _, _ in groups]
    figure, axes = panels(len(groups), height=(1.3 + 0.28 * sum(rows)) / len(groups), sharex=True,
                          gridspec_kw={"height_ratios": rows})
    for panel, group in zip(axes, groups):
        draw_bars(panel, *group)
        panel.axvline(budget.sd, color="black", linestyle="--", linewidth=1,
                      label="the bed's standard deviation")
    axes[-1].set(xlabel="effect on the bed, rms over the channel (m)")
    legend_over_all(figure, axes)
    return figure


def add_budget(budget: Optional[Budget], page: Page, remark: str = "") -> None:
    if budget is None:
        return
    page.heading("Budget of errors")
    page.figure("budget", partial(draw_budget, budget),
                f"The bed's standard deviation is {rounded(budget.sd)} m. Blue: its sources, with "
                "their shares of its square; \"unseen\" is what the data leaves to the prior."
                + " Orange: what a usual error would do, of each input that was taken as exact."
                * bool(budget.exact_inputs) + remark)
