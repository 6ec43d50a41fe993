"""Pictures by origin and destination, and loads along the line."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from maxmetro.passengers import Indicators
from maxmetro.plots.style import COLOURS, axes, literal, subplots

_SAVED = "time saved by skip-stop (s)"
_MOST_NAMES = 60


def trip_map(gain_s: pd.DataFrame, limit_s: float, ax: Axes | None = None) -> Axes:
    """Seconds gained from each station (rows) to each other. Colours stop at ±`limit_s`."""
    ax = axes(ax, 6.2)
    image = _cells(ax, gain_s, -limit_s, limit_s, size_pt=min(8, 230 / len(gain_s)))
    ax.set_ylabel("origin")
    ax.figure.colorbar(image, ax=ax, label=_SAVED, extend="both", shrink=0.7)
    return ax


def trip_maps(tables: Mapping[str, pd.DataFrame], limit: float, label: str = _SAVED) -> Any:
    """Tables by trip side by side, on one scale up to `limit`. It is signed if any value is."""
    panels = subplots(1, len(tables), height_in=5.5, sharey=True, squeeze=False)[0]
    signed = any((table < 0).any(axis=None) for table in tables.values())
    for ax, (title, table) in zip(panels, tables.items(), strict=True):
        image = _cells(ax, table, -limit * signed, limit, size_pt=6.5)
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
    every = -(-len(rows) // _MOST_NAMES)
    names = [literal(name) for name in rows["station"][::every]]
    ax.set_xticks(np.arange(len(rows))[::every], names, rotation=90, size=7)
    ax.set(xlim=(0, len(rows)), ylim=(0, None), ylabel="passengers a train")
    ax.grid(axis="x", visible=False)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.1)
    return ax


def _from_terminus(result: Indicators) -> pd.DataFrame:
    rows = result.platforms
    return rows.iloc[
        np.roll(np.arange(len(rows)), int(result.line.is_platform[-1] and not result.line.branches))
    ]


def _cells(ax: Axes, table: pd.DataFrame, low: float, high: float, size_pt: float) -> AxesImage:
    shades = colormaps["PRGn" if low else "Blues"].with_extremes(bad=COLOURS["faint"])
    image = ax.imshow(table.clip(low, high), cmap=shades, vmin=low, vmax=high)
    every = -(-len(table) // _MOST_NAMES)
    for axis, names in ((ax.xaxis, table.columns), (ax.yaxis, table.index)):
        labels = [literal(name) for name in names[::every]]
        axis.set_ticks(range(0, len(names), every), labels, size=min(size_pt * every, 8))
    ax.tick_params(axis="x", rotation=90)
    ax.set_xlabel("destination")
    ax.grid(False)
    return image
