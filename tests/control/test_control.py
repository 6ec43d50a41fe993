"""The control laws against hand results, a root finder, and the max-plus models."""

from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import maxmetro as mm
from maxmetro import control, loop, passengers, plots
from support import lines, lines_with_demand

RING = mm.read_line("toy-ring").all_stop()
PLATFORMS = np.flatnonzero(RING.is_platform)
LATE = [mm.LongDwell(2, start_s=200, extra_s=27)]
FREE, HELD = control.uncontrolled(RING, 0.25), control.run_control(RING, 0.25, 200)


@st.composite
def cases(draw):
    """A line, its x, where its trains stand, and a source of further numbers."""
    line, rng = draw(lines()).all_stop(), np.random.default_rng(draw(st.integers(0, 2**32)))
    line = line.replace(technical_s=rng.uniform(0, 8, line.blocks) * line.is_platform)
    x = rng.uniform(0, 0.4, line.blocks) * line.is_platform
    return line, x, rng.permutation(line.blocks) < rng.integers(1, line.blocks), rng


def any_law(kind, line, x, rng):
    """A law, and its travel time written out from the paper."""
    r, tau = line.run_s, line.technical_s
    least = (r + tau + line.separation_s) / (1 - x)
    top, margin, gain = rng.uniform(0, [[300], [60], [3]], (3, line.blocks))
    if kind == 8:
        return control.uncontrolled(line, x), lambda h: r + tau + x * h
    if kind == 9:
        law = control.dwell_control(line, x, top / 4, gain)
        return law, lambda h: r + tau + np.maximum(top / 4 - gain * x * h, 0)
    law = control.run_control(line, x, least + top, margin)
    return (
        law,
        lambda h: (
            tau + np.minimum(x * h, x * (least + top)) + np.maximum(r, r + margin - x * (h - least))
        ),
    )


def late_train_s(run):
    """The delay of the train that `LATE` stops, at four platforms in a row."""
    k = (run.delay_s[:, 2] > 1).argmax() + run.occupied.cumsum() - run.occupied[:3].sum()
    return run.delay_s[k[PLATFORMS], PLATFORMS]


def test_a_delay_grows_by_a_third_at_each_stop_without_control():
    assert control.regular_headway_s(FREE, 4) == approx(160)
    assert late_train_s(control.simulate(FREE, 4, disturbances=LATE)) == approx([27, 36, 48, 64])


def test_run_control_neither_grows_nor_recovers_a_delay():
    run = control.simulate(HELD, 4, disturbances=LATE)
    assert control.theorem_2(HELD, 4) == approx(170)
    assert late_train_s(run) == approx([27] * 4)
    assert run.delay_s.max() == approx(27) == run.delay_s[-4:].max()
    assert run.unserved_s.max() < 1e-8


def test_dwell_control_evens_the_gaps_at_the_passengers_cost():
    run = control.simulate(control.dwell_control(RING, 0.25, 80), 4, disturbances=LATE)
    assert late_train_s(run) == approx(27 * 0.8 ** np.arange(4))
    assert run.headways_s[-1] == approx(160)
    assert run.unserved_s.max() == approx(2 * 0.25 * 21.6)


def test_a_gap_past_the_longest_headway_leaves_passengers():
    run = control.simulate(HELD, 4, disturbances=[mm.LongDwell(2, 200, 50)])
    assert run.unserved_s.max() == approx(0.25 * (170 + 50 - 200))


def test_a_slow_run_finds_more_passengers():
    run = control.simulate(FREE, 4, departures=8, disturbances=[mm.SlowZone(range(2, 3), 200, 360)])
    assert late_train_s(run)[0] == approx(40 / 0.75)


@given(cases(), st.sampled_from([8, 9, 10]))
def test_every_departure_is_the_earliest_that_the_constraints_allow(case, kind):
    line, x, full, rng = case
    law, travel_s = any_law(kind, line, x, rng)
    d = control.simulate(law, occupied=full, departures=6, start_s=0).departures_s
    for k in range(1, len(d)):
        for j in range(line.blocks):
            ahead = (j + 1) % line.blocks
            lead_s = d[k - full[j], j - 1] - d[k - 1, j]
            h = brentq(lambda h, c, j: h - c - travel_s(h)[j], -1e9, 1e9, args=(lead_s, j))
            signal_s = d[k - 1 + full[ahead], ahead] + line.separation_s[ahead]
            assert d[k, j] == approx(max(d[k - 1, j] + h, signal_s), rel=1e-9)


@given(cases(), st.sampled_from([8, 9, 10]))
def test_the_default_start_is_regular(case, kind):
    line, x, full, rng = case
    law, trains = any_law(kind, line, x, rng)[0], int(full.sum())
    headway_s = control.regular_headway_s(law, trains)
    assert (headway_s == inf) == (kind == 8 and x.sum() >= trains)
    if headway_s < inf:
        run = control.simulate(law, occupied=full, departures=4)
        assert run.headways_s == approx(headway_s, rel=1e-7)


