"""The passengers, against hand sums, people followed one by one, and chapter 5."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

import maxmetro as mm
from maxmetro import passengers
from maxmetro.crowding import Arrivals, Dwell, Mission, Signals, Timetable, Train, simulate
from maxmetro.studies.finite_trains import replay
from support import lines_with_demand

SHUTTLE = mm.Line(["West", "", "East"], 20, 0, 0, technical_s=[5, 0, 5])
seeds = st.integers(0, 2**32)


def shuttle(departures_s, per_s=1.0, until_s=1000, **options):
    crowd = Arrivals(["West", "East"], [[[0, per_s * until_s], [0, 0]]], step_s=until_s)
    return simulate(Timetable(SHUTTLE, [Mission(range(3))], departures_s), crowd, **options)


def test_a_full_train_takes_the_first_comers():
    run = shuttle([80, 180, 280], train=Train(60, seats=20, standing_m2=10))
    assert_allclose(run.left_behind[:, 0], [40, 80, 120])
    assert_allclose(run.waited_s[:, 0] / 60, [70, 110, 150])
    assert_allclose(run.standing_per_m2[:, 0], 4)
    assert (run.delivered, run.stranded) == approx((180, 820))
    assert (run.mean_in_vehicle_s, run.mean_standing_s) == approx((40, 40 * 2 / 3))


def test_those_who_come_during_the_dwell_lengthen_it():
    run = shuttle([75], dwell=Dwell(0.1, 0.2))  # the doors open at 100, and D = 0.2 (100 + D)
    assert run.leave_s[0, 0] == approx(125)
    assert run.leave_s[0, 2] - run.reach_s[0, 2] == approx(5 + 12.5)


def test_the_limits_of_the_dwell():
    assert shuttle([75], dwell=Dwell(0, 0.2, least_s=40)).boarding[0, 0] == approx(140)
    run = shuttle([75], dwell=Dwell(0, 0.2, most_s=10))
    assert (run.leave_s[0, 0], run.boarding[0, 0], run.left_behind[0, 0]) == approx((110, 50, 60))
    assert run.exchange_s[0, 0] == approx(22)


def test_those_who_wish_to_board_hold_a_full_train():
    fit, wish = (
        shuttle([75], train=Train(60), dwell=Dwell(0, 0.2, all_who_wish=w)) for w in (False, True)
    )
    assert (fit.leave_s[0, 0], fit.boarding[0, 0]) == approx((100 + 0.2 * 60, 60))
    assert (wish.leave_s[0, 0], wish.boarding[0, 0]) == approx((125, 60))  # D = 0.2 (100 + D)
    limited = shuttle([75], train=Train(60), dwell=Dwell(0, 0.2, most_s=10, all_who_wish=True))
    assert (limited.leave_s[0, 0], limited.boarding[0, 0]) == approx((110, 50))


def test_a_held_train_takes_as_many_more_as_come():
    options = {"dwell": Dwell(0, 0.2, most_s=10), "disturbances": [mm.LongDwell(0, 0, 30)]}
    assert shuttle([75], **options).boarding[0, 0] == approx(50 + 30)
    assert shuttle([75], train=Train(70), **options).boarding[0, 0] == approx(70)


@pytest.mark.parametrize("dwell", [Dwell.poulhes_2020(), Dwell.poulhes_pivano_2021()])
def test_the_kernel_uses_the_printed_formula(dwell):
    line = mm.Line(["A", "B", "C"], 100, 0, 0)
    crowd = Arrivals("ABC", [[[0, 60, 340], [0, 0, 70], [0, 0, 0]]], step_s=50)
    planned = Timetable(line, [Mission(range(3))], [0])
    run = simulate(planned, crowd, train=Train(600, 100, 80), dwell=replace(dwell, most_s=500))
    platform = 70 / 68
    if dwell.after_alighting:
        off, on = 0.02 * platform + 0.04 * 3, -0.05 * platform + 0.05 * 3
        expected_s = 4 * 60 * (0.0117 * np.exp(off) * 60 + 0.0167 * np.exp(on) * 70) / 15
    else:
        expected_s = 4 * np.exp(0.174 * 3.75) * (np.exp(0.174 * platform) * 60 + 70) / 30
    assert run.leave_s[0, 1] - run.reach_s[0, 1] == approx(expected_s)
    standing = 3 if dwell.after_alighting else 3.75
    assert dwell.exchange_s(60, 70, platform, standing) == approx(expected_s)


@settings(max_examples=10)
@given(seeds)
def test_the_fluid_agrees_with_people_followed_one_by_one(seed):
    """Two services, full trains, and a trip from P to Q that changes at M."""
    rng, names, grain = np.random.default_rng(seed), "OPMQZ", 10
    line = mm.Line(list(names), 30, 20, 5, service=["", "A", "", "B", ""])
    counts = np.triu(rng.integers(0, 60, (3, 5, 5)), 1)
    missions = [Mission(range(5), service) for service in (0, 1)]
    planned = Timetable(line, missions, rng.uniform(60, 150, 24).cumsum())
    run = simulate(planned, Arrivals(names, counts), train=Train(70), changes={("P", "Q"): "M"})

    queues, waited_s, left = [[] for _ in names], np.zeros((24, 5)), np.zeros((24, 5))
    for (step, origin, to), count in np.ndenumerate(grain * counts):
        queues[origin] += [(300 * (step + (i + 0.5) / count), to) for i in range(count)]
    leave_s, reach_s = run.leave_s, run.reach_s
    for k in range(24):
        aboard, stops = [], ~line.skips[k % 2]
        for at in np.flatnonzero(stops):
            queues[at] += [(reach_s[k, at], to) for off, to in aboard if off == at != to]
            aboard, staying = [rider for rider in aboard if rider[0] != at], []
            for since_s, to in sorted(queues[at]):
                off = 2 if (at, to) == (1, 3) else to
                wants = stops[off] and since_s <= leave_s[k, at]
                if wants and len(aboard) < 70 * grain:
                    aboard.append((off, to))
                    waited_s[k, at] += (leave_s[k, at] - since_s) / grain
                else:
                    staying.append((since_s, to))
                    left[k, at] += wants / grain
            queues[at] = staying
    assert left.max() > 5
    assert_allclose(run.left_behind, left, atol=1.5)
    assert_allclose(run.waited_s.sum(axis=0), waited_s.sum(axis=0), rtol=0.015)


@given(lines_with_demand(), seeds)
def test_passengers_are_conserved(case, seed):
    (line, demand), rng = case, np.random.default_rng(seed)
    trains, capacity = int(rng.integers(1, line.blocks)), rng.uniform(20, 400)
    counts = rng.uniform(0, 0.1, (4, 1, 1)) * demand.passengers_per_h
    crowd = Arrivals(demand.stations, counts, rng.uniform(0, 500), rng.uniform(100, 400))
    run = simulate(
        Timetable.circulating(line, rng.permutation(line.blocks) < trains, laps=6),
        crowd,
        train=Train(capacity, 10),
        dwell=Dwell.poulhes_2020(most_s=rng.uniform(10, 60)),
        signals=Signals(amber_factor=1.3),
        changes=passengers.split(line, demand, trains).changes,
    )
    assert run.delivered + run.stranded == approx(crowd.total, abs=1e-5)
    assert np.nansum(run.boarding) == approx(np.nansum(run.alighting))
    assert np.nanmax(run.load) <= capacity + 1e-6
    assert_allclose(run.load[-trains:, -1], 0, atol=1e-6)
    assert min(np.nanmin(x) for x in (run.boarding, run.left_behind, run.waited_s)) > -1e-6


@settings(max_examples=50)
@given(st.sampled_from(["AB", "AAB"]).flatmap(lines_with_demand), st.integers(1, 20))
def test_unlimited_trains_give_the_indicators_of_chapter_5(case, trains):
    line, demand = case
    assume(trains < line.blocks)
    try:
        steady = mm.indicators(line, demand, trains)
    except passengers.NoSteadyStateError:
        assume(False)
    run = replay(steady, laps_after=14, minutes=20)
    assert run.stranded == 0
    assert run.mean_waiting_s == approx(steady.mean_waiting_s)
    assert run.mean_in_vehicle_s == approx(steady.mean_in_vehicle_s)
