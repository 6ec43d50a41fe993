"""Pictures of the crowding simulation."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from maxmetro.crowding import Run
from maxmetro.errors import InputError
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import COLOURS, axes, literal
from maxmetro.plots.trajectories import lengths

__all__ = ["loaded_trains", "surface"]


def loaded_trains(run: Run, start_s: float, end_s: float, ax: Axes | None = None) -> Axes:
    """Each train's path, coloured by its load. Branches are drawn one above the other."""
    if not start_s < end_s:
        raise InputError(f"end_s ({end_s:g}) must be after start_s ({start_s:g}).")
    track, missions = run.timetable.track, run.timetable.missions
    blocks = np.array(list(dict.fromkeys(block for each in missions for block in each.blocks)))
    length = lengths(track)[blocks]
    ends = length.cumsum()
    times_h = np.dstack([run.enter_s, run.reach_s, run.leave_s])[:, blocks] / 3600
    places = np.broadcast_to(np.column_stack([ends - length, ends, ends]), times_h.shape)
    carried = (run.load - run.boarding + run.alighting)[:, blocks]
    shown = (times_h[..., 2] >= start_s / 3600) & (times_h[..., 0] <= end_s / 3600)
    most = run.train.capacity if np.isfinite(run.train.capacity) else max(np.nanmax(run.load), 1)
    steps = colormaps["viridis_r"].resampled(6)  # easier to read off than a smooth scale
    paths = list(np.stack([times_h, places], axis=-1)[shown])
    lines = LineCollection(paths, array=carried[shown], cmap=steps, clim=(0, most), lw=1.3)
    lines.set_antialiased(False)  # smoothing so many strokes would triple the size of the picture
    ax = axes(ax, 7.8)
    ax.figure.colorbar(ax.add_collection(lines), ax=ax, label="load (passengers)", aspect=40)
    ticks: dict[float, str] = {}
    for block, end in zip(blocks, ends, strict=True):
        if track.station[block] and end - max(ticks, default=-np.inf) > ends[-1] / 64:
            ticks[end] = literal(track.station[block])
    StationNames(ax, "left", ticks, size_pt=7, ticks=True)
    ax.set(xlim=(start_s / 3600, end_s / 3600), ylim=(0, ends[-1]), xlabel="time of day")
    for top in ends[np.isin(blocks, [each.blocks[-1] for each in missions])][:-1]:
        ax.axhline(top, color=COLOURS["all-stop"], lw=0.6)  # or two branches read as one line
    ax.grid(False)
    clock_ticks(ax, 6)
    return ax


def surface(
    minutes: pd.Series, label: str, ax: Axes | None = None, *, limit_in_s: bool = False
) -> Axes:
    """One column of `crowded13.grid`, over the frequency and the limit on the exchange time.

    The limit is drawn in minutes, or with `limit_in_s` in seconds.
    """
    ax, cells = axes(ax), minutes.unstack()
    unit, unit_s = ("s", 1) if limit_in_s else ("min", 60)
    grid = cells.index, cells.columns / unit_s, cells.to_numpy().T
    # Levels at quantiles show the shallow valley as well as the steep side.
    levels = np.unique(np.quantile(grid[2], [0.05, 0.25, 0.5, 0.75, 0.9]).round(1))
    ax.figure.colorbar(ax.pcolormesh(*grid, cmap="viridis"), ax=ax)
    ax.clabel(ax.contour(*grid, levels=levels, colors="white", linewidths=0.6), fontsize=8)
    ax.set_title(label)  # beside the colour bar it would read as the next panel's axis
    ax.set(xlabel="planned frequency (trains/h)", ylabel=f"limit on the exchange ({unit})")
    ax.grid(False)
    return ax


def clock_ticks(ax: Axes, most_ticks: int) -> None:
    """Write an x axis in hours as times of day."""
    ax.xaxis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2.5, 5, 10]))
    written = FuncFormatter(lambda hour, _: "{}:{:02}".format(*divmod(round(60 * hour), 60)))
    ax.xaxis.set_major_formatter(written)


def __getattr__(name: str) -> Any:
    """`six_indicators` is about line 13 alone, but was released under this module's name."""
    if name != "six_indicators":
        raise AttributeError(name)
    from maxmetro.studies.crowded_plots import six_indicators

    return six_indicators
