from math import inf, isnan

import numpy as np
import pytest
from pytest import approx

import maxmetro as mm
from maxmetro import control, passengers
from maxmetro.fluid import Profile
from maxmetro.studies import crowded_demand
from maxmetro.studies.morning import morning, profile
from maxmetro.studies.own_gaps import OwnGaps

RING = mm.read_line("toy-ring").all_stop()
CROWD = mm.Demand(["Harbour", "Market"], [[0, 3600], [1800, 0]])
LINE_13 = mm.read_line("paris-13")


@pytest.mark.parametrize("trains", [3, 4, 7])
def test_own_gaps_on_a_loop_are_chapter_8s_uncontrolled_law(trains):
    gaps, upset = OwnGaps(RING, trains, CROWD), [mm.LongDwell(2, 700, 60)]
    run = gaps.run(40, disturbances=upset)
    line = RING.replace(technical_s=RING.dwell_s - gaps.share * gaps.usual_gap_s)
    other = control.simulate(
        control.uncontrolled(line, gaps.share),
        occupied=run.occupied,
        start_s=run.departures_s[0] - gaps.usual_gap_s,
        departures=30,
        disturbances=upset,
    )
    assert np.ptp(np.diff(run.departures_s[:30, 2])) > 50
    assert run.departures_s[:30] == approx(other.departures_s[1:], abs=1e-3)


@pytest.mark.parametrize("merge", ["alternate", "fifo"])
def test_at_a_junction_every_stop_lasts_as_long_as_its_gap_asks(merge):
    gaps = OwnGaps(LINE_13, 51, crowded_demand.peak_demand(), 2)
    run = gaps.run(70, merge, [mm.SlowZone(range(60, 100), 600, 1200)])
    dwell_s, gap_s = (run.ready_s - run.reach_s)[1:], run.ready_s[1:] - run.departures_s[:-1]
    asked_s = gaps.line.dwell_s + gaps.share * (gap_s - gaps.usual_gap_s)
    assert np.nanmax(np.abs(dwell_s - asked_s)) < 1e-5
    assert np.nanmax(np.abs(dwell_s - gaps.line.dwell_s)) > 5


def test_undisturbed_waits_are_those_of_the_periodic_timetable():
    names = LINE_13.stations
    flows = np.zeros((len(names), len(names)))
    flows[names.index("Duroc"), [names.index("Liège"), names.index("Garibaldi")]] = 100, 300
    demand = mm.Demand(names, flows)
    gaps = OwnGaps(LINE_13, 51, demand, 2, theta=0)
    run, headway_s = gaps.run(40), mm.diagram(LINE_13).headway_s(51, 2)
    short_s, long_s = np.diff(run.departures_s[:3, LINE_13.track.platform("Duroc", 1)])
    either_s = (short_s**2 + long_s**2) / (4 * headway_s)
    found_s = gaps.waiting_s(run, 600, 600 + 10 * headway_s)
    assert found_s == approx(0.25 * either_s + 0.75 * headway_s)
    with pytest.raises(mm.InputError, match="does not cover"):
        gaps.waiting_s(run, 600, 60_000)


def test_a_level_morning_on_a_timetable_is_the_steady_state():
    found = morning(RING, CROWD, 4, Profile([0, 4.5, 5], [0, 0, 1]), 0.1)
    rows, headway_s = found.frame(), 1.1 * passengers.headway_s(RING, CROWD, 4)
    assert rows["steady_per_h"].tolist() == approx([3600 / headway_s] * 8)
    assert rows["frequency_per_h"].tolist() == approx([3600 / headway_s] * 8)
    assert rows["wait_s"].tolist() == approx([headway_s / 2] * 8)
    assert isnan(found.slow_until_h())


def test_a_hold_ends_with_a_margin_and_lasts_without_one():
    hold = [mm.LongDwell(2, 8 * 3600, 240)]
    kept, free = (morning(RING, CROWD, 3, profile(1), mu, disturbances=hold) for mu in (0.2, None))
    assert 8 < kept.slow_until_h() < 9
    assert free.slow_until_h() == inf


def test_the_profile_peaks_at_half_past_eight():
    assert profile(2, power=3).per_h([5, 8.5]) == approx([0, 2])


def test_bad_inputs_are_refused():
    skipping = mm.read_line("toy-ring")
    for call, cause in [
        (lambda: OwnGaps(skipping, 4, CROWD), "stop everywhere"),
        (lambda: OwnGaps(RING, 4, CROWD, theta=20), "usual dwell"),
        (lambda: morning(skipping, CROWD, 4, profile(1)), "stop everywhere"),
        (lambda: morning(RING, CROWD, 4, profile(50)), "no steady state"),
        (lambda: morning(RING, CROWD, 4, profile(1), -0.1), "margin"),
    ]:
        with pytest.raises(mm.InputError, match=cause):
            call()
