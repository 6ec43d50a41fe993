"""Stations' names along a side of a plot, at a small part of the cost of matplotlib's ticks.

A tick is five artists, and the layout measures each of them several times. A slider's picture
would spend a third of its time on that. Here a name is traced once, and then only filled.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform

from maxmetro.arrays import Floats
from maxmetro.plots.style import literal

Side = Literal["left", "right", "bottom"]

_OUTWARD = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1)}
_SIZE_PT, _TICK_PT, _PAD_PT = 8.0, 3.5, 3.5
_MIDDLE = 0.35  # from the baseline to half way up a capital, as a share of the size
_MOST_IN_A_ROW = 60


def name_in_order(ax: Axes, side: Side, names: Iterable[object], size_pt: float) -> None:
    """Write the names at 0, 1, 2 and so on. A long list is thinned, and written larger."""
    places = list(enumerate(names))
    every = max(-(-len(places) // _MOST_IN_A_ROW), 1)
    kept: dict[float, str] = {place: literal(str(name)) for place, name in places[::every]}
    StationNames(ax, side, kept, size_pt=min(size_pt * every, _SIZE_PT))


class StationNames(Artist):
    """Names by their place along one side of `ax`, instead of its ticks and any earlier names.

    Pass a user's names through `literal`, as for any other text. `colours` is by place too.
    Names along the bottom rise at `slant_deg`.
    """

    zorder = 0.5  # under the data, as a grid is

    def __init__(
        self,
        ax: Axes,
        side: Side,
        names: Mapping[float, str],
        *,
        size_pt: float = _SIZE_PT,
        slant_deg: float = 90,
        colours: Mapping[float, str] | None = None,
        ticks: bool = False,
        grid: bool = False,
    ) -> None:
        super().__init__()
        self.side, self._ax, self._size_pt, self._colours = side, ax, size_pt, colours or {}
        self.names = {at: " ".join(name.split()) for at, name in names.items() if name.strip()}
        self._slant_deg = slant_deg if side == "bottom" else 0
        self._tick_pt, self._grid = _TICK_PT * ticks, grid
        self._font, self._ink = FontProperties(size=_SIZE_PT), mpl.rcParams["text.color"]
        axis = ax.xaxis if side == "bottom" else ax.yaxis
        # Of panels that share an axis, only the outer one is labelled.
        is_labelled = axis.get_tick_params().get(f"label{side}", True) or side == "right"
        self._shapes = {at: self._shape(name) for at, name in self.names.items() if is_labelled}
        axis.set_ticks([])
        for old in [each for each in ax.artists if isinstance(each, StationNames)]:
            if old.side == side:
                old.remove()
        self.set_clip_on(False)
        ax.add_artist(self)
        if self._shapes and side != "right":
            reach_pt = max((box @ _OUTWARD[side]).max() for _, _, box in self._shapes.values())
            axis.labelpad = reach_pt + _PAD_PT

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        point, extent = self._ax.figure.dpi / 72, self._ax.bbox.frozen()
        boxes = [foot + point * self._shapes[at][2] for at, foot in self._feet() if self._shapes]
        extent.update_from_data_xy(np.reshape(boxes, (-1, 2)), ignore=False)
        return extent

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        point, pen, brush = renderer.points_to_pixels(1), renderer.new_gc(), renderer.new_gc()
        pen.set_linewidth(0.8)
        brush.set_linewidth(0)
        brush.set_snap(False)
        outward = np.array(_OUTWARD[self.side])

        def stroke(start: Floats, step: Floats, colour: str) -> None:
            pen.set_foreground(colour)
            renderer.draw_path(pen, Path(np.array([start, start + step])), IdentityTransform())

        for at, foot in self._feet():
            if self._grid:
                stroke(foot, -outward * self._ax.bbox.size, mpl.rcParams["grid.color"])
            if self._tick_pt:
                stroke(foot, outward * self._tick_pt * point, self._ink)
            if at not in self._shapes:
                continue
            outline, to_points, _ = self._shapes[at]
            start, colour = foot + point * to_points[:2, 2], self._colours.get(at, self._ink)
            if isinstance(renderer, RendererAgg):
                placed = Affine2D(to_points.copy()).scale(point)
                placed.translate(*(start.round() - point * to_points[:2, 2]))
                renderer.draw_path(brush, outline, placed, to_rgba(colour))
            else:  # in a PDF or an SVG, a name can be searched for and edited
                self._text(self.names[at], start, colour).draw(renderer)
        brush.restore()
        pen.restore()

    def _feet(self) -> Iterator[tuple[float, Floats]]:
        """Each place that is in view, and its point on the side of the axes, in pixels."""
        box, along = self._ax.bbox, int(self.side != "bottom")
        feet = self._ax.transData.transform(np.repeat(list(self.names), 2).reshape(-1, 2))
        feet[:, 1 - along] = {"left": box.x0, "right": box.x1, "bottom": box.y0}[self.side]
        low, high = box.min[along] - 1, box.max[along] + 1
        return (
            (at, xy) for at, xy in zip(self.names, feet, strict=True) if low <= xy[along] <= high
        )

    def _shape(self, name: str) -> tuple[Path, Floats, Floats]:
        """A name's outline, the matrix that puts it in points from its foot, and its corners."""
        outline, width = _outline(name, self._font, findfont(self._font))
        placed = Affine2D().translate(0 if self.side == "right" else -width, -_MIDDLE * _SIZE_PT)
        placed.scale(self._size_pt / _SIZE_PT).rotate_deg(self._slant_deg)
        # A slanted name's upper corner would otherwise come nearer than its end.
        corner_pt = self._size_pt / 2 * np.sin(np.radians(2 * self._slant_deg))
        placed.translate(*np.multiply(_OUTWARD[self.side], self._tick_pt + _PAD_PT + corner_pt))
        heights = (_MIDDLE - 0.55) * _SIZE_PT, (_MIDDLE + 0.55) * _SIZE_PT
        corners = placed.transform([(x, y) for x in (0, width) for y in heights])
        return outline, placed.get_matrix(), corners

    def _text(self, name: str, start: Floats, colour: str) -> Text:
        text = Text(start[0], start[1], name, color=colour, fontproperties=self._font, usetex=False)
        text.set(size=self._size_pt, rotation=self._slant_deg, rotation_mode="anchor")
        text.set_figure(self._ax.figure)
        return text


@lru_cache(maxsize=1024)
def _outline(name: str, font: FontProperties, _file: str) -> tuple[Path, float]:
    """A name's shape and width, in points. The settings decide which file "sans-serif" means."""
    # `TextPath` would fail on a name that leaves no ink.
    corners, codes = text_to_path.get_text_path(font, name.replace(r"\$", "$"))
    points = np.reshape(corners, (-1, 2)) * _SIZE_PT / text_to_path.FONT_SCALE
    return Path(points, codes), float(points[:, 0].max(initial=0))
