import pytest

from maxmetro import plots
from maxmetro.plots.layouts import Layouts
from maxmetro.plots.style import png


def panels(top=5, label="y", slope=1):
    left, right = plots.subplots(1, 2, height_in=2)
    left.plot([0, 1], [0, slope])
    left.set(ylim=(0, top), ylabel=label, title=f"slope {slope}")
    left.figure.colorbar(right.imshow([[0, 1]]))
    left.figure.suptitle("Two panels")
    return left


@pytest.mark.parametrize(
    ("change", "is_reused"),
    [({"slope": 2}, True), ({"top": 5000}, False), ({"label": "y\nz"}, False)],
)
def test_a_layout_is_reused_only_where_it_gives_the_same_picture(change, is_reused):
    layouts, second = Layouts(), panels(**change)
    layouts.png(panels())
    assert layouts.png(second) == png(panels(**change))
    assert (not second.figure.get_constrained_layout()) == is_reused