@given(lines_with_demand(), st.integers(1, 2))
def test_regular_service_without_control_is_chapter_5s(case, trains):
    line, demand = case[0].all_stop(), case[1]
    x = passengers.demand_shares(line, demand, theta=1) / 4
    expected_s = passengers.headway_s(line, demand, trains, theta=0.25)
    assert control.regular_headway_s(control.uncontrolled(line, x), trains) == approx(expected_s)


@given(cases(), st.floats(0, 60))
def test_theorems_1_and_2_hold_under_a_common_bound(case, spare_s):
    line, x, full, rng = case
    x, trains = x / 10, int(full.sum())
    longest_s = 4 * (line.run_s + line.separation_s + 8 + spare_s).sum()
    margin_s = control.run_control(line, x, longest_s).margin_s + rng.uniform(0, spare_s, len(x))
    law = control.run_control(line, x, longest_s, margin_s)
    run = control.simulate(law, occupied=full, departures=60, start_s=0)
    linear = loop.simulate(control.linear_line(law), occupied=full, departures=60)
    assert run.headways_s[0].max() <= control.linear_up_to_s(law)
    np.testing.assert_allclose(run.departures_s, linear.departures_s)
    assert control.theorem_2(law, trains) == approx(linear.headway_s)
    assert control.theorem_2(law, trains) == approx(control.regular_headway_s(law, trains))


@given(cases(), st.floats(0, 900))
def test_the_least_margin_is_linear_whatever_the_incident(case, extra_s):
    line, x, full, _ = case
    law = control.run_control(line, x, 300)
    incidents = [mm.LongDwell(1, 333.3, extra_s), mm.SlowZone(range(2), 99.9, 555.5)]
    options = {"occupied": full, "departures": 30, "disturbances": incidents}
    run = control.simulate(law, start_s=0, **options)
    linear = loop.simulate(control.linear_line(law), **options)
    np.testing.assert_allclose(run.departures_s, linear.departures_s)
    assert run.laps.held_s.min() > -1e-8


def test_too_small_a_margin_lets_a_delay_grow():
    law = control.run_control(RING, 0.25, 300, margin_s=25)
    assert control.linear_up_to_s(law) == approx(180)
    assert control.simulate(law, 4, disturbances=LATE).delay_s.max() > 100


def test_theorem_1_as_printed_has_a_counter_example():
    law = control.run_control(mm.Line(["P", "Q"], 40, 0, 20), 0.25, [120, 200], margin_s=30)
    run = control.simulate(law, 1, start_s=0)
    assert run.headways_s[0] == approx([90, 180])
    assert (control.theorem_2(law, 1), run.headway_s) == approx((180, 168))
    assert control.linear_up_to_s(law) == approx(120)


def test_laps_show_the_real_runs_and_dwells_and_can_be_drawn():
    run = control.simulate(HELD, 4, departures=30)
    laps = run.laps
    assert (laps.ready_s - laps.reach_s)[:, 2] == approx(0.25 * 170)
    assert (laps.reach_s - laps.enter_s)[:, 2] == approx(40 + 0.25 * (200 - 170))
    assert np.isnan(plots.time_space(run, 20).lines[0].get_xdata()).sum() > 4  # one for each stroke


def test_dwells_that_grow_without_end_are_reported():
    with pytest.raises(mm.ConvergenceError, match="without end"):
        control.simulate(control.uncontrolled(RING, 0.5), 1, start_s=0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: control.uncontrolled("toy-ring", 0.1), "read_line"),
        (lambda: control.uncontrolled(mm.read_line("paris-13"), 0.1), "loop line"),
        (lambda: control.uncontrolled(mm.read_line("toy-ring"), 0.1), "all_stop"),
        (lambda: control.uncontrolled(RING, 1), "under 1"),
        (lambda: control.uncontrolled(RING, nan), "not nan"),
        (lambda: control.uncontrolled(RING, "many"), "numbers"),
        (lambda: control.uncontrolled(RING, [0.1] * 4), "4 entries"),
        (lambda: control.uncontrolled(RING, [0.1] * 12), "no station"),
        (lambda: control.dwell_control(RING, 0.1, 60, gain=-1), "gain"),
        (lambda: control.run_control(RING, 0.25, 85), "Block 6, longest_headway_s"),
        (lambda: control.run_control(RING, 0.25, 200, -1), "margin_s"),
        (lambda: control.theorem_2(FREE, 4), "run_control"),
        (lambda: control.regular_headway_s(FREE, 12), "1 to 11"),
        (lambda: control.simulate(RING, 4), "Expected a Law"),
        (lambda: control.simulate(FREE, 1), "no regular service"),
        (lambda: control.simulate(FREE, 4, departures=0), "departures"),
        (lambda: control.simulate(FREE, 4, start_s=[0, 0]), "12 blocks"),
        (lambda: control.simulate(FREE, 4, start_s=nan), "numbers"),
        (lambda: control.simulate(FREE, 4, start_s=[900] + [0] * 11), "too late"),
        (lambda: control.simulate(FREE, 4, disturbances=[mm.LongDwell(12, 0, 1)]), "0 to 11"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(mm.InputError, match=cause):
        call()
