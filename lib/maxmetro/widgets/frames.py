"""A control's pictures, drawn ahead for a page that has no kernel."""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from itertools import product
from math import prod
from numbers import Real
from typing import Any

import numpy as np
from PIL import Image

from maxmetro.widgets.table import Table

FRAMES_TYPE = "application/vnd.maxmetro.frames+json"
_MOST_PICTURES = 27  # three settings for each of three controls
_MOST_TABLES = 250  # for menus that pick rows, which is quick, and of no use with entries missing


def is_slider(options: Sequence[Any]) -> bool:
    return all(isinstance(option, Real) for option in options)


def frames(
    render: Callable[..., bytes | Table],
    choices: Mapping[str, Sequence[Any]],
    first: Mapping[str, Any],
    is_table: bool,
) -> dict[str, Any]:
    """The controls, and a frame for each of their settings, with the last control moving fastest.

    A frame is a picture's data URL, or a table's HTML.
    """
    picks_rows = is_table and not any(map(is_slider, choices.values()))
    kept = grid(choices, first, _MOST_TABLES if picks_rows else _MOST_PICTURES)
    drawn = []
    for values in product(*kept.values()):
        settings = dict(zip(kept, values, strict=True))
        try:
            result = render(**settings)
        except Exception as error:
            raise RuntimeError(f"With {settings}, the control fails: {error!r}") from error
        drawn.append(result.html if isinstance(result, Table) else _data_url(result))
    controls = [
        {
            "name": name,
            "labels": [
                f"{value:g}" if isinstance(value, float) else str(value) for value in values
            ],
            "first": values.index(first[name]),
            "is_slider": is_slider(values),
            "is_whole": len(values) == len(choices[name]),
        }
        for name, values in kept.items()
    ]
    return {"controls": controls, "is_table": is_table, "frames": drawn}


def grid(
    choices: Mapping[str, Sequence[Any]], first: Mapping[str, Any], most: int
) -> dict[str, list[Any]]:
    """At least two choices for each control, with the first setting, in `most` combinations."""
    counts = {name: min(2, len(options)) for name, options in choices.items()}
    # A menu grows twice as fast, since no neighbour stands in for an entry that is left out.
    weights = {name: 2 if is_slider(options) else 1 for name, options in choices.items()}

    def can_grow(name: str) -> bool:
        grown = counts | {name: counts[name] + 1}
        return grown[name] <= len(choices[name]) and prod(grown.values()) <= most

    while growing := list(filter(can_grow, counts)):
        counts[min(growing, key=lambda name: counts[name] * weights[name])] += 1
    return {name: _spread(list(choices[name]), counts[name], first[name]) for name in choices}


def _spread(options: list[Any], count: int, first: Any) -> list[Any]:
    places = np.linspace(0, len(options) - 1, count).round().astype(int)
    places[np.abs(places - options.index(first)).argmin()] = options.index(first)
    return [options[place] for place in places]


def _data_url(picture: bytes) -> str:
    """WebP with no loss, at half of PNG's size. A palette would merge faint shading with white."""
    image, buffer = Image.open(BytesIO(picture)), BytesIO()
    if getattr(image, "is_animated", False):
        return f"data:image/png;base64,{b64encode(picture).decode()}"
    image.convert("RGB").save(buffer, "WEBP", lossless=True, method=2, quality=20)
    return f"data:image/webp;base64,{b64encode(buffer.getvalue()).decode()}"
