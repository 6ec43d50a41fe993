"""Station names down the side of a plot, at a small part of the cost of matplotlib's ticks.

A tick is five artists, and the layout measures each of them several times. A slider's picture
would spend a third of its time on that.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform

_SIZE_PT, _TICK_PT, _PAD_PT = 8, 3.5, 3.5
_BASELINE_PT = 3  # under the tick, so that a capital is centred on it


class StationNames(Artist):
    """Ticks and names at some heights of `ax`. A name is black unless `colours` has its height.

    Pass a user's names through `literal`, as for any other text.
    """

    zorder = 0.5  # under the data, as a grid is

    def __init__(
        self,
        ax: Axes,
        names: Mapping[float, str],
        *,
        colours: Mapping[float, str] | None = None,
        on_right: bool = False,
        grid: bool = False,
    ) -> None:
        super().__init__()
        self.names = {at: " ".join(name.split()) for at, name in names.items() if name.strip()}
        self._ax, self._colours, self._on_right, self._grid = ax, colours or {}, on_right, grid
        self.set_clip_on(False)
        ax.set_yticks([])
        ax.add_artist(self)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        box, point = self._ax.bbox, self._ax.figure.dpi / 72
        widest_pt = max((_outline(name)[1] for name in self.names.values()), default=0)
        reach = (_TICK_PT + _PAD_PT + widest_pt) * point
        sides = (box.x1, box.x1 + reach) if self._on_right else (box.x0 - reach, box.x0)
        overhang = _SIZE_PT * point / 2
        return Bbox([[sides[0], box.y0 - overhang], [sides[1], box.y1 + overhang]])

    def draw(self, renderer: Any) -> None:
        box, point, pen = self._ax.bbox, renderer.points_to_pixels(1), renderer.new_gc()
        edge, outward = (box.x1, point) if self._on_right else (box.x0, -point)

        def stroke(start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
            pen.set_foreground(colour)
            renderer.draw_path(pen, Path(np.array([start, end])), IdentityTransform())

        no_edge = renderer.new_gc()
        no_edge.set_linewidth(0)
        no_edge.set_snap(False)
        pen.set_linewidth(0.8)
        if self._on_right:
            stroke((edge, box.y0), (edge, box.y1), "black")
        for height, name in self.names.items():
            y = self._ax.transData.transform((0, height))[1]
            if not box.y0 - 1 <= y <= box.y1 + 1:
                continue
            if self._grid:
                stroke((box.x0, y), (box.x1, y), mpl.rcParams["grid.color"])
            stroke((edge, y), (edge + _TICK_PT * outward, y), "black")
            shape, width_pt = _outline(name)
            x = edge + outward * (_TICK_PT + _PAD_PT + (0 if self._on_right else width_pt))
            place = Affine2D().scale(point).translate(round(x), round(y - _BASELINE_PT * point))
            renderer.draw_path(no_edge, shape, place, to_rgba(self._colours.get(height, "black")))
        no_edge.restore()
        pen.restore()


@lru_cache(maxsize=1024)
def _outline(name: str) -> tuple[Path, float]:
    """The shape of a name and its width, in points. Filling a shape is quicker than typesetting."""
    shape = TextPath((0, 0), name, size=_SIZE_PT, usetex=False)
    return shape, float(np.asarray(shape.vertices)[:, 0].max(initial=0))
