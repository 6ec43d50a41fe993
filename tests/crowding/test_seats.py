"""Times by trip, against a case by hand, seats drawn by lot, and the run's own totals."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

import maxmetro as mm
from maxmetro.crowding import Arrivals, Dwell, Mission, Timetable, Train, simulate
from support import lines_with_demand

TRIPS = [[0, 30, 0, 30], [0, 0, 20, 20], [0, 0, 0, 0], [0, 0, 0, 0]]


def one_train(trips=TRIPS, seats=40, dwell_s=0, **options):
    names = "ABCDEF"[: len(trips)]
    planned = Timetable(mm.Line(list(names), 60, dwell_s, 0), [Mission(range(len(names)))], [0])
    crowd = Arrivals(names, [trips], step_s=60)
    return simulate(planned, crowd, train=Train(seats=seats), **{"by_trip": True, **options})


def test_the_case_by_hand():
    """Chapter 9a's, with stops of 12 s. From B to D: 3/4 × 60 + 3/4 × 2/3 × (12 + 60) standing."""
    times = one_train(dwell_s=12).trip_times()
    frame = times.to_frame().sort_index()
    assert list(frame.index) == [("A", "B"), ("A", "D"), ("B", "C"), ("B", "D")]
    assert_allclose(frame["standing_s"], [20, 20, 45, 81])
    assert_allclose(frame["seated_s"], [40, 184, 15, 51])
    assert_allclose(frame["waiting_s"], [42, 42, 114, 114])
    b, d = map(times.stations.index, "BD")
    assert times.generalised_s(1.5, 2)[b, d] == approx(51 + 1.5 * 81 + 2 * 114)
    assert np.isnan(times.standing_s[d, b])


def test_a_window_counts_those_who_leave_in_it_to_the_end_of_their_ride():
    run = one_train()  # it leaves A at 60 s and B at 120 s
    assert run.trip_times(60, 120).mean_in_vehicle_s == approx((60 + 180) / 2)
    assert run.trip_times(120).mean_in_vehicle_s == approx((60 + 120) / 2)


@settings(max_examples=5)
@given(st.integers(0, 2**32))
def test_the_fluid_agrees_with_seats_drawn_by_lot(seed):
    rng, grain = np.random.default_rng(seed), 2000
    trips, seats = np.triu(rng.integers(1, 12, (6, 6)), 1), int(rng.integers(5, 30))
    frame = one_train(trips, seats, dwell_s=20).trip_times().to_frame().sort_index()

    pairs = np.argwhere(trips)
    trip = np.arange(len(pairs)).repeat(grain * trips[trips > 0])
    origin, destination = pairs[trip].T
    sits, stood_s = np.zeros(len(trip), bool), np.zeros(len(trip))
    for stop in range(5):
        sits &= destination > stop
        staying, boarding = (origin < stop) & (destination > stop), origin == stop
        for group in (staying, boarding):
            sits[rng.permutation(np.flatnonzero(group & ~sits))[: grain * seats - sits.sum()]] = 1
        stood_s += ~sits * (80 * staying + 60 * boarding)
    assert_allclose(frame["standing_s"], np.bincount(trip, stood_s) / np.bincount(trip), atol=8)


@given(lines_with_demand(), st.integers(0, 2**32))
def test_the_trips_add_up_to_the_run(case, seed):
    """On a loop, where a ride can go on past the terminus."""
    (line, demand), rng = case, np.random.default_rng(seed)
    line = line.replace(service=[""] * line.blocks)
    placed = rng.permutation(line.blocks) < rng.integers(1, line.blocks)
    crowd = Arrivals(demand.stations, rng.uniform(0, 0.1, (4, 1, 1)) * demand.passengers_per_h)
    train = Train(rng.uniform(30, 300), seats=rng.uniform(0, 30))
    planned, dwell = Timetable.circulating(line, placed, laps=5), Dwell.poulhes_2020()
    run = simulate(planned, crowd, train=train, dwell=dwell, by_trip=True)
    assume(run.delivered > 1)
    times = run.trip_times()
    assert times.passengers.sum() == approx(run.delivered)
    assert times.mean_waiting_s == approx(run.mean_waiting_s)
    assert times.mean(times.standing_s) == approx(run.mean_standing_s, abs=1e-6)
    assert times.mean(times.seated_s + times.standing_s) == approx(run.mean_in_vehicle_s)
    assert times.mean(times.generalised_s(1, 1)) == approx(run.mean_travel_s)
    assert min(np.nanmin(times.seated_s), np.nanmin(times.standing_s)) > -1e-9
    cut_s = rng.uniform(0, 1200)
    halves = run.trip_times(0, cut_s).passengers + run.trip_times(cut_s).passengers
    assert_allclose(halves, times.passengers)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: one_train(by_trip=False).trip_times(), "by_trip=True"),
        (lambda: one_train(changes={("A", "D"): "B"}), "through a change"),
        (lambda: one_train().trip_times(100, 50), "end_s"),
        (lambda: one_train().trip_times(1000).mean_waiting_s, "Nobody boarded"),
        (lambda: one_train().trip_times().generalised_s(-1, 2), "standing_weight"),
        (lambda: one_train().trip_times().mean([1, 2]), "shape"),
    ],
)
def test_it_is_refused(make, cause):
    with pytest.raises(mm.InputError, match=cause):
        make()
