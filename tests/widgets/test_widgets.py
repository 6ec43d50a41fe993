import pandas as pd
import pytest

from maxmetro import InputError, plots
from maxmetro.widgets import explore, table


def bar(height=1):
    if height == 3:
        raise ValueError("<too tall>")
    ax = plots.subplots()
    ax.bar([0], [height])
    return ax


def test_moving_a_control_redraws_and_an_error_shows():
    explorer = explore(bar, height=range(1, 4))
    first = bytes(explorer.view.value)
    explorer.controls["height"].value = 3
    assert "&lt;too tall&gt;" in explorer.message.value
    explorer.controls["height"].value = 2
    assert not explorer.message.value
    assert bytes(explorer.view.value) != first


def test_an_error_in_the_first_picture_stops_the_notebook():
    with pytest.raises(ZeroDivisionError):
        explore(lambda size=0: 1 / size, size=range(3))
    with pytest.raises(InputError, match="default for height"):
        explore(bar, height=[5, 6])


def test_a_table_is_whole_rounded_and_escaped():
    shown = table(pd.DataFrame({"name": ["<b>"] * 100, "value": [-1e-9] * 99 + [1.239]}))
    assert shown.html.count("&lt;b&gt;") == 100
    assert shown.text.split()[-3:] == ["0.00", "<b>", "1.24"]
