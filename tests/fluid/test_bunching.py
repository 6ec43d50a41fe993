"""Boarding during the dwell and the clock, against a plain queue, formulas and times by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fluid_support import TOY, corridors, level, loads
from maxmetro import InputError
from maxmetro.fluid import Profile, simulate


def at_stations_s(run, times_h):
    return 3600 * times_h[:, run.is_station]


@settings(max_examples=30)
@given(corridors(), loads)
def test_even_trains_dwell_as_in_equation_2(corridor, load):
    demand = load * corridor.boarding_per_h
    per_h = corridor.capacity_per_h(demand) / 2
    inputs = corridor, level(per_h), level(demand), 5 / per_h
    assert simulate(*inputs, board_during_dwell=True).leave_h == pytest.approx(
        simulate(*inputs).leave_h
    )


def boarding_by_queue_s(arrivals_s, load, emptied_s, step_s):
    """Count the platform's queue, in seconds of boarding, and serve it until it is empty."""
    boarding_s = []
    for arrival_s in arrivals_s:
        queue_s, now_s = load * (arrival_s - emptied_s), arrival_s
        while queue_s > 0:
            queue_s, now_s = queue_s + load * step_s - step_s, now_s + step_s
        boarding_s.append(now_s - arrival_s)
        emptied_s = now_s
    return boarding_s


@settings(max_examples=15)
@given(st.floats(0.05, 0.45), st.lists(st.integers(0, 200), min_size=5, max_size=5))
def test_boarding_lasts_until_a_plain_queue_is_empty(load, late_s):
    late_h = {train: seconds / 3600 for train, seconds in enumerate(late_s)}
    options = {"control": False, "late_h": late_h, "board_during_dwell": True}
    run = simulate(TOY.replace(stations=2), level(10), level(36_000 * load), 0.5, **options)
    arrive_s = at_stations_s(run, run.arrive_h)[:, 1]
    boarding_s = at_stations_s(run, run.ready_h)[:, 1] - arrive_s - 30
    expected_s = boarding_by_queue_s(arrive_s[1:], load, arrive_s[0] + boarding_s[0], 0.02)
    assert boarding_s[1:] == pytest.approx(expected_s, abs=0.1)


@settings(max_examples=30)
@given(st.floats(0, 0.45), st.booleans(), st.booleans())
def test_alternating_headways_grow_by_the_derived_factor(load, control, during):
    late_h = dict.fromkeys(range(0, 100, 2), 0.1 / 3600)
    options = {"control": control, "late_h": late_h, "board_during_dwell": during}
    run = simulate(TOY, level(10), level(36_000 * load), 10, **options)
    swing_s = np.diff(at_stations_s(run, run.arrive_h), 2, axis=0)[-1]
    boarding = 2 * load / (1 - 2 * load) if during else 2 * load
    assert swing_s[1] / swing_s[0] == pytest.approx(1 + boarding - control * 2 * load, rel=1e-5)


@pytest.mark.parametrize("load", [0.4, 0.5, 0.55])
def test_an_error_in_boarding_fades_from_train_to_train_only_below_half_load(load):
    options = {"control": False, "late_h": {1: 1 / 3600}, "board_during_dwell": True}
    run = simulate(TOY, level(5), level(36_000 * load), 2, **options)
    error_s = at_stations_s(run, run.ready_h - run.arrive_h)[2:, 0] - 30 - 720 * load
    assert error_s[1:] / error_s[:-1] == pytest.approx(-load / (1 - load), rel=1e-6)


@pytest.mark.parametrize(
    ("tick_s", "enters_s", "ready_s"),
    [
        (50, 400, 500),  # due at 360 s, and a dwell of 120 s would end at 520 s
        (70, 420, 560),
        (36, 360, 468),  # due on a tick
        (48, 384, 528),  # 504 s is halfway, and goes to the later tick
        (300, 600, 600),
    ],
)
def test_the_clock_moves_the_first_train_as_worked_by_hand(tick_s, enters_s, ready_s):
    run = simulate(TOY, level(10), level(9000), 0.1, tick_h=tick_s / 3600)
    assert 3600 * run.arrive_h[0, 0] == pytest.approx(enters_s)
    assert 3600 * run.ready_h[0, 0] == pytest.approx(ready_s)


@settings(max_examples=30)
@given(corridors(), loads, st.integers(1, 300))
def test_no_clock_turns_time_back_or_breaks_the_following_rule(corridor, load, tick_s):
    crowd = Profile.rush(0, load * corridor.boarding_per_h, 0.5)
    run = simulate(corridor, level(20), crowd, 1, board_during_dwell=True, tick_h=tick_s / 3600)
    assert (run.arrive_h <= run.ready_h).all() and (run.ready_h <= run.leave_h).all()
    assert (run.arrive_h[:, 1:] >= run.leave_h[:, :-1]).all()
    ahead = np.searchsorted(run.position_km, run.position_km + corridor.gap_km - 1e-9)
    on_line = ahead < len(run.position_km)
    followed_h = run.leave_h[1:, on_line] - run.leave_h[:-1, ahead[on_line]]
    assert (followed_h >= corridor.lag_h - 1e-12).all()


def test_a_fine_clock_is_no_clock():
    inputs = TOY, Profile.rush(10, 15), Profile.rush(3000, 9000), 4
    exact_h = simulate(*inputs, board_during_dwell=True).leave_h
    ticked_h = simulate(*inputs, board_during_dwell=True, tick_h=0.001 / 3600).leave_h
    assert ticked_h == pytest.approx(exact_h, abs=0.1 / 3600)


@pytest.mark.parametrize("tick_h", [0, -0.01, 1e-300, 35, np.nan, "35 s", True])
def test_a_wrong_tick_is_refused(tick_h):
    with pytest.raises(InputError, match="tick_h must be a number, from"):
        simulate(TOY, level(10), level(0), 1, tick_h=tick_h)
