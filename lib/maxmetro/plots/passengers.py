"""Pictures by origin and destination, and loads along the line."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from maxmetro.errors import InputError
from maxmetro.model.line import Line
from maxmetro.passengers import Indicators
from maxmetro.plots.station_names import name_in_order
from maxmetro.plots.style import COLOURS, axes, literal, subplots

_SAVED = "time saved by skip-stop (s)"


def trip_map(
    gain_s: pd.DataFrame, limit_s: float, ax: Axes | None = None, *, line: Line | None = None
) -> Axes:
    """Seconds gained from each station (rows) to each other. Colours stop at ± `limit_s`.

    Given the `line`, a dot marks each station that some of its trains skip.
    """
    ax = axes(ax, 6.2)
    image = _cells(ax, gain_s, -limit_s, limit_s, 230 / len(gain_s), line)
    ax.set_ylabel("origin")
    bar = ax.figure.colorbar(image, ax=ax, label=_SAVED, extend="both", shrink=0.7)
    bar.locator = MaxNLocator(4, symmetric=True)
    return ax


def trip_maps(
    tables: Mapping[str, pd.DataFrame],
    limit: float,
    label: str = _SAVED,
    *,
    lines: Sequence[Line] = (),
) -> Any:
    """Tables by trip side by side, on one scale up to `limit`. It is signed if any value is.

    Given `lines`, one for each table, a dot marks each station that some trains skip.
    """
    if lines and len(lines) != len(tables):
        raise InputError(f"Give one line for each of the {len(tables)} tables, not {len(lines)}.")
    panels = subplots(1, len(tables), height_in=5.5, sharey=True, squeeze=False)[0]
    signed = any((table < 0).any(axis=None) for table in tables.values())
    for ax, (title, table), line in zip_longest(panels, tables.items(), lines):
        image = _cells(ax, table, -limit * signed, limit, min(6.5, 170 / len(table)), line)
        ax.set_title(literal(title))
    panels[0].set_ylabel("origin")
    ends = "both" if signed else "max"
    panels[0].figure.colorbar(
        image, ax=panels, label=label, location="top", extend=ends, shrink=0.5
    )
    return panels


def loads(
    result: Indicators, ax: Axes | None = None, column: str = "largest_load", scale: float = 1.0
) -> Axes:
    """A column of `result.platforms` round the loop, beside all-stop's and the capacities.

    `scale` multiplies it, for a timetable whose headway is longer than the model's.
    """
    policies = {
        "all-stop": result.all_stop,
        "skip-stop": result if result.all_stop is not result else None,
    }
    tables = {policy: _from_terminus(each) for policy, each in policies.items() if each}
    ax = axes(ax, 4.2)
    for policy, rows in tables.items():
        ax.stairs(scale * rows[column], color=COLOURS[policy], lw=1.5, baseline=None, label=policy)
    ax.axhline(result.comfort_capacity, color=COLOURS["highlight"], ls=":", lw=1, label="comfort")
    ax.axhline(result.crush_capacity, color=COLOURS["highlight"], ls="--", lw=1, label="crush")
    name_in_order(ax, "bottom", rows["station"], size_pt=7)
    ax.set(xlim=(-0.5, len(rows)), ylim=(0, None), ylabel="passengers a train")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.1)
    return ax


def _from_terminus(result: Indicators) -> pd.DataFrame:
    rows = result.platforms
    return rows.iloc[
        np.roll(np.arange(len(rows)), int(result.line.is_platform[-1] and not result.line.branches))
    ]


def _cells(
    ax: Axes, table: pd.DataFrame, low: float, high: float, size_pt: float, line: Line | None
) -> AxesImage:
    shades = colormaps["PRGn" if low else "Blues"].with_extremes(bad=COLOURS["faint"])
    values = table.to_numpy(float).clip(low, high)
    image = ax.imshow(values, cmap=shades, vmin=low, vmax=high, interpolation="nearest")
    name_in_order(ax, "bottom", table.columns, size_pt)
    name_in_order(ax, "left", table.index, size_pt)
    ax.set(xlabel="destination", frame_on=False)
    if line is not None and line.is_skippable.any():
        _mark_skipped(ax, table, line, size_pt)
    return image


def _mark_skipped(ax: Axes, table: pd.DataFrame, line: Line, size_pt: float) -> None:
    """A dot at the head of each skipped station's row, and at the foot of its column."""
    skipped = {line.station[block] for block in np.flatnonzero(line.is_skippable)}
    rows, columns = (np.flatnonzero(names.isin(skipped)) for names in table.axes)
    margin = max(1.0, len(table) / 40)
    left, foot = -0.5 - margin / 2, len(table) - 0.5 + margin / 2
    x, y = np.r_[[left] * len(rows), columns], np.r_[rows, [foot] * len(columns)]
    ax.plot(x, y, "o", markersize=min(4.5, 0.6 * size_pt), color=COLOURS["all-stop"])
    ax.set(xlim=(left - margin / 2, table.shape[1] - 0.5), ylim=(foot + margin / 2, -0.5))
    ax.set_xlabel("destination (● some trains skip it)")
