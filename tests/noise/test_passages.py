"""The simulators with a time of its own for each passage."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from maxmetro import junction, loop
from support import junctions, lines

RING = mm.read_line("toy-ring")


@settings(max_examples=40)
@given(lines("AAB"), st.data())
def test_a_constant_extra_is_a_slower_line(line, data):
    trains = data.draw(st.integers(1, line.blocks - 1))
    extra_s = np.zeros((2, 31, line.blocks))
    extra_s[0] = slower_s = np.linspace(-5, 20, line.blocks)
    run = loop.simulate(line, trains, departures=30, extra_s=extra_s)
    slower = loop.simulate(line.replace(run_s=line.run_s + slower_s), trains, departures=30)
    assert run.departures_s == approx(slower.departures_s)
    assert run.laps.reach_s == approx(slower.laps.reach_s)


@settings(max_examples=40)
@given(junctions(), st.sampled_from(["alternate", "fifo"]), st.data())
def test_each_passage_of_a_junction_takes_its_own_time(line, merge, data):
    trains = data.draw(st.integers(1, line.blocks - 1))
    imbalance = data.draw(st.sampled_from(junction.imbalances(line, trains)))
    extra_s = np.random.default_rng(0).uniform(0, 30, (2, 21 + trains, line.blocks))
    run = junction.simulate(line, trains, imbalance, merge=merge, departures=20, extra_s=extra_s)
    seen = np.isfinite(run.enter_s)
    assert (run.reach_s - run.enter_s)[seen] == approx((line.track.run_s + extra_s[0])[seen])
    assert (run.ready_s - run.reach_s)[seen] == approx(extra_s[1][seen])
    assert not (run.departures_s < run.ready_s).any()


def test_exponential_times_give_the_known_headway():
    # The gap between two moves is W = max(T − W, 0), of mean 2t/3, and a headway is three moves.
    line = mm.Line([""] * 3, 60, 0, 0)
    extra_s = np.zeros((2, 200_001, 3))
    extra_s[0] = np.random.default_rng(1).exponential(60, extra_s[0].shape) - 60
    run = loop.simulate(line, 2, departures=200_000, extra_s=extra_s)
    assert run.departures_s[-1, 0] / 200_000 == approx(120, abs=0.5)


def test_extras_and_disturbances_add_up_and_leave_the_input_alone():
    extra_s = np.zeros((2, 4, 12))
    extra_s[1, 1, 2] = 7
    late = loop.simulate(
        RING, 1, departures=3, extra_s=extra_s, disturbances=[mm.LongDwell(2, 0, 9)]
    )
    usual = loop.simulate(RING, 1, departures=3)
    assert late.departures_s[-1] - usual.departures_s[-1] == approx(16)
    assert extra_s.sum() == 7


def test_no_train_leaves_before_its_time():
    earliest_s = np.zeros((3, 12))
    earliest_s[1, 0] = 100
    run = loop.simulate(RING.all_stop(), 1, departures=2, earliest_s=earliest_s)
    assert run.departures_s[1:, 0].tolist() == [100, 700]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"extra_s": np.zeros((2, 3, 12))}, r"shape \(2, 4, 12\)"),
        ({"extra_s": np.full((2, 4, 12), np.nan)}, "finite"),
        ({"extra_s": np.full((2, 4, 12), -1)}, "a dwell in block 1 "),
        ({"extra_s": "late"}, "numbers"),
        ({"earliest_s": [1, 2]}, "earliest_s must have the shape"),
    ],
)
def test_bad_arrays_are_refused(options, cause):
    with pytest.raises(mm.InputError, match=cause):
        loop.simulate(RING, 2, departures=3, **options)
