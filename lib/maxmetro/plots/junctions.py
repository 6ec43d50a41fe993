"""Pictures of a line with a junction."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from maxmetro.errors import InputError
from maxmetro.junction import Run
from maxmetro.model.junction import Junction
from maxmetro.plots.branches import branch_map
from maxmetro.plots.style import COLOURS, SERIES, axes, literal
from maxmetro.plots.trajectories import lengths, mark_holds

_PART_COLOURS = (COLOURS["all-stop"], COLOURS["A"], COLOURS["B"])
_NAME_COLOURS = ("black", COLOURS["A"], "#9A6A00")  # the orange, dark enough to read
_CATEGORY_COLOURS = (*SERIES, COLOURS["A"], COLOURS["B"], COLOURS["faint"], "#332288", "#222222")


def junction_map(line: Junction, ax: Axes | None = None) -> Axes:
    """The stations of the trunk and the two branches, as `strip_map` draws them."""
    return branch_map(line, ax)


def by_pair(
    rows: pd.DataFrame,
    column: str = "frequency_per_h",
    label: str = "frequency on the trunk (trains/h)",
    ax: Axes | None = None,
    order: Sequence[str] | None = None,
    colours: Sequence[str] = _CATEGORY_COLOURS,
) -> Axes:
    """A column of a junction's diagram over fleet and imbalance: numbers shaded, words keyed."""
    ax = axes(ax, 4.2)
    numeric = pd.api.types.is_numeric_dtype(rows[column])
    words = [] if numeric else list(order or sorted(set(rows[column])))
    values = rows[column] if numeric else rows[column].map(words.index)
    cells = rows.assign(value=values).pivot(index="imbalance", columns="trains", values="value")
    grid = cells.columns, cells.index, cells.to_numpy(float)
    if numeric:
        ax.figure.colorbar(ax.pcolormesh(*grid, cmap="viridis"), ax=ax, label=label)
    else:
        colours = colours[: len(words)]
        ax.pcolormesh(*grid, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(words) - 0.5)
        keys = [Patch(color=c, label=literal(w, 50)) for c, w in zip(colours, words, strict=True)]
        ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
    ax.set(xlabel="fleet size $m$ (trains)", ylabel=r"imbalance $\Delta m$ (trains)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.grid(False)
    return ax


def junction_time_space(
    run: Run, start_s: float, minutes: float = 30, trunk_blocks: int = 8, ax: Axes | None = None
) -> Axes:
    """Both branches up to the merge, drawn on one scale, and then the first blocks of the trunk.

    A train has the colour of the branch that it came from. A thick stroke is a hold.
    """
    line, (trunk, *branches) = run.junction, run.junction.parts
    if not run.deadlocked and run.merges_s[-1] < start_s + 60 * minutes:
        raise InputError("The run ends before the picture does. Simulate more departures.")
    ax, length = axes(ax, 4.6), lengths(line.track)
    shown = trunk[:trunk_blocks]
    on_trunk = length[shown].cumsum()
    for part, blocks in enumerate(branches, start=1):
        ends = length[blocks].cumsum() - length[blocks].sum()
        label = literal(line.part_names[part])
        _draw_passages(ax, run, blocks, ends, start_s, _PART_COLOURS[part], label)
    came_from = np.append([0] * int(run.occupied[0]), run.merge_order)
    ahead = run.occupied[shown].cumsum() - run.occupied[0]  # trains that start further along
    for block, end, offset in zip(shown, on_trunk, ahead, strict=True):
        parts = np.append([0] * offset, came_from).astype(int)
        colours = [_PART_COLOURS[part] for part in parts]
        _draw_passages(ax, run, range(block, block + 1), np.array([end]), start_s, colours)

    depth = max(length[blocks].sum() for blocks in branches) / 2  # the way in
    for part, blocks in enumerate(branches, start=1):
        ticks = dict(zip(length[blocks].cumsum() - length[blocks].sum(), blocks, strict=True))
        ticks |= dict(zip(on_trunk, shown, strict=True)) if part == 1 else {}
        named = {0.0: "merge"}
        for position, block in sorted(ticks.items(), key=lambda tick: abs(tick[0])):
            has_room = min(abs(position - other) for other in named) > (depth + on_trunk[-1]) / 18
            if line.track.station[block] and has_room and position >= -depth:
                named[position] = literal(line.track.station[block])
        side = ax if part == 1 else ax.secondary_yaxis("right")
        side.set_yticks(list(named), list(named.values()), fontsize=8)
        for position, name in zip(named, side.get_yticklabels(), strict=True):
            name.set_color(_NAME_COLOURS[part] if position < 0 else "black")
    ax.grid(axis="y", visible=False)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.axhline(0, color="#666666", lw=0.8)
    ax.set(xlim=(0, minutes), ylim=(-depth, on_trunk[-1]), xlabel="time (min)")
    keys = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    ax.legend(
        keys.values(),
        keys,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        borderaxespad=0.1,
        fontsize=8,
    )
    return ax


def _draw_passages(
    ax: Axes, run: Run, blocks: range, ends: Any, start_s: float, colour: Any, label: str = ""
) -> None:
    enter, reach, ready, leave = (
        (times_s[:, blocks.start : blocks.stop] - start_s) / 60
        for times_s in (run.enter_s, run.reach_s, run.ready_s, run.departures_s)
    )
    starts = ends - lengths(run.junction.track)[blocks]
    places = np.broadcast_to(np.stack([starts, ends, ends], axis=-1), (*enter.shape, 3))
    paths = np.stack([np.stack([enter, reach, leave], axis=-1), places], axis=-1).reshape(-1, 3, 2)
    late = (leave > 0).ravel()
    colours = colour if isinstance(colour, str) else [colour[k] for k in np.flatnonzero(late)]
    ax.add_collection(LineCollection(list(paths[late]), colors=colours, lw=1.1, label=label))
    mark_holds(ax, ready, leave, ends)
