"""A figure's data as one number, so that a comparison of text notices a changed picture."""

from collections.abc import Iterator
from typing import Any
from zlib import crc32

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.patches import Rectangle


def checksum(figure: Any) -> str:
    """Rounded, unlike a hash, so that it does not hang on the last digits of the data."""
    parts = [part for ax in figure.axes for part in _data(ax) if part is not None]
    values = np.concatenate([[], *(np.ma.filled(np.ma.array(p, float), 0).ravel() for p in parts)])
    # Unequal weights make the order count, and arcsinh keeps large values from hiding small ones.
    weights = np.random.RandomState(0).uniform(-1, 1, len(values))  # the one stream that is frozen
    weights += np.sign(weights)
    total = weights @ np.arcsinh(np.nan_to_num(values, posinf=1e9, neginf=-1e9))
    return f"{round(total / max(len(values), 1) ** 0.5, 4) + 0.0:.4f}"


def _data(ax: Axes) -> Iterator[Any]:
    yield from (line.get_xydata() for line in ax.lines)
    yield from (image.get_array() for image in ax.images)
    yield from (crc32(text.get_text().encode()) for text in ax.texts)
    for patch in ax.patches:
        if isinstance(patch, Rectangle):
            yield patch.get_bbox().bounds
        elif hasattr(patch, "get_xy") or hasattr(patch, "get_data"):  # polygons and stairs
            yield patch.get_path().vertices
    for collection in ax.collections:
        yield collection.get_array()
        if not isinstance(collection, QuadMesh):
            yield collection.get_offsets()
            yield from (path.vertices for path in collection.get_paths())
    for inset in ax.child_axes:
        if isinstance(inset, Axes):
            yield from _data(inset)
