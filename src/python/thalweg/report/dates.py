"""Dates, or the names of events, on the axes of time."""
from datetime import datetime

import matplotlib.dates as calendar
from matplotlib.figure import Figure

from .plots import T_LABEL, Axes, plain
from .results import Results

DAY = 86_400  # s
INCHES_PER_DATE = 1.1


def date_axis(axes: Axes, date: str, at: float = 0) -> None:
    """Its x stays in seconds, of which `at` has this date."""
    origin = calendar.date2num(datetime.fromisoformat(date[:19])) - at / DAY
    limits = axes.get_xlim()
    inches = axes.get_position().width * axes.figure.get_figwidth()
    locator = calendar.AutoDateLocator(minticks=2, maxticks=max(int(inches / INCHES_PER_DATE), 4))
    days = [day for day in locator.tick_values(*(calendar.num2date(origin + t / DAY)
                                                 for t in limits))
            if limits[0] <= (day - origin) * DAY <= limits[1]]
    if len(days) < 2:
        return
    formatter = calendar.ConciseDateFormatter(locator)
    axes.set_xticks([(day - origin) * DAY for day in days], formatter.format_ticks(days))
    axes.set(xlabel=f"{formatter.get_offset()}{' UTC' * (len(date) > 19)}".strip() or "date",
             xlim=limits)


def label_times(results: Results, figure: Figure) -> None:
    for axes in figure.axes:
        if axes.get_xlabel() != T_LABEL:
            continue
        if "event_start" in results:
            axes.set_xticks((results.of("event_start") + results.of("event_end")) / 2,
                            [plain(name, 12) for name in results.lines("event_names")])
            axes.set(xlabel="events, one after another")
        elif dates := results.lines("start_dates"):
            date_axis(axes, dates[0])
