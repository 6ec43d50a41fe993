"""The exit-flow model against closed forms and scipy's integrator."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from fluid_support import TOY, corridors, level, loads
from maxmetro import InputError
from maxmetro.fluid import Profile, exit_flow


def test_an_empty_line_fills_exponentially():
    counts, lap_h = exit_flow(TOY, level(10), level(0), 2), 900 / 3600
    expected = 10 * lap_h * (1 - np.exp(-counts.time_h / lap_h))
    assert counts.trains_in - counts.trains_out == pytest.approx(expected, abs=1e-4)


def test_a_steady_state_stays():
    # Four trains on the ring worked by hand: 10 an hour, and 0.4 h from end to end.
    counts = exit_flow(TOY, level(10), level(9000), 2, trains_at_start=4)
    assert counts.trains_out == pytest.approx(10 * counts.time_h)
    assert counts.travel_h[counts.time_h < 1.59] == pytest.approx(0.4)
    assert np.isnan(counts.travel_h[counts.time_h > 1.61]).all()
    assert counts.passengers_out == pytest.approx(9000 * np.maximum(counts.time_h - 0.4, 0))
    # The first four have half their trip left on average, and 16 more make a whole one.
    assert counts.total_travel_h == pytest.approx(4 * 0.2 + 16 * 0.4, rel=1e-4)


def test_an_overfilled_line_jams_for_good():
    counts = exit_flow(TOY, level(60), level(9000), 3)
    assert counts.trains_out[-1] == counts.trains_out[len(counts.time_h) // 2] > 0


@settings(max_examples=15)
@given(corridors(), loads, st.floats(0.2, 1.3))
def test_scipy_finds_the_same_exits(corridor, load, share):
    passengers = Profile.rush(0, load * corridor.boarding_per_h, 0.2)
    trains = Profile.rush(2, share * corridor.capacity_per_h(passengers.per_h(0.2)), 0.2)

    def slope(time_h, out):
        per_km = np.maximum(trains.total(time_h) - out, 0) / corridor.length_km
        return corridor.flow_per_h(per_km, passengers.per_h(time_h))

    counts = exit_flow(corridor, trains, passengers, 0.5)
    solved = solve_ivp(slope, (0, 0.5), [0], t_eval=counts.time_h, rtol=1e-8, atol=1e-8)
    assert counts.trains_out == pytest.approx(solved.y[0], abs=1e-3)


def test_wrong_inputs_are_refused():
    with pytest.raises(InputError, match="hours must be a finite number"):
        exit_flow(TOY, level(10), level(0), 0)
    with pytest.raises(InputError, match="trains_at_start must be"):
        exit_flow(TOY, level(10), level(0), 1, trains_at_start=-1)
    with pytest.raises(InputError, match="doors would never close"):
        exit_flow(TOY, level(10), Profile.rush(0, 36_000, 0.123), 1)
