"""Maps of a line: as a ring of blocks, and as a strip of stations."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.loop.placement import placement
from maxmetro.model.fleet import general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.plots.branches import branch_map
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import COLOURS, axes, literal, service_colour, stopping_service


def on_ring(line: Line, blocks_travelled: ArrayLike, radius: ArrayLike = 1.0) -> Floats:
    """x and y of a point some blocks clockwise from the terminus, which is at the top."""
    angle = 2 * np.pi * np.asarray(blocks_travelled) / line.blocks
    return np.asarray([np.sin(angle), np.cos(angle)] * np.asarray(radius))


def name_ring(ax: Axes, line: Line, radius: float) -> None:
    """Write the stations' names round a ring, and clear the frame."""
    for block in np.flatnonzero(line.is_platform).tolist():
        x, y = on_ring(line, block + 1, radius)
        only = stopping_service(line, block)
        side = "center" if abs(x) < 0.3 else "left" if x > 0 else "right"
        name = literal(line.station[block]) + (f"\n({only} only)" if only else "")
        height = "center" if abs(x) >= 0.3 else "bottom" if y > 0 else "top"
        ax.text(x, y, name, ha=side, va=height, fontsize=9)
    ax.set(xlim=(-1.75, 1.75), ylim=(-1.4, 1.4), aspect="equal")
    ax.set_axis_off()


def ring(
    line: Line,
    occupied: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    train_blocks: float = 0.62,
) -> Axes:
    """A small line as a ring of numbered blocks, with a train wherever `occupied` has a 1.

    A train is a straight arrow, `train_blocks` long. Shorten it on a ring of very few blocks.
    """
    ax = axes(ax, 3.6)
    ax.plot(*on_ring(line, np.linspace(0, line.blocks, 200)), color=COLOURS["faint"], lw=3)
    for block in range(line.blocks):
        x, y = on_ring(line, block + 0.5, 0.82)
        ax.text(x, y, str(block + 1), ha="center", va="center", fontsize=9, color="#555555")
        if line.station[block]:
            colour = service_colour(stopping_service(line, block))
            ax.plot(*on_ring(line, block + 1), marker="s", markersize=10, color=colour)
        else:
            ax.plot(*on_ring(line, [block + 1] * 2, [0.94, 1.06]), color="#555555", lw=1)
    if occupied is not None:
        for block in np.flatnonzero(placement(line, occupied=occupied)).tolist():
            tail, head = on_ring(line, block + 0.51 + train_blocks * np.array([-0.5, 0.5])).T
            arrow = {"width": 6, "headwidth": 10, "headlength": 7, "color": COLOURS["skip-stop"]}
            ax.annotate("", tuple(head), tuple(tail), arrowprops=arrow)
    name_ring(ax, line, 1.13)
    return ax


def strip_map(line: Line | Junction, ax: Axes | None = None) -> Axes:
    """The stations in a row, with the service that stops at each on the way out and back.

    With branches, it draws a line for each service instead.
    """
    line = general(line)
    if line.branches:
        return branch_map(line, ax)
    if not line.stations:
        raise InputError(f"{line.name} names no station, so it has no map.")
    ax = axes(ax, 1.5 + 0.05 * min(max(map(len, line.stations)), 45))
    order, seen = line.stations, set()
    for block in np.roll(np.arange(line.blocks), 1).tolist():
        if name := line.station[block]:
            x, y, only = order.index(name), int(name not in seen), stopping_service(line, block)
            seen.add(name)
            ax.plot(x, y, marker="o", markersize=13 if only else 7, color=service_colour(only))
            ink = "black" if only == "B" else "white"
            ax.text(x, y, only, color=ink, ha="center", va="center_baseline", fontsize=8)
    ax.hlines([0, 1], 0, len(seen) - 1, color=COLOURS["faint"], lw=3, zorder=0)
    names: dict[float, str] = dict(enumerate(map(literal, order)))
    size_pt, slant_deg = min(8, 330 / len(names)), 55 if len(names) < 35 else 80
    StationNames(ax, "bottom", names, size_pt=size_pt, slant_deg=slant_deg)
    ax.set_yticks([0, 1], ["← back", "out →"])
    ax.set(ylim=(-0.5, 1.5), xlim=(-0.6, len(names) - 0.4), frame_on=False)
    ax.tick_params(length=0)
    ax.grid(False)
    return ax
