from math import inf

import numpy as np
import pytest
from hypothesis import given

import maxmetro as mm
from maxmetro import junction, loop
from maxmetro.studies.impact import frequency_over_time, impact
from support import CASES, lines

ring = mm.read_line("toy-ring").all_stop()


def delays_s(*incidents):
    calm, disturbed = (
        loop.simulate(ring, 1, departures=4, disturbances=d) for d in ((), incidents)
    )
    return (disturbed.departures_s - calm.departures_s)[1:, -1].tolist()


def test_a_long_dwell_happens_once():
    assert delays_s(mm.LongDwell(2, 600, 45)) == [0, 45, 45, 45]


def test_a_slow_zone_acts_on_the_trains_that_enter_it_in_its_window():
    assert delays_s(mm.SlowZone(range(2), 600, 1300, 1.5)) == [0, 40, 60, 60]


def test_a_junction_takes_the_same_disturbances():
    fork = mm.read_line(CASES / "fork.csv")
    incidents = [mm.LongDwell(1, 0, 45), mm.SlowZone(range(3, 5), 0, 400)]
    calm, disturbed = (junction.simulate(fork, 1, 0, disturbances=d) for d in ((), incidents))
    assert disturbed.merges_s[5] - calm.merges_s[5] == 45 + 55 + 50


@given(lines())
def test_on_a_loop_no_departure_gains_and_none_loses_more_than_the_incident(line):
    trains = max(1, line.blocks // 2)
    calm = loop.simulate(line, trains, departures=40)
    disturbed = loop.simulate(line, trains, departures=40, disturbances=[mm.LongDwell(0, 200, 70)])
    late_s = disturbed.departures_s - calm.departures_s
    assert -1e-9 < late_s.min() <= late_s.max() < 70 + 1e-9
    assert disturbed.extra_s.sum() == 70
    assert disturbed.laps.held_s.min() > -1e-9


def test_the_measures_by_hand():
    planned_s = np.arange(0, 6000, 100.0)
    actual_s = planned_s + 200 * (planned_s > 1000)
    assert frequency_over_time(actual_s, [1000, 1300, 1900]) == pytest.approx([36, 24, 36])
    cost = impact(planned_s, actual_s, start_s=1000, horizon_s=2000)
    assert (cost.departures_lost, cost.total_delay_s) == (2, 20 * 200)
    assert cost.recovery_s == 300 + 600 - 45  # the window holds under 45 s of the long gap
    assert cost.headway_spread_s == pytest.approx(np.std([300] + [100] * 19))
    assert impact(planned_s, planned_s, 1000).recovery_s == 0
    assert impact(planned_s, actual_s, 1000, horizon_s=500).recovery_s == inf


@pytest.mark.parametrize(
    "call",
    [
        lambda: mm.LongDwell(0, 0, -1),
        lambda: mm.SlowZone(range(2), 10, 5),
        lambda: mm.SlowZone([0, 1], 0, 5),
        lambda: delays_s(mm.LongDwell(12, 0, 1)),
        lambda: frequency_over_time([0, 100], [500]),
    ],
)
def test_bad_input(call):
    with pytest.raises(mm.InputError):
        call()
