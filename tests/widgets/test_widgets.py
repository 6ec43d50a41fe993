from types import SimpleNamespace

import pandas as pd
import pytest

from maxmetro import InputError, plots
from maxmetro.widgets import explore, table
from maxmetro.widgets.explorer import Explorer
from maxmetro.widgets.frames import FRAMES_TYPE, grid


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


def test_a_frame_is_drawn_once_until_another_cell_runs(monkeypatch):
    shell, drawn = SimpleNamespace(execution_count=1), []
    monkeypatch.setattr("maxmetro.widgets.explorer.get_ipython", lambda: shell)

    def rows(count=1):
        drawn.append(count)
        return table(pd.DataFrame({"n": range(count)}))

    explorer = explore(rows, count=[1, 2])
    for count in (2, 1, 2):
        explorer.controls["count"].value = count
        assert explorer.view.value.count("<td>") == count
    assert drawn == [1, 2]
    shell.execution_count = 2
    explorer.controls["count"].value = 1
    assert drawn == [1, 2, 1]


@pytest.mark.parametrize(
    ("choices", "counts"),
    [
        ({"a": range(10)}, [10]),
        ({"a": range(200)}, [27]),
        ({"a": range(200), "b": "wxyz"}, [6, 4]),
        ({"a": range(8), "b": range(50), "c": range(9)}, [3, 3, 3]),
        (dict.fromkeys("abcde", range(9)), [2] * 5),
    ],
)
def test_a_coarse_grid_keeps_the_first_setting_and_moves_every_control(choices, counts):
    first = {name: options[3] for name, options in choices.items()}
    kept = grid(choices, first, 27)
    assert [len(set(values)) for values in kept.values()] == counts
    assert all(first[name] in values == sorted(values) for name, values in kept.items())


def test_frames_are_drawn_only_for_the_site_and_one_that_fails_is_named(monkeypatch):
    assert FRAMES_TYPE not in explore(bar, height=[1, 2])._repr_mimebundle_()[0]
    monkeypatch.setattr(Explorer, "with_frames", True)
    data, _ = explore(bar, height=[1, 2])._repr_mimebundle_()
    assert len(set(data[FRAMES_TYPE]["frames"])) == 2
    with pytest.raises(RuntimeError, match=r"'height': 3.*too tall"):
        explore(bar, height=[1, 3])


def test_a_table_is_whole_rounded_and_escaped():
    shown = table(pd.DataFrame({"name": ["<b>"] * 100, "value": [-1e-9] * 99 + [1.239]}))
    assert shown.html.count("&lt;b&gt;") == 100
    assert shown.text.split()[-3:] == ["0.00", "<b>", "1.24"]
