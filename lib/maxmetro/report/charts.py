"""The charts that only a report has."""

from collections.abc import Mapping
from math import ceil, inf
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.plots import strip_map
from maxmetro.plots.style import COLOURS, literal, subplots
from maxmetro.report.growth import MORE_TRAINS, Growth


def fleets_that_matter(growth: Growth) -> range:
    """Those round the report's fleet, today's, and any that it says are needed."""
    operation = growth.operation
    line, useful = operation.inputs.line, int(operation.fullest["trains"])
    named = [operation.trains, growth.trains_for_target, growth.trains_for_comfort]
    fleets = [*filter(None, named), line.today.trains if line.today else useful]
    fleets += [useful] * (useful <= 1.5 * max(fleets))
    room = max(MORE_TRAINS + 1, ceil(0.25 * max(fleets)))
    return range(max(min(fleets) - room, 1), min(max(fleets) + room + 1, line.blocks))


def by_fleet(growth: Growth) -> Axes:
    operation, fleets = growth.operation, fleets_that_matter(growth)
    ax: Axes = subplots(height_in=3.4)
    per_h = operation.rows["frequency_per_h"].to_numpy()[fleets.start - 1 : fleets.stop - 1]
    colour = COLOURS["skip-stop" if operation.all_stop else "all-stop"]
    label = "the model" + ", skip-stop" * bool(operation.all_stop)
    ax.plot(fleets, per_h, marker="." * (len(fleets) < 60), color=colour, label=label)
    if operation.all_stop is not None:
        before_per_h = [operation.all_stop.frequency_per_h(trains) for trains in fleets]
        ax.plot(
            fleets, before_per_h, color=COLOURS["all-stop"], lw=1.2, label="the model, all-stop"
        )
    if growth.keeps_margin:
        ax.plot(
            fleets, per_h / growth.stretch, "--", color=colour, lw=1.2, label="with today's margin"
        )
    own = operation.trains, operation.row["frequency_per_h"]
    ax.plot(*own, "o", color=COLOURS["highlight"], clip_on=False, label="this report's fleet")
    if today := operation.inputs.line.today:
        at = today.trains, SECONDS_PER_HOUR / today.headway_s
        ax.plot(*at, "s", color=COLOURS["A"], mfc="none", mew=1.6, ms=9, label="today")
    if growth.target_s is not None:
        label = f"target, {growth.target_s:g} s"
        ax.axhline(SECONDS_PER_HOUR / growth.target_s, color=COLOURS["B"], ls=":", label=label)
    top_per_h = 1.12 * ax.get_ylim()[1]
    least, most = growth.capacity.ends
    if round(least.per_h) < round(most.per_h) and least.per_h < top_per_h:
        ax.axhspan(
            least.per_h, most.per_h, color="#EBEBEB", zorder=0, label="range of the capacity"
        )
    ax.set(xlabel="trains in service", ylabel="trains an hour", ylim=(0, top_per_h))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="lower right", ncols=2)
    return ax


def services(line: Line) -> Axes:
    """The map, without the room for branches if the services only turn back at different places."""
    ax = strip_map(line)
    if ax.dataLim.height < 0.5:
        ax.set_ylim(-2.2, 0.7)
        cast(Figure, ax.figure).set_figheight(2.4)
    return ax


def by_case(summaries: Mapping[str, Mapping[str, Any]]) -> Any:
    """Each case's frequency and mean trip, with a tick where all-stop would be."""
    cases, rows = list(summaries.values()), np.arange(len(summaries))
    panels = [("trains an hour, in the model", "frequency_per_h", "frequency_per_h", 1)]
    if any("least_travel_s" in case for case in cases):
        panels.append(("mean trip (min)", "least_travel_s", "greatest_travel_s", 60))
    axs = subplots(1, len(panels), 1.4 + 0.32 * len(rows), sharey=True, squeeze=False)[0]
    for ax, (label, low, high, unit) in zip(axs, panels, strict=True):
        least, most, before_least, before_most = (
            np.array([case.get(key, inf) / unit for case in cases])
            for key in (low, high, f"all_stop_{low}", f"all_stop_{high}")
        )
        known, skips = np.isfinite(most), np.isfinite(before_most)
        colours = np.where(skips, COLOURS["skip-stop"], COLOURS["faint"])[known].tolist()
        ax.barh(rows[known], most[known], 0.6, color=colours, alpha=0.45)
        ax.barh(rows[known], least[known], 0.6, color=colours)
        if skips.any():
            ticks = np.append(before_least[skips], before_most[skips]), np.tile(rows[skips], 2)
            ax.plot(*ticks, "|", color="black", ms=17, mew=2, label="all-stop, same fleet")
        ax.set_xlabel(label)
        ax.grid(axis="y", visible=False)
    if len(todays := {case.get("today_headway_s") for case in cases}) == 1 and None not in todays:
        axs[0].axvline(
            SECONDS_PER_HOUR / cases[0]["today_headway_s"],
            color=COLOURS["A"],
            ls="--",
            label="today",
        )
    axs[0].set_yticks(rows, [literal(label, 40) for label in summaries])
    axs[0].invert_yaxis()
    handles, labels = axs[0].get_legend_handles_labels()
    if handles:
        axs[0].figure.legend(handles, labels, loc="outside upper right", ncols=2)
    return axs
