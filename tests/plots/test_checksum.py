import numpy as np
import pytest

from maxmetro import plots
from maxmetro.plots.checksum import checksum

VALUES = np.linspace(1.0, 40.0, 200)
DRAWINGS = {
    "line": lambda ax, y: ax.plot(y),
    "dots": lambda ax, y: ax.scatter(VALUES, y),
    "bars": lambda ax, y: ax.bar(VALUES, y),
    "band": lambda ax, y: ax.fill_between(VALUES, y),
    "image": lambda ax, y: ax.imshow(y.reshape(10, 20)),
    "mesh": lambda ax, y: ax.pcolormesh(y.reshape(10, 20)),
    "stairs": lambda ax, y: ax.stairs(y),
    "label": lambda ax, y: ax.text(0, 0, f"{y[7]:.2f}"),
}


@pytest.mark.parametrize("draw", DRAWINGS.values(), ids=DRAWINGS)
def test_one_changed_value_changes_it_and_rounding_does_not(draw):
    def of(values):
        ax = plots.subplots()
        draw(ax, values)
        return checksum(ax.figure)

    changed = VALUES.copy()
    changed[7] *= 1.02
    assert of(VALUES) == of(VALUES * (1 + 1e-12)) != of(changed)
