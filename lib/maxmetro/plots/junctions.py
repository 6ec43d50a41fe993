"""Pictures of a line with a junction."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from maxmetro.arrays import Floats, Ints
from maxmetro.checks import check_count, check_number
from maxmetro.errors import InputError
from maxmetro.junction import Run
from maxmetro.model.junction import Junction
from maxmetro.plots.branches import branch_map
from maxmetro.plots.station_names import StationNames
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
    numeric = pd.api.types.is_numeric_dtype(rows[column])
    words = [] if numeric else list(order or sorted(set(rows[column])))
    if missing := [] if numeric else sorted(set(rows[column]) - set(words)):
        raise InputError(f"order must list every word in {column}, and lacks {missing[0]!r}.")
    if len(words) > len(colours):
        raise InputError(
            f"{column} has {len(words)} words to key, and only {len(colours)} colours."
        )
    ax = axes(ax, 4.2)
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
    check_number("minutes", minutes)
    check_count("trunk_blocks", trunk_blocks)
    line, (trunk, *branches) = run.junction, run.junction.parts
    if not run.deadlocked and run.merges_s[-1] < start_s + 60 * minutes:
        raise InputError("The run ends before the picture does. Simulate more departures.")
    ax, length = axes(ax, 4.6), lengths(line.track)
    shown = trunk[:trunk_blocks]
    on_trunk = length[shown].cumsum()
    ends = np.full(line.blocks, np.nan)  # NaN for the blocks that are not drawn
    ends[shown] = on_trunk
    for blocks in branches:
        ends[blocks] = length[blocks].cumsum() - length[blocks].sum()
    _draw_passages(ax, run, ends, start_s, minutes)

    depth = max(length[blocks].sum() for blocks in branches) / 2  # the way in
    for part, blocks in enumerate(branches, start=1):
        ticks = dict(zip(ends[blocks], blocks, strict=True))
        ticks |= dict(zip(on_trunk, shown, strict=True)) if part == 1 else {}
        named = {0.0: "merge"}
        for position, block in sorted(ticks.items(), key=lambda tick: abs(tick[0])):
            has_room = min(abs(position - other) for other in named) > (depth + on_trunk[-1]) / 18
            if line.track.station[block] and has_room and position >= -depth:
                named[position] = literal(line.track.station[block])
        on_branch = {position: _NAME_COLOURS[part] for position in named if position < 0}
        StationNames(ax, "left" if part == 1 else "right", named, colours=on_branch, ticks=True)
    ax.spines["right"].set_visible(True)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.axhline(0, color="#666666", lw=0.8)
    ax.set(xlim=(0, minutes), ylim=(-depth, on_trunk[-1]), xlabel="time (min)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0.1, fontsize=8)
    return ax


def _draw_passages(ax: Axes, run: Run, ends: Floats, start_s: float, minutes: float) -> None:
    times_s = run.enter_s, run.reach_s, run.ready_s, run.departures_s
    shown = (times_s[-1] > start_s) & (times_s[0] < start_s + 60 * minutes) & np.isfinite(ends)
    enter, reach, ready, leave = ((each_s[shown] - start_s) / 60 for each_s in times_s)
    block, came_from = np.nonzero(shown)[1], _came_from(run)[shown]
    end, length = ends[block], lengths(run.junction.track)[block]
    times = np.column_stack([enter, reach, leave, np.nan * leave])  # NaN lifts the pen
    places = np.column_stack([end - length, end, end, end])
    for part, colour in enumerate(_PART_COLOURS):
        own, label = came_from == part, literal(run.junction.part_names[part]) if part else ""
        ax.plot(times[own].ravel(), places[own].ravel(), color=colour, lw=1.1, label=label)
    mark_holds(ax, ready, leave, end)


def _came_from(run: Run) -> Ints:
    """For each passage, the branch that its train was last on, or 0 if it started on the trunk."""
    trunk, first, second = run.junction.parts
    parts = np.zeros(run.enter_s.shape, np.int64)
    parts[:, first], parts[:, second] = 1, 2
    for block, ahead in zip(trunk, run.occupied[trunk].cumsum(), strict=True):
        order = run.merge_order[: len(parts) - ahead]
        parts[ahead : ahead + len(order), block] = order
    return parts
