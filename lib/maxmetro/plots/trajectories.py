"""Where the trains of a run are, and where they wait."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from maxmetro import traffic
from maxmetro.arrays import Floats
from maxmetro.checks import check_count, check_number
from maxmetro.errors import InputError
from maxmetro.loop.simulation import Run
from maxmetro.model.line import Line
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import COLOURS, axes, literal, service_colour, stopping_service

NOTICEABLE_S = 0.5


def time_space(
    run: Run | traffic.Run,
    minutes: float = 30,
    last_block: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The last `minutes` of a run, from the terminus to the end of `last_block` (from 0).

    A thick stroke is a train held at a signal or a platform by the train ahead. Branches are
    shaded, one above the other, so a train's line jumps over those that it does not take.
    """
    line = run.line
    check_number("minutes", minutes)
    if last_block is not None:
        check_count("last_block", last_block, -line.blocks, line.blocks - 1)
    if isinstance(run, Run):
        laps = run.laps
        end_s, turn = laps.enter_s[-1, 0], laps.service[:, None]
        times_s = laps.enter_s, laps.reach_s, laps.ready_s, laps.leave_s
    else:
        end_s, turn = run.entries_s.max(initial=0), np.nan_to_num(run.turn).astype(np.int64)
        times_s = run.enter_s, run.reach_s, run.ready_s, run.departures_s
    start_s = end_s - 60 * minutes
    if start_s < 0:
        raise InputError(f"The run is shorter than {minutes:g} minutes. Simulate more departures.")
    ax, position = axes(ax, 5.6 if line.branches else 4.6), lengths(line).cumsum()
    shown = (times_s[-1] > start_s) & (times_s[0] < end_s)
    enter, reach, ready, leave = (
        np.where(shown, each_s - start_s, np.nan) / 60 for each_s in times_s
    )
    times = np.dstack([enter, reach, leave, np.nan * leave])  # NaN lifts the pen
    places = np.broadcast_to(np.dstack([position - lengths(line), *[position] * 3]), times.shape)
    names = np.resize(line.service_names(), len(line.sequence))
    for name in dict.fromkeys(sorted(names.tolist())):
        own, letter = shown & (names[turn] == name), line.sequence[names.tolist().index(name)]
        label = f"service {name}" if name == letter else literal(name)
        colour = service_colour(name if name == "all-stop" else letter)
        ax.plot(times[own].ravel(), places[own].ravel(), color=colour, lw=1.1, label=label)
    for branch in line.branches:
        ends = position[branch.blocks.start - 1], position[branch.blocks[-1]]
        ax.axhspan(*ends, color=service_colour(branch.letters), alpha=0.09, lw=0)
    mark_holds(ax, ready, leave, position)

    last = line.blocks - 1 if last_block is None else last_block % line.blocks
    _name_platforms(ax, line, position, last)
    ax.set(xlim=(0, minutes), ylim=(0, 1.015 * position[last]), xlabel="time (min)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.1)
    return ax


def held(run: Run, ax: Axes | None = None) -> Axes:
    """The mean wait for the signal at the end of each block, over the second half of a run."""
    ax = axes(ax, 2.4)
    held_s = run.laps.held_s
    mean_s = held_s[len(held_s) // 2 :].mean(axis=0)
    ax.bar(np.arange(1, run.line.blocks + 1), mean_s, width=0.9, color=COLOURS["highlight"])
    ax.set(xlabel="block, round the whole loop", ylabel="held (s a train)")
    ax.set(xlim=(0.5, run.line.blocks + 0.5), ylim=(0, 1.3 * max(mean_s.max(), 5)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    longest = f"longest: {run.line.place(int(mean_s.round(6).argmax()))}"
    remark = literal(longest, 70) if mean_s.max() > NOTICEABLE_S else "no train is held"
    ax.text(0.99, 0.97, remark, transform=ax.transAxes, ha="right", va="top", fontsize=9)
    return ax


def mark_holds(ax: Axes, ready_min: Floats, leave_min: Floats, position: Floats) -> None:
    """A thick stroke wherever a train leaves later than it was ready."""
    waiting = 60 * (leave_min - ready_min) > NOTICEABLE_S
    at = np.broadcast_to(position, waiting.shape)[waiting]
    strokes = np.column_stack([ready_min[waiting], at, leave_min[waiting], at]).reshape(-1, 2, 2)
    ax.add_collection(LineCollection(list(strokes), color=COLOURS["highlight"], lw=4, label="held"))


def lengths(line: Line) -> Floats:
    """Each block's length: in metres if they are known, or else 1."""
    return np.ones(line.blocks) if line.length_m is None else line.length_m


def _name_platforms(ax: Axes, line: Line, position: Floats, last: int) -> None:
    ticks = {0.0: (line.station[-1], stopping_service(line, -1))} if line.station[-1] else {}
    for block in np.flatnonzero(line.is_platform[: last + 1]).tolist():
        if position[block] - max(ticks, default=-np.inf) > position[last] / 36:  # room for a name
            ticks[position[block]] = (line.station[block], stopping_service(line, block))
    names = {at: literal(name) + f" ({only})" * bool(only) for at, (name, only) in ticks.items()}
    StationNames(ax, "left", names, ticks=True, grid=mpl.rcParams["axes.grid"])
