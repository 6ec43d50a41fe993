"""The time-space plots draw their own station names, and only the trains that are in view."""

import numpy as np
import pytest

import maxmetro as mm
from maxmetro import junction, loop, plots
from maxmetro.plots.station_names import StationNames

toy = mm.read_line("toy-ring")


def test_each_platform_is_named_at_its_height():
    (side,) = plots.time_space(loop.simulate(toy, 5)).findobj(StationNames)
    assert side.names == {0: "Harbour", 3: "Mill (A)", 6: "Market", 9: "Park (B)", 12: "Harbour"}


def test_the_last_block_may_count_from_the_end():
    (side,) = plots.time_space(loop.simulate(toy, 5), last_block=-1).findobj(StationNames)
    assert list(side.names) == [0, 3, 6, 9, 12]


@pytest.mark.parametrize("wrong", [{"minutes": 0}, {"last_block": 12}, {"last_block": "Mill"}])
def test_a_wrong_window_is_refused(wrong):
    with pytest.raises(mm.InputError, match=next(iter(wrong))):
        plots.time_space(loop.simulate(toy, 5), **wrong)


@pytest.mark.parametrize("wrong", ["minutes", "trunk_blocks"])
def test_a_wrong_window_on_a_junction_is_refused(wrong):
    run = junction.simulate(mm.read_line("paris-13"), 51, 8, departures=40)
    with pytest.raises(mm.InputError, match=wrong):
        plots.junction_time_space(run, 600, **{wrong: 0})


def test_a_train_keeps_its_branchs_colour_on_the_trunk():
    run = junction.simulate(mm.read_line("paris-13"), 51, 8, merge="fifo", departures=40)
    _, *branches, _ = plots.junction_time_space(run, 600, minutes=20).lines
    in_view = (run.merges_s > 600) & (run.merges_s < 1800)
    for part, curve in enumerate(branches, start=1):
        minutes, heights = curve.get_xydata()[::4].T  # where each passage starts
        merges_s = 600 + 60 * minutes[(heights == 0) & (minutes > 0)]
        np.testing.assert_allclose(merges_s, run.merges_s[in_view & (run.merge_order == part)])
    assert len(branches) == 2 and in_view.sum() > 5
