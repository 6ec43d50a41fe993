from bisect import bisect_left
from collections import Counter
from itertools import permutations
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import loop, passengers
from support import lines_with_demand, trips

toy = mm.read_line("toy-ring")
cases = st.sampled_from(["AB", "AB", "ABC"]).flatmap(lines_with_demand)


class Railway:
    """Passengers one at a time, on trains laid out lap by lap from a timetable."""

    def __init__(self, times):
        self.line, self.times = times.line, times
        self.laps = range(-3 * times.trains - 9, 6 * times.trains + 30)

    def at(self, times_s, lap, block):
        lap, block = lap + self.times.trains * (block // self.line.blocks), block % self.line.blocks
        periods, service = divmod(lap, len(times_s))
        return times_s[service, block] + periods * self.times.period_s, lap, block

    def stops(self, lap, block):
        _, lap, block = self.at(self.times.leave_s, lap, block)
        only = self.line.service[block]
        return not only or self.line.sequence[lap % len(self.line.sequence)] in only

    def ride(self, origin, destination, now_s):
        """The lap caught, its first and last blocks, and when it leaves and arrives."""
        n, station = self.line.blocks, self.line.station
        starts, ends = ([j for j in range(n) if station[j] == at] for at in (origin, destination))
        length, start = min(((j - i) % n, i) for i in starts for j in ends)
        place = bisect_left(
            self.laps, now_s - 1e-6, key=lambda lap: self.at(self.times.leave_s, lap, start)[0]
        )
        lap = next(
            k for k in self.laps[place:] if self.stops(k, start) and self.stops(k, start + length)
        )
        leave_s = self.at(self.times.leave_s, lap, start)[0]
        return (
            lap,
            start,
            start + length,
            leave_s,
            self.at(self.times.reach_s, lap, start + length)[0],
        )


def assert_matches_passengers(line, demand, trains, each=40):
    result = mm.indicators(line, demand, trains)
    times = loop.timetable(line, trains, result.dwell_s)
    railway, flows = Railway(times), demand.to_frame()
    changes = passengers.split(line, demand, trains).changes
    waits_s, rides_s = result.waiting_s, result.in_vehicle_s
    loads, waited, crowd = np.zeros(times.leave_s.shape), np.zeros(line.blocks), Counter()
    for origin, destination in permutations(demand.stations, 2):
        calls = [origin, *filter(None, [changes.get((origin, destination))]), destination]
        # Arrivals fill one period, in slices that no departure cuts, so their middles are exact.
        departures_s = times.leave_s[:, np.array(line.station) == origin].ravel() % times.period_s
        edges_s = np.union1d(np.linspace(0, times.period_s, each), departures_s)
        waiting_s = riding_s = 0
        for now_s, width_s in zip(
            edges_s[:-1] + np.diff(edges_s) / 2, np.diff(edges_s), strict=True
        ):
            people = flows.at[origin, destination] / 3600 * width_s
            for leg in range(len(calls) - 1):
                lap, start, end, leave_s, reach_s = railway.ride(*calls[leg : leg + 2], now_s)
                waiting_s += (leave_s - now_s) * width_s / times.period_s
                riding_s += (reach_s - leave_s) * width_s / times.period_s
                waited[start] += people * (leave_s - now_s) / times.period_s
                for seen in range(lap, lap - len(loads), -1):
                    there = railway.at(times.leave_s, seen, start)[0] >= now_s - 1e-6
                    crowd[start, seen % len(loads)] += people * there
                for block in range(start, end):
                    _, on_lap, in_block = railway.at(times.leave_s, lap, block)
                    loads[on_lap % len(loads), in_block] += people
                now_s = reach_s
        assert waits_s.at[origin, destination] == pytest.approx(waiting_s, abs=1e-4)
        assert rides_s.at[origin, destination] == pytest.approx(riding_s, abs=1e-4)
    most = [max(crowd[block, p] for p in range(len(loads))) for block in range(line.blocks)]
    expected = np.array([loads.mean(axis=0), loads.max(axis=0), waited, most]).T[line.is_platform]
    columns = ["mean_load", "largest_load", "mean_waiting", "most_waiting"]
    np.testing.assert_allclose(result.platforms[columns], expected, atol=1e-3)


@settings(max_examples=40)
@given(cases, st.floats(0, 1))
def test_against_individual_passengers(case, fullness):
    line, demand = case
    trains = 1 + int(fullness * (line.blocks - 2))
    if passengers.headway_s(line, demand, trains) == inf:
        trains = line.blocks // 2
    assert_matches_passengers(line, demand, trains, each=4)


@pytest.mark.parametrize("trains", [20, 57, 90, 150])
def test_line_1_against_individual_passengers_in_every_phase(trains):
    line = mm.read_line("paris-1")
    some = [0, 2, 3, 5, 11, 13, 18, 22, 23, 24]
    flows = mm.read_demand("paris-1-short", line).to_frame().iloc[some, some]
    assert_matches_passengers(line, mm.Demand(flows.index, 5 * flows), trains, each=2)


@given(cases)
def test_the_timetable_obeys_the_recurrence(case):
    line, _ = case
    diagram = mm.diagram(line)
    for trains in range(1, line.blocks):
        times, travel_s = loop.timetable(line, trains), line.travel_s(trains)
        railway, leave_s = Railway(times), times.leave_s
        assert times.headway_s == pytest.approx(diagram.headway_s(trains))
        for lap, block in np.ndindex(leave_s.shape):
            ready_s = railway.at(leave_s, lap, block - 1)[0] + travel_s[lap, block]
            open_s = (
                railway.at(leave_s, lap - 1, block + 1)[0]
                + line.separation_s[(block + 1) % line.blocks]
            )
            assert leave_s[lap, block] == pytest.approx(max(ready_s, open_s), abs=1e-6)


def test_equal_services_leave_the_terminus_evenly_and_a_faster_one_catches_up():
    assert loop.timetable(toy, 2).enter_s[:, 0] == pytest.approx([0, 275])
    assert loop.timetable(toy.with_pattern(["Mill"], "A"), 2).held_s[1].sum() == pytest.approx(50)


def test_by_hand():
    demand = trips(toy, Harbour_Market=360, Harbour_Mill=360, Mill_Park=360)
    timetable, thesis = (
        mm.indicators(toy, demand, 2, theta=0, method=m) for m in ("timetable", "thesis")
    )
    h = 460 / 2
    for result in (timetable, thesis):
        assert result.waiting_s.loc["Harbour", ["Market", "Mill"]].tolist() == pytest.approx(
            [h / 2, h]
        )
        assert result.in_vehicle_s.at["Mill", "Park"] == pytest.approx(240)
        assert result.share_changing == pytest.approx(1 / 3)
        assert result.gain_s.at["Harbour", "Market"] == pytest.approx((240 - h) / 2 + 10)
        assert (result.share_gaining, result.share_losing) == pytest.approx((1 / 3, 2 / 3))
    assert timetable.waiting_s.at["Mill", "Park"] == pytest.approx(2 * h - 20)  # B has gained 20 s
    assert thesis.waiting_s.at["Mill", "Park"] == pytest.approx((2 + 0.15 / 30) * h)  # no θ


def test_loads_against_capacity():
    ring = toy.all_stop()
    demand = trips(ring, Harbour_Market=3600, Mill_Market=3600)
    result = mm.indicators(ring, demand, 3, comfort_capacity=100, crush_capacity=300)
    h, rows = result.headway_s, result.platforms.set_index("station")
    assert rows["mean_load"].tolist() == pytest.approx([2 * h, 0, 0, h])
    assert rows["crowding"].tolist() == ["over crush", "comfortable", "comfortable", "over comfort"]
    assert rows.loc["Mill", ["mean_waiting", "most_waiting"]].tolist() == pytest.approx([h / 2, h])
    assert result.mean_gain_s == result.share_gaining == result.share_losing == 0


def test_in_free_flow_without_technical_times_the_methods_agree_on_all_stop():
    line = mm.read_line("paris-1").all_stop().replace(technical_s=0)
    demand = mm.read_demand("paris-1-long", line)
    ours, thesis = (mm.indicators(line, demand, 35, method=m) for m in ("timetable", "thesis"))
    np.testing.assert_allclose(ours.travel_s, thesis.travel_s)
    np.testing.assert_allclose(ours.platforms["most_waiting"], thesis.platforms["most_waiting"])
