"""The simulation against hand-worked trips, the diagram, and Newell's rule on a fine clock."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fluid_support import TOY, corridors, level, loads
from maxmetro import InputError
from maxmetro.fluid import Profile, simulate


def test_even_trains_take_the_time_worked_by_hand():
    run = simulate(TOY, level(10), level(9000), 1.05)
    assert run.due_h == pytest.approx(np.arange(1, 11) / 10)
    assert run.travel_h == pytest.approx(6 * (120 + 30 + 90) / 3600)
    assert run.total_travel_h == pytest.approx(6 * 0.4)  # the last four are still under way


@pytest.mark.parametrize(
    ("options", "late_s", "next_s"),
    [
        ({"control": False}, 40, 50),  # a quarter more
        ({}, 80, 80),  # 20 s more boarding, out of the buffer
        ({}, 160, 170),  # 40 s more, of which the buffer has 30
        ({"top_speed_km_h": 72}, 160, 160),  # and the link up to 20
        ({"top_speed_km_h": 72}, 240, 250),
    ],
)
def test_how_late_a_train_is_one_station_on(options, late_s, next_s):
    run = simulate(TOY, level(5), level(9000), 1, late_h={2: late_s / 3600}, **options)
    link_s = 3600 * (run.arrive_h[:, run.is_station][:, 1] - run.due_h)
    assert link_s[2] - link_s[0] == pytest.approx(next_s)


def test_the_control_holds_the_train_behind_a_late_one():
    run = simulate(TOY, level(5), level(9000), 1, late_h={2: 80 / 3600})
    assert run.travel_h[3] == pytest.approx(run.travel_h[0])


@settings(max_examples=30)
@given(corridors(), loads, st.floats(0.1, 0.99))
def test_a_light_supply_runs_on_the_free_branch(corridor, load, share):
    demand = load * corridor.boarding_per_h
    per_h = share * corridor.capacity_per_h(demand)
    run = simulate(corridor, level(per_h), level(demand), 5 / per_h)
    per_km = per_h * run.travel_h / corridor.length_km  # Little's law
    assert corridor.flow_per_h(per_km, demand) == pytest.approx(per_h, rel=1e-6)


@settings(max_examples=30)
@given(corridors(), loads)
def test_a_queue_passes_a_station_at_capacity(corridor, load):
    demand = load * corridor.boarding_per_h
    per_h = corridor.capacity_per_h(demand)
    alone = corridor.replace(stations=1)
    run = simulate(alone, level(2 * per_h), level(demand), 30 / per_h, control=False)
    assert 1 / np.diff(run.leave_h[-2:, -1]) == pytest.approx(per_h, rel=1e-6)


def exits_on_a_clock_h(corridor, entries_h, first_headway_h, load, tick_h):
    """Equations (2) and (3) as they stand: each train's position, tick by tick."""
    lag, step_km = round(corridor.lag_h / tick_h), corridor.speed_km_h * tick_h
    ahead_km, before, exits_h = [], {}, []
    for entry_h in entries_h:
        path_km, at_km, station, closes = [], -np.inf, 0, round(entry_h / tick_h)
        while at_km < corridor.length_km:
            tick = len(path_km)
            seen = max(tick - lag, 0)
            limit_km = ahead_km[seen] - corridor.gap_km if seen < len(ahead_km) else np.inf
            stop_km = station * corridor.spacing_km
            if tick >= closes and limit_km >= 0:
                at_km = min(max(at_km + step_km, 0), limit_km, stop_km)
            if at_km == stop_km and station < corridor.stations:
                headway = tick - before.get(station, tick - first_headway_h / tick_h)
                before[station] = tick
                closes, station = tick + load * headway + corridor.buffer_h / tick_h, station + 1
            path_km.append(at_km)
        ahead_km = path_km
        exits_h.append(tick * tick_h)
    return exits_h


@pytest.mark.parametrize("gap_km", [0.5, 0.7, 1.3, 2])
def test_a_fine_clock_gives_the_same_exits(gap_km):
    corridor = TOY.replace(stations=3, gap_km=gap_km)
    late_h = 250 / 3600
    run = simulate(corridor, level(20), level(7200), 0.3, control=False, late_h={1: late_h})
    assert (run.leave_h > run.ready_h + 10 / 3600).any()  # or the following rule goes untested
    entries_h = run.due_h + late_h * (np.arange(6) == 1)
    expected_h = exits_on_a_clock_h(corridor, entries_h, 1 / 20, 0.2, 0.05 / 3600)
    assert run.leave_h[:, -1] == pytest.approx(expected_h, abs=1 / 3600)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"hours": -1}, "hours must be a finite number"),
        ({"hours": 0.01}, "No train is due"),
        ({"trains": Profile.rush(0, 10)}, "must stay above 0"),
        ({"passengers": level(40_000)}, "doors would never close"),
        ({"top_speed_km_h": 50}, "below the usual speed of 60"),
        ({"late_h": {10: 0.1}}, "They are 0 to 9"),
        ({"late_h": {1: -0.1}}, r"late_h\[1\] must be"),
    ],
)
def test_wrong_inputs_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        simulate(TOY, **{"trains": level(10), "passengers": level(0), "hours": 1} | changes)
