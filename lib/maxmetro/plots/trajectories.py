"""Where the trains of a run are, and where they wait."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.loop.simulation import Run
from maxmetro.model.line import Line
from maxmetro.plots.style import COLOURS, axes, literal, service_colour, stopping_service

NOTICEABLE_S = 0.5


def time_space(
    run: Run, minutes: float = 30, last_block: int | None = None, ax: Axes | None = None
) -> Axes:
    """The last `minutes` of a run, from the terminus to the end of `last_block` (from 0).

    A thick stroke is a train held at a signal or a platform by the train ahead.
    """
    line, laps = run.line, run.laps
    end_s = laps.enter_s[-1, 0]
    start_s = end_s - 60 * minutes
    if start_s < 0:
        raise InputError(f"The run is shorter than {minutes:g} minutes. Simulate more departures.")
    ax = axes(ax, 4.6)
    position = _positions(line)
    shown = laps.leave_s[:, -1] > start_s
    enter, reach, ready, leave = (
        (times_s[shown] - start_s) / 60
        for times_s in (laps.enter_s, laps.reach_s, laps.ready_s, laps.leave_s)
    )
    times = np.column_stack([enter[:, 0], np.dstack([reach, leave]).reshape(len(enter), -1)])
    places = np.broadcast_to(np.concatenate([[0], position.repeat(2)]), times.shape)
    names = np.array(list(line.sequence))[laps.service[shown]]
    if not line.is_skippable.any():
        names = np.full(len(names), "all-stop")
    for name in np.unique(names):
        paths = list(np.dstack([times, places])[names == name])
        label = name if name == "all-stop" else f"service {name}"
        ax.add_collection(LineCollection(paths, color=service_colour(name), lw=1.1, label=label))
    mark_holds(ax, ready, leave, position)

    last = line.blocks - 1 if last_block is None else last_block
    _name_platforms(ax, line, last)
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


def _positions(line: Line) -> Floats:
    return np.cumsum(lengths(line))


def _name_platforms(ax: Axes, line: Line, last: int) -> None:
    position = _positions(line)
    ticks = {0.0: (line.station[-1], stopping_service(line, -1))} if line.station[-1] else {}
    for block in np.flatnonzero(line.is_platform[: last + 1]).tolist():
        if position[block] - max(ticks, default=-np.inf) > position[last] / 36:  # room for a name
            ticks[position[block]] = (line.station[block], stopping_service(line, block))
    labels = [literal(name) + f" ({only})" * bool(only) for name, only in ticks.values()]
    ax.set_yticks(list(ticks), labels, fontsize=8)
