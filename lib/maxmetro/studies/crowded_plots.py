"""The six indicators of the crowded line 13, as one picture."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps

from maxmetro.crowding import Run
from maxmetro.plots.crowds import clock_ticks
from maxmetro.plots.style import subplots
from maxmetro.studies import crowded13

_BY_STATION = {
    "waiting_min": "wait (min)",
    "frequency_per_h": "frequency (trains/h)",
    "exchange_s": "exchange time (s)",
}
_BY_RUN = {
    "left_behind": "people left behind",
    "standing_per_m2": "people standing (per m²)",
    "trunk_min": "time along the trunk (min)",
}


def six_indicators(runs: Mapping[Any, Run], title: str) -> Any:
    """The indicators of Poulhès 2020, section 5.4, with a curve for each run of line 13.

    On the page, the top row is by station and the bottom row by train. The 2 × 3 array of axes
    that is returned has the paper's order: the wait, people left behind and people standing, and
    then the frequency, the time along the trunk and the exchange time.
    """
    top, bottom = subplots(2, 3, height_in=5.2)
    colours = colormaps["viridis"](np.linspace(0, 0.75, len(runs)))
    for (name, run), colour, dashes in zip(runs.items(), colours, cycle((":", "--", "-"))):
        stations = crowded13.by_station(run).reset_index()
        trains = crowded13.by_run(run).loc[7.25:10]
        style = {"color": colour, "ls": dashes, "lw": 1.4}
        for ax, column in zip(top, _BY_STATION, strict=True):
            ax.plot(stations.index + 1, stations[column], label=str(name), **style)
        for ax, column in zip(bottom, _BY_RUN, strict=True):
            ax.plot(trains[column], **style)
    for ax, label in zip(top, _BY_STATION.values(), strict=True):
        ax.set(title=label, xlabel="station", xticks=[1, 4, 8, 15, 18])
    for ax, label in zip(bottom, _BY_RUN.values(), strict=True):
        ax.set(title=label, xlabel="train leaving at")
        clock_ticks(ax, 4)
    keys = top[0].get_legend_handles_labels()
    top[0].figure.legend(*keys, title=title, loc="outside upper center", ncols=len(runs))
    return np.array([[top[0], bottom[0], bottom[1]], [top[1], bottom[2], top[2]]])
