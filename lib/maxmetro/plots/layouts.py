"""Laying a figure out takes as long as drawing it. So a redraw reuses a layout that still fits."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

from maxmetro.plots.style import figure_of, png


class Layouts:
    """Turns figures into PNG, and remembers where the axes went for each set of labels."""

    def __init__(self) -> None:
        self._places: dict[Hashable, tuple[list[Any], list[Any]]] = {}

    def png(self, drawing: Any) -> bytes:
        figure = figure_of(drawing)
        key = tuple(_what_takes_room(figure))
        if key in self._places:
            figure.set_layout_engine("none")
            boxes, points = self._places[key]
            for artist, place in zip(figure.axes + figure.texts, boxes + points, strict=True):
                artist.set_position(place)
        picture = png(figure)
        boxes = [ax.get_position(original=True) for ax in figure.axes]
        self._places[key] = boxes, [text.get_position() for text in figure.texts]
        return picture


def _what_takes_room(figure: Any) -> Iterator[Hashable]:
    yield tuple(figure.get_size_inches())
    yield from map(_shape, figure.texts)
    legends = list(figure.legends)
    for ax in figure.axes:
        # The limits say how far the last label on the x axis, and any text, stick out.
        yield ax.get_position().bounds, ax.get_xlim(), ax.get_ylim() if ax.texts else None
        yield from (ax.get_title(side).count("\n") for side in ("left", "center", "right"))
        yield bool(ax.get_title() or ax.get_title("left") or ax.get_title("right"))
        yield from ((_shape(text), text.get_position()) for text in ax.texts)
        for axis in (ax.xaxis, ax.yaxis):
            yield _shape(axis.label), frozenset(map(_shape, _ticks_in_view(axis)))
            yield bool(axis.get_major_formatter().get_offset())
        legends += filter(None, [ax.get_legend()])
    yield from (tuple(map(_shape, legend.get_texts())) for legend in legends)


def _ticks_in_view(axis: Any) -> list[str]:
    (least, most), places = sorted(axis.get_view_interval()), axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(places)
    return [label for place, label in zip(places, labels, strict=True) if least <= place <= most]


def _shape(text: Any) -> str:
    """All digits are equally wide."""
    return re.sub(r"\d", "0", text if isinstance(text, str) else text.get_text())
