"""Passengers' times and dwells on lines with branches, against people followed one by one."""

from bisect import bisect_left
from collections import defaultdict
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

import maxmetro as mm
from branch_support import RAILWAYS, everywhere, railway
from maxmetro.traffic.run import Simulation
from maxmetro.traffic.start import in_timetable

PEOPLE = 400


def rides_by_trip(run):
    """(leave, arrive, platform) of each train that takes a trip without passing a station twice."""
    line, calls, rides = run.line, defaultdict(list), defaultdict(list)
    for k, block in np.argwhere(np.isfinite(run.departures_s) & line.is_platform):
        stops = not line.skips[int(run.turn[k, block]), block]
        call = run.departures_s[k, block], run.reach_s[k, block], line.station[block], stops, block
        calls[run.train[k, block]].append(call)
    for journey in map(sorted, calls.values()):
        for place, (leave_s, _, origin, boards, block) in enumerate(journey):
            seen = {origin}
            for _, reach_s, station, alights, _ in journey[place + 1 :]:
                if station in seen:
                    break
                seen.add(station)
                rides[origin, station] += [(leave_s, reach_s, block)] * (boards and alights)
    return {trip: sorted(each) for trip, each in rides.items() if each}


@pytest.mark.parametrize("trains", [5, 6, 17])
@pytest.mark.parametrize("shape", RAILWAYS)
def test_each_trips_wait_and_ride(shape, trains):
    line, demand = RAILWAYS[shape], everywhere(RAILWAYS[shape])
    trains = min(trains, line.blocks * 2 // 3)
    result = mm.indicators(line, demand, trains)
    changes = mm.passengers.split(line, demand, trains).changes
    # Gaps can outlast any start, so only each block's first departure waits for the timetable.
    start, next_s = in_timetable(result._steady)
    ready = Simulation(result.line, start, dwell_s=result.dwell_s)
    run = ready.record(120, earliest_s=1000 + next_s.min(axis=0, keepdims=True))
    rides, period_s = rides_by_trip(run), len(run.line.sequence) * result.headway_s
    for trip in permutations(line.stations, 2):
        assert (trip in changes) == (trip not in rides), trip
        legs = [(trip[0], changes[trip]), (changes[trip], trip[1])] if trip in changes else [trip]
        waits_s, rides_s = np.zeros(PEOPLE), np.zeros(PEOPLE)
        for person in range(PEOPLE):
            now_s = run.entries_s[60] + (person + 0.5) / PEOPLE * period_s
            for leg in legs:
                leave_s, reach_s, _ = rides[leg][bisect_left(rides[leg], (now_s,))]
                waits_s[person] += leave_s - now_s
                rides_s[person] += reach_s - leave_s
                now_s = reach_s
        near = {"abs": 2 * period_s / PEOPLE}
        assert result.waiting_s.at[trip] == approx(waits_s.mean(), **near), trip
        assert result.in_vehicle_s.at[trip] == approx(rides_s.mean(), **near), trip


def test_dwells_and_loads_by_hand():
    """With AAB, a train to X takes the passengers of one or of two headways."""
    line = railway([".: T F", "A: X X", "B: Y Y", ".: F T"], "AAB")
    flows = np.zeros((4, 4))
    flows[0, 2], flows[3, 2] = 3600, 360  # from T to X, and from Y to X with a change at F
    result = mm.indicators(
        line, mm.Demand(["T", "F", "X", "Y"], flows), 4, boarding_rate=10, crowding=0
    )
    h, platforms = result.headway_s, result.platforms
    assert result.dwell_s[:, line.platform("T")] == approx(12 + np.array([2, 1, 0]) * h / 10)
    assert result.share_changing == approx(1 / 11)
    assert platforms.query("station == 'Y'")["largest_load"].tolist() == approx([0, 0.3 * h])
    assert platforms.query("station == 'F'")["mean_load"].tolist() == approx([1.1 * h, 0])
