"""Trains going round a ring, as an animated PNG, which any browser plays."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from maxmetro.arrays import Bools, Floats
from maxmetro.loop.simulation import Run
from maxmetro.plots.lines import on_ring, ring
from maxmetro.plots.style import COLOURS, literal, subplots

_FRAME_MS = 80


def animated_rings(runs: Mapping[str, Run], seconds: float, frames: int = 100) -> bytes:
    """The last `seconds` of each run, side by side. A train is red while it is held."""
    panels = subplots(1, len(runs), height_in=2.5, squeeze=False)[0]
    figure, dots = panels[0].figure, []
    for ax, (title, run) in zip(panels, runs.items(), strict=True):
        ring(run.line, ax=ax).set_title(literal(title))
        dots.append(ax.scatter([], [], s=80, edgecolors="white", zorder=5, animated=True))
    figure.set_dpi(110)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    background, pictures = canvas.copy_from_bbox(figure.bbox), []
    for before_end_s in np.linspace(seconds, 0, frames, endpoint=False):
        canvas.restore_region(background)
        for ax, run, trains in zip(panels, runs.values(), dots, strict=True):
            along, is_held = _trains_at(run, run.laps.enter_s[-1, 0] - before_end_s)
            trains.set_offsets(on_ring(run.line, along).T)
            trains.set_facecolor(np.where(is_held, COLOURS["highlight"], COLOURS["skip-stop"]))
            ax.draw_artist(trains)
        pictures.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    palette = pictures[0].quantize(48, Image.Quantize.MAXCOVERAGE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    buffer = BytesIO()
    first.save(buffer, "PNG", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    return buffer.getvalue()


def _trains_at(run: Run, time_s: float) -> tuple[Floats, Bools]:
    """How many blocks round the ring each train is, and whether it is held."""
    laps = run.laps
    inside = (laps.enter_s <= time_s) & (time_s < laps.leave_s)
    crossed = (time_s - laps.enter_s[inside]) / (laps.reach_s - laps.enter_s)[inside]
    along: Floats = np.nonzero(inside)[1].astype(float) + np.minimum(crossed, 1.0)
    return along, time_s > laps.ready_s[inside]
