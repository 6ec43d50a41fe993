"""The six indicators of the crowded line 13, as one picture."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps

from maxmetro.crowding import Run
from maxmetro.plots.crowds import clock_ticks
from maxmetro.plots.style import subplots
from maxmetro.studies import crowded13

_BY_STATION = {
    "waiting_min": ((0, 0), "(i) wait (min)"),
    "frequency_per_h": ((1, 0), "(iv) frequency (trains/h)"),
    "exchange_s": ((1, 2), "(vi) exchange (s)"),
}
_BY_RUN = {
    "left_behind": ((0, 1), "(ii) people left behind"),
    "standing_per_m2": ((0, 2), "(iii) standing (per m²)"),
    "trunk_min": ((1, 1), "(v) trunk time (min)"),
}


def six_indicators(runs: Mapping[Any, Run], title: str) -> Any:
    """The indicators of Poulhès 2020, section 5.4, with a curve for each run of line 13."""
    panels = subplots(2, 3, height_in=5.2)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(runs)))
    for (name, run), colour in zip(runs.items(), colours, strict=True):
        stations = crowded13.by_station(run).reset_index()
        trains = crowded13.by_run(run).loc[7.25:10]
        style = {"color": colour, "lw": 1.1}
        for column, (place, _) in _BY_STATION.items():
            panels[place].plot(stations.index + 1, stations[column], label=str(name), **style)
        for column, (place, _) in _BY_RUN.items():
            panels[place].plot(trains[column], **style)
    for place, label in _BY_STATION.values():
        panels[place].set(ylabel=label, xlabel="station", xticks=[1, 8, 15, 18])
    for place, label in _BY_RUN.values():
        panels[place].set(ylabel=label, xlabel="train leaving at")
        clock_ticks(panels[place], 4)
    keys = panels[0, 0].get_legend_handles_labels()
    panels[0, 0].figure.legend(*keys, title=title, loc="outside upper center", ncols=len(runs))
    return panels
