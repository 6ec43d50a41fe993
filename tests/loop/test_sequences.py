"""Sequences other than AB, through the simulation, the diagram, the timetable and passengers."""

from math import gcd

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import loop
from support import lines, lines_with_demand, trips

toy = mm.read_line("toy-ring")
sequences = st.sampled_from(["ABC", "AAB", "ABAC", "AABB"])


@pytest.mark.parametrize(
    ("sequence", "trains", "headway_s"),
    [("ABC", 1, 550), ("ABC", 2, 275), ("ABC", 3, 200), ("ABAC", 2, 300), ("AABC", 2, 287.5)],
)
def test_by_hand(sequence, trains, headway_s):
    stopping = {"Mill": "A", "Park": "AB"}  # laps of 600, 550 and 500 s
    line = toy.replace(sequence=sequence, service=[stopping.get(at, "") for at in toy.station])
    assert mm.diagram(line).headway_s(trains) == pytest.approx(headway_s)
    assert loop.simulate(line, trains).headway_s == pytest.approx(headway_s)


def test_waits_under_aab_by_hand():
    line = toy.replace(sequence="AAB")
    result = mm.indicators(line, trips(line, Harbour_Mill=1e-9, Harbour_Park=1e-9), 1)
    waits = result.waiting_s.loc["Harbour", ["Mill", "Market", "Park"]] / result.headway_s
    assert list(waits) == pytest.approx([5 / 6, 1 / 2, 3 / 2])


@settings(max_examples=30)
@given(sequences.flatmap(lines))
def test_the_timetable_obeys_the_recurrence_and_the_slowest_roster(line):
    diagram, n = mm.diagram(line), line.blocks
    for trains in range(1, n):
        times, travel_s = loop.timetable(line, trains), line.travel_s(trains)
        assert times.headway_s == pytest.approx(diagram.headway_s(trains))

        def leave_s(lap, block, times=times):
            periods, place = divmod(lap + times.trains * (block // n), len(times.leave_s))
            return times.leave_s[place, block % n] + periods * times.period_s

        for lap, block in np.ndindex(times.leave_s.shape):
            ready_s = leave_s(lap, block - 1) + travel_s[lap, block]
            open_s = leave_s(lap - 1, block + 1) + line.separation_s[(block + 1) % n]
            assert leave_s(lap, block) == pytest.approx(max(ready_s, open_s), abs=1e-6)
        rosters = gcd(trains, len(line.sequence))
        slowest_s = travel_s.sum(axis=1).reshape(-1, rosters).mean(axis=0).max()
        assert times.headway_s * trains >= slowest_s - 1e-6


@settings(max_examples=30)
@given(sequences.flatmap(lines))
def test_rotating_or_repeating_a_sequence_changes_no_headway(line):
    expected_s = mm.diagram(line).to_frame()["headway_s"]
    for sequence in (line.sequence[1:] + line.sequence[0], line.sequence * 2):
        found_s = mm.diagram(line.replace(sequence=sequence)).to_frame()["headway_s"]
        np.testing.assert_allclose(found_s, expected_s)


@settings(max_examples=30)
@given(sequences.flatmap(lines_with_demand))
def test_passengers_dwells_give_back_their_headway(case):
    line, demand = case
    trains = line.blocks // 2
    result = mm.indicators(line, demand, trains, theta=0.3)
    simulated_s = loop.simulate(line, trains, dwell_s=result.dwell_s).headway_s
    assert simulated_s == pytest.approx(result.headway_s)


@given(sequences.flatmap(lines))
def test_a_new_pattern_makes_the_same_line_as_the_constructor(line):
    quick = line.all_stop().replace(service=line.service)
    assert quick == line
    assert quick.termini == line.termini
    for trains in range(len(line.sequence)):
        np.testing.assert_array_equal(quick.travel_s(trains), line.travel_s(trains))
