import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import loop, plots
from maxmetro.plots.style import png

toy = mm.read_line("toy-ring")


def test_a_curve_passes_through_the_exact_corners():
    (line,) = plots.curve(mm.diagram(toy.all_stop()).even).lines
    np.testing.assert_allclose(line.get_xydata(), [[0, 0], [6, 36], [9.5, 36], [12, 0]])


def test_holds_are_drawn_where_trains_wait():
    def held_at_blocks(trains):
        strokes = plots.time_space(loop.simulate(toy, trains)).collections[-1].get_segments()
        return {stroke[0, 1] for stroke in strokes}

    assert held_at_blocks(3) == set()
    assert 5 in held_at_blocks(5)


@pytest.mark.parametrize(
    "draw",
    [
        plots.ring,
        plots.strip_map,
        lambda line: plots.cycle(line, 5),
        lambda line: plots.time_space(loop.simulate(line, 5)),
        lambda line: plots.held(loop.simulate(line, 5)),
        lambda line: plots.graph([[1]], line.stations[:1]),
        lambda line: plots.trip_map(pd.DataFrame(1, line.stations, line.stations), 10),
    ],
)
def test_a_name_is_not_read_as_mathematics(draw):
    line = toy.replace(station=[name and rf"$\nosuch$ {name}" for name in toy.station])
    assert png(draw(line)).startswith(b"\x89PNG")
