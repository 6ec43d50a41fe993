"""Dozens of stations' names along an axis, at a small part of the cost of tick labels."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, Bbox

from maxmetro.plots.style import literal

_MOST_NAMES = 60
_LARGEST_PT = 8.0
_GAP_PT = 3.0


def name_axis(ax: Axes, side: Literal["x", "y"], names: Sequence[str], size_pt: float) -> None:
    """Write the names at 0, 1, 2 and so on, in place of ticks. A long list is thinned."""
    axis = ax.xaxis if side == "x" else ax.yaxis
    is_labelled = axis.get_tick_params().get("labelbottom" if side == "x" else "labelleft", True)
    axis.set_ticks([])
    for old in [each for each in ax.artists if isinstance(each, Names) and each.side == side]:
        old.remove()
    if is_labelled and len(names):  # of panels that share an axis, only the outer one is labelled
        every = -(-len(names) // _MOST_NAMES)
        kept = {place: names[place] for place in range(0, len(names), every)}
        written = Names(ax, side, kept, min(size_pt * every, _LARGEST_PT))
        ax.add_artist(written)
        axis.labelpad = written.depth_pt + _GAP_PT


class Names(Artist):
    """Outlines that are traced once. matplotlib would set each label anew, several times a draw."""

    def __init__(self, ax: Axes, side: str, names: dict[int, str], size_pt: float) -> None:
        super().__init__()
        self.side, self.names, self._ax, self._size_pt = side, names, ax, size_pt
        self._outlines = [_outline(name) for name in names.values()]
        self.depth_pt = _GAP_PT + size_pt * max(width for _, width in self._outlines)
        self.set_clip_on(False)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        left, bottom, right, top = self._ax.bbox.extents
        depth = self.depth_pt * self._ax.figure.dpi / 72
        if self.side == "x":
            return Bbox.from_extents(left, bottom - depth, right, bottom)
        return Bbox.from_extents(left - depth, bottom, left, top)

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        pen, dots = renderer.new_gc(), renderer.points_to_pixels(1.0)
        pen.set_linewidth(0)
        pen.set_snap(False)
        box, gap = self._ax.bbox, _GAP_PT * dots
        points = self._ax.transData.transform([(place, place) for place in self.names])
        for (x, y), (outline, _) in zip(points, self._outlines, strict=True):
            placed = Affine2D().scale(self._size_pt * dots)
            if self.side == "x" and box.containsx(x):
                placed.rotate_deg(90).translate(x, box.y0 - gap)
            elif self.side == "y" and box.containsy(y):
                placed.translate(box.x0 - gap, y)
            else:
                continue
            renderer.draw_path(pen, outline, placed, (0.0, 0.0, 0.0, 1.0))
        pen.restore()


@lru_cache(maxsize=1024)
def _outline(name: str) -> tuple[Path, float]:
    """A name at size 1 that ends at the origin, with its middle there too, and its width."""
    text = " ".join(literal(name).split())
    path = TextPath((0, 0), text or "?", size=1)
    width = float(np.asarray(path.vertices)[:, 0].max(initial=0))
    return path.transformed(Affine2D().translate(-width, -0.33)), width
