"""Fundamental diagrams."""

from collections.abc import Mapping
from itertools import cycle, pairwise
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from maxmetro.errors import InputError
from maxmetro.model.terms import CAPACITY, CONGESTION, FREE_FLOW, SECONDS_PER_HOUR
from maxmetro.plots.style import COLOURS, SERIES, axes
from maxmetro.traffic.diagram import Diagram
from maxmetro.traffic.diagram import diagram as exact_diagram
from maxmetro.traffic.envelope import Envelope
from maxmetro.traffic.split_diagram import SplitDiagram

_LABELS = {"frequency": "frequency (trains/h)", "headway": "headway (s)"}


def curve(
    envelope: Envelope,
    ax: Axes | None = None,
    quantity: Literal["frequency", "headway"] = "frequency",
    **style: Any,
) -> Axes:
    """One curve against the fleet size, through its exact corners. `style` goes to `ax.plot`."""
    if quantity not in _LABELS:
        raise InputError(f"quantity must be 'frequency' or 'headway', not {quantity!r}.")
    ax = axes(ax)
    blocks = envelope.blocks
    if quantity == "frequency":
        trains = envelope.outline
        values = envelope.frequency_per_h(trains)
    else:
        trains = np.union1d(np.linspace(1, blocks - 1, 600), envelope.corners)
        trains = trains[envelope.frequency_per_h(trains) > 0]
        values = SECONDS_PER_HOUR / envelope.frequency_per_h(trains)
    style.setdefault("color", COLOURS["skip-stop"])
    ax.plot(trains, values, **style)
    ax.set(xlabel="fleet size $m$ (trains)", ylabel=_LABELS[quantity], xlim=(0, blocks))
    ax.set_ylim(0, 1.15 * max(np.max(line.get_ydata(), initial=1) for line in ax.lines))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return ax


def marks(fleets: Mapping[str, float], ax: Axes) -> Axes:
    """Dotted lines at some fleet sizes, named along the top."""
    for trains in fleets.values():
        ax.axvline(trains, color="#666666", linestyle=":", linewidth=1)
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(fleets.values()), list(fleets))
    top.spines["top"].set_visible(False)
    return ax


def diagram(
    result: Diagram | SplitDiagram,
    ax: Axes | None = None,
    all_stop: Diagram | SplitDiagram | None = None,
) -> Axes:
    """A line's frequency with its phases named, beside all-stop if the line skips.

    For a diagram with a demand, pass the `all_stop` diagram under the same demand.
    """
    line = result.line
    ax = axes(ax)
    if isinstance(result, SplitDiagram):
        return _by_fleet(result, ax, all_stop)
    if line.is_skippable.any():
        if all_stop is None and not result.has_demand:
            all_stop = exact_diagram(line.all_stop())
        if isinstance(all_stop, Diagram):
            curve(all_stop.even, ax, color=COLOURS["all-stop"], label="all-stop")
        period = len(result.envelopes)
        # These curves nearly coincide, so dashes of the same colour would not show.
        others = cycle(colour for colour in SERIES if colour != COLOURS["skip-stop"])
        for remainder, envelope in enumerate(result.envelopes):
            fleets = ("even $m$", "odd $m$")[remainder] if period == 2 else f"remainder {remainder}"
            style: dict[str, Any] = (
                {"color": next(others), "dashes": (2, 2 + remainder)} if remainder else {}
            )
            curve(envelope, ax, label=f"skip-stop, {fleets}", **style)
    else:
        curve(result.even, ax, color=COLOURS["all-stop"], label="all-stop")
    first = result.envelopes[0]
    ends = pairwise([0, first.capacity_onset, first.congestion_onset, line.blocks])
    for phase, (start, end) in zip((FREE_FLOW, CAPACITY, CONGESTION), ends, strict=True):
        if phase == CAPACITY:
            ax.axvspan(start, end, color="#F1F1F1", zorder=0)
        has_room = end - start > 0.13 * line.blocks
        middle, where = (start + end) / 2, ax.get_xaxis_transform()
        is_band = phase == CAPACITY and end > start
        if (has_room or is_band) and first.frequency_per_h(middle) > 0:
            height, turn = (0.98, 0) if has_room else (0.6, 90)
            ax.text(middle, height, phase, transform=where, ha="center", va="top", rotation=turn)
    ax.legend(loc="lower center")
    return ax


def _by_fleet(result: SplitDiagram, ax: Axes, all_stop: Diagram | SplitDiagram | None) -> Axes:
    """With branches there is a value for each whole fleet, and no curve between them."""
    own = "skip-stop" if result.line.is_skippable.any() else "all-stop"
    for policy, each in {"all-stop": all_stop, own: result}.items():
        if each is not None:
            rows, marker = each.to_frame(), "." * (result.line.blocks < 60)
            ax.plot(
                rows["trains"],
                rows["frequency_per_h"],
                marker=marker,
                color=COLOURS[policy],
                label=policy,
            )
    ax.set(xlabel="fleet size $m$ (trains)", ylabel="frequency on the trunk (trains/h)")
    ax.set(xlim=(0, result.line.blocks), ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="lower center")
    return ax
