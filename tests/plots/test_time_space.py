"""The time-space plots draw their own station names, and only the trains that are in view."""

from io import BytesIO

import numpy as np
import pytest
from matplotlib.image import imread

import maxmetro as mm
from maxmetro import junction, loop, plots
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import png

toy = mm.read_line("toy-ring")


def test_each_platform_is_named_at_its_height():
    (side,) = plots.time_space(loop.simulate(toy, 5)).findobj(StationNames)
    assert side.names == {0: "Harbour", 3: "Mill (A)", 6: "Market", 9: "Park (B)", 12: "Harbour"}


@pytest.mark.parametrize("on_right", [False, True])
def test_a_name_is_drawn_beside_its_height_and_inside_the_picture(on_right):
    ax = plots.subplots()
    ax.set(ylim=(0, 10), xticks=[])
    StationNames(ax, {7: "Champs-Élysées-Clemenceau", 3: " ", 11: "Above"}, on_right=on_right)
    ink = imread(BytesIO(png(ax)))[::-1, :, 0] < 0.5
    margin = ink[:, round(ax.bbox.x1) + 3 :] if on_right else ink[:, : round(ax.bbox.x0) - 3]
    rows, columns = np.nonzero(margin)
    assert np.abs(rows - ax.transData.transform((0, 7))[1]).max() < 12
    assert np.ptp(columns) > 150
    assert not ink[:, [0, -1]].any()


def test_a_train_keeps_its_branchs_colour_on_the_trunk():
    run = junction.simulate(mm.read_line("paris-13"), 51, 8, merge="fifo", departures=40)
    _, *branches, _ = plots.junction_time_space(run, 600, minutes=20).lines
    in_view = (run.merges_s > 600) & (run.merges_s < 1800)
    for part, curve in enumerate(branches, start=1):
        minutes, heights = curve.get_xydata()[::4].T  # where each passage starts
        merges_s = 600 + 60 * minutes[(heights == 0) & (minutes > 0)]
        np.testing.assert_allclose(merges_s, run.merges_s[in_view & (run.merge_order == part)])
    assert len(branches) == 2 and in_view.sum() > 5
