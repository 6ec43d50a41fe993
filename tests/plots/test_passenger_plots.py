import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import plots
from maxmetro.errors import InputError
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import png

toy = mm.read_line("toy-ring")


def ones(names):
    return pd.DataFrame(1.0, names, names)


def written(ax):
    return {each.side: each for each in ax.artists if isinstance(each, StationNames)}


def marked(ax, names):
    """The stations with a dot beside their row, and those with one under their column."""
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in ax.lines)])
    return (
        {names[int(y)] for x, y in points if x < -0.5},
        {names[int(x)] for x, y in points if y > len(names) - 0.5},
    )


def test_a_trip_map_marks_the_skipped_stations():
    ax = plots.trip_map(ones(toy.stations), 10, line=toy)
    assert marked(ax, toy.stations) == ({"Mill", "Park"}, {"Mill", "Park"})


def test_each_of_several_maps_marks_its_own_line():
    tables = dict.fromkeys("ab", ones(toy.stations))
    left, right = plots.trip_maps(tables, 10, lines=[toy.with_pattern(["Mill"]), toy.all_stop()])
    assert marked(left, toy.stations) == ({"Mill"}, {"Mill"})
    assert marked(right, toy.stations) == (set(), set())
    assert written(left)["left"].get_window_extent().x0 < left.bbox.x0
    assert written(right)["left"].get_window_extent().x0 == right.bbox.x0  # they share the origins
    with pytest.raises(InputError, match="one line for each"):
        plots.trip_maps(tables, 10, lines=[toy])


@pytest.mark.parametrize("count", [3, 25, 400])
def test_names_are_drawn_and_fit_on_the_page(count):
    names = ["", *(f"A station with a long name, {place}" for place in range(1, count))]
    ax = plots.trip_map(ones(names), 10)
    picture = png(ax)
    for each in written(ax).values():
        assert 2 <= len(each.names) <= 60
        assert all(names[place] == name for place, name in each.names.items())
        assert min(each.get_window_extent().min) >= 0
        each.set_visible(False)
        assert png(ax) != picture
        picture = png(ax)


def test_loads_drawn_twice_name_the_platforms_once():
    result = mm.indicators(toy, mm.Demand(toy.stations, 100 * (1 - np.eye(4))), 3)
    (names,) = plots.loads(result, plots.loads(result)).artists
    assert list(names.names.values()) == ["Harbour", "Mill", "Market", "Park"]
