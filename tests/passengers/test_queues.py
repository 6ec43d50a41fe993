"""The range of the gain, against lines that are changed until the queue really moves."""

from importlib import import_module
from math import inf

import numpy as np
import pytest
from pytest import approx

import maxmetro as mm
from maxmetro import loop
from support import trips

toy = mm.read_line("toy-ring")
paris = mm.read_line("paris-1")
long_trips = mm.read_demand("paris-1-long", paris)


def longer(line, block, seconds, column="run_s"):
    return line.replace(
        **{column: getattr(line, column) + seconds * (np.arange(line.blocks) == block)}
    )


def two_bottlenecks(short_s):
    """A ring with slow blocks before Q and before S. The second is `short_s` quicker."""
    run_s = [10] * 4 + [50] + [10] * 5 + [50 - short_s, 10]
    ring = mm.Line(["", "", "", "", "", "Q", "", "", "", "", "", "S"], run_s, 0, 10)
    return ring, trips(ring, S_Q=100)


def test_by_hand():
    # Four trains lap in 4 × 60 s and need 200 s. The other 40 s are spent before one slow block.
    result = mm.indicators(*two_bottlenecks(0), 4, theta=0)
    assert result.travel_range_s == approx((30 + 100, 30 + 140))
    assert result.range_of(lambda each: each.mean_waiting_s) == approx((30, 30))
    assert result.gain_range_s == (0, 0)


def test_a_bottleneck_ties_within_a_second_and_fades_out_without_a_jump():
    shorts_s = np.arange(0, 2, 0.01)
    ranges_s = [mm.indicators(*two_bottlenecks(s), 4, theta=0).travel_range_s for s in shorts_s]
    widths_s = np.diff(ranges_s).ravel()
    assert widths_s[shorts_s <= 1].min() > 39
    assert widths_s[shorts_s >= 1.5] == approx(0, abs=1e-6)
    assert np.abs(np.diff(widths_s)).max() < 1


@pytest.mark.parametrize("trains", [40, 64, 80, 81, 120])
def test_line_1_with_a_millisecond_more_in_each_tight_block(trains):
    result = mm.indicators(paris, long_trips, trains)
    least_s, greatest_s = result.gain_range_s
    gains_s = [result.mean_gain_s]
    for block in (38, 44, 122, 128, 8, 109):
        nudged = mm.indicators(longer(paris, block, 0.001), long_trips, trains)
        assert nudged.gain_range_s == approx((least_s, greatest_s), abs=0.05)
        gains_s.append(nudged.mean_gain_s)
    assert least_s <= result.mean_gain_s <= greatest_s
    assert least_s - 0.05 < min(gains_s) <= max(gains_s) < greatest_s + 0.05
    assert (np.ptp(gains_s) > 30) == (trains in (80, 81))


def test_each_tied_block_of_line_1_gives_the_trip_of_a_line_where_it_is_the_worst():
    for line, blocks in ((paris, {45, 123, 129}), (paris.all_stop(), {39, 45, 123, 129})):
        result = mm.indicators(line, long_trips, 80)
        slack = mm.recovery.slack(line, 80, long_trips).query("separation_slack_s < 1")
        assert set(slack["block"]) == blocks
        found_s = np.array([result._with(each).mean_travel_s for each in result._elsewhere()])
        least_s, greatest_s = result.travel_range_s
        for block, slack_s in zip(slack["block"], slack["separation_slack_s"], strict=True):
            worst = longer(line, block - 1, slack_s + 1e-4, "separation_s")
            travel_s = mm.indicators(worst, long_trips, 80).mean_travel_s
            assert np.abs(found_s - travel_s).min() < 0.5
            assert least_s - 0.5 < travel_s < greatest_s + 0.5


def test_every_timetable_keeps_to_the_signals():
    result = mm.indicators(paris.all_stop(), long_trips, 80)
    assert len(result._queues) == 1 + 15
    for times in (result._steady.timetable, *result._queues.elsewhere()):
        assert (times.leave_s - times.ready_s).min() > -1e-6
        assert (times.leave_s - times.enter_s + paris.separation_s).max() < times.headway_s + 1e-6
        assert times.held_s.sum() == approx(
            loop.timetable(times.line, 80, result.dwell_s).held_s.sum()
        )


def test_laps_that_tie_leave_the_spacing_open():
    demand = trips(toy, Harbour_Market=100)
    even = mm.indicators(toy, demand, 2, theta=0)
    mill = longer(toy, toy.platform("Mill"), 0.001, "technical_s")
    bunched = mm.indicators(mill, demand, 2, theta=0)
    assert even.mean_gain_s == approx(15)
    assert bunched.mean_gain_s < -20
    assert bunched.gain_range_s == approx(even.gain_range_s, abs=0.01)
    assert even.gain_range_s[1] == approx(15)


@pytest.mark.parametrize(
    ("trains", "method"), [(41, "timetable"), (121, "timetable"), (80, "thesis")]
)
def test_one_number_where_nothing_ties(trains, method):
    result = mm.indicators(paris, long_trips, trains, method=method)
    assert result.gain_range_s == approx((result.mean_gain_s,) * 2)


def test_the_gain_is_infinite_if_all_stop_has_no_steady_state():
    line = toy.replace(service=["B" if name in ("Mill", "Market") else "" for name in toy.station])
    result = mm.indicators(line, trips(toy, Harbour_Park=3600), 1, crowding=0.6)
    assert result.gain_range_s == (inf, inf)
    assert result.range_of(lambda each: each.mean_gain_s) == (inf, inf)


def test_a_large_line_keeps_no_journeys_and_has_the_same_ranges(monkeypatch):
    def ranges(result):
        loads = result.range_of(lambda each: each.platforms["largest_load"])
        return result.gain_range_s, result.range_of(lambda each: each.gain_s), loads

    small, large = (mm.indicators(paris, long_trips, 80) for _ in range(2))
    expected = ranges(small)
    monkeypatch.setattr(import_module("maxmetro.passengers.indicators"), "_MOST_TRIPS_KEPT", 0)
    np.testing.assert_equal(ranges(large), expected)
    assert expected[0] == approx((-95.4, 55.6), abs=0.05)
    assert ["_kept_elsewhere" in vars(each) for each in (small, large)] == [True, False]


def test_a_range_is_the_same_wherever_the_queue_stands():
    result = mm.indicators(*two_bottlenecks(1.3), 4, theta=0)
    least_s, greatest_s = result.range_of(lambda each: each.travel_range_s)
    assert tuple(least_s) == tuple(greatest_s) == result.travel_range_s


def test_an_infinite_quantity_has_an_infinite_range_where_bottlenecks_tie():
    result = mm.indicators(*two_bottlenecks(0), 4, theta=0)
    least_s, greatest_s = result.range_of(lambda each: [inf, each.mean_travel_s])
    assert (list(least_s), list(greatest_s)) == (approx([inf, 130]), approx([inf, 170]))
