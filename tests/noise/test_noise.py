from math import inf, isnan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import maxmetro as mm
from maxmetro import junction, loop, noise
from maxmetro.studies.random_lines import plain_junction
from support import lines

RING, SOME = mm.read_line("toy-ring"), noise.Noise(run_cv=0.1, dwell_cv=0.3)


def test_times_keep_their_means_and_have_the_spread_asked_for():
    laps = noise.simulate(RING, 3, SOME, departures=40_000).laps
    for service in (0, 1):
        mine, stops = laps.service == service, RING.is_platform & ~RING.skips[service]
        run = (laps.reach_s - laps.enter_s)[mine] / RING.running_s(3)[service]
        dwell = (laps.ready_s - laps.reach_s)[mine] / 30
        assert (run.mean(), run.std()) == approx((1, 0.1), abs=0.001)
        assert (dwell[:, stops].mean(), dwell[:, stops].std()) == approx((1, 0.3), abs=0.005)
        assert np.abs(dwell[:, ~stops]).max() < 1e-8


def test_a_seed_fixes_the_run_and_a_longer_run_continues_it():
    short, long, other = (
        noise.simulate(RING, 4, SOME, seed=seed, departures=count).departures_s
        for seed, count in ((1, 20), (1, 50), (2, 20))
    )
    assert np.array_equal(short, long[:21])
    assert not np.array_equal(short, other)


def test_the_headway_is_that_of_an_integral_equation():
    # Two trains on three blocks: the gap between moves is W = max(T − W, 0). Solve for its law.
    law, grid_s = stats.lognorm(np.sqrt(np.log(1.25)), scale=60 / np.sqrt(1.25)), np.arange(700)
    step = np.diff(law.cdf(grid_s[:, None] + grid_s + 0.5), axis=1, prepend=0)
    exact_s = 3 * np.linalg.matrix_power(step, 256)[0] @ grid_s
    found = noise.measure(
        mm.Line([""] * 3, 60, 0, 0), 2, noise.Noise(run_cv=0.5), departures=40_000
    )
    assert found.headway_s.low < exact_s < found.headway_s.high < 1.005 * exact_s
    assert isnan(found.waiting_s.mean)


def test_the_interval_covers_the_truth_19_times_in_20():
    # One train is never held, so its mean headway is the lap time.
    line = mm.Line([""] * 2, 60, 0, 0)
    found = [
        noise.measure(line, 1, SOME, replications=3, departures=20, seed=seed).headway_s
        for seed in range(400)
    ]
    assert 370 <= sum(each.low < 120 < each.high for each in found) <= 390


@settings(max_examples=40)
@given(lines(), st.data())
def test_opposite_noises_average_no_earlier_than_none(line, data):
    """Convexity, from which the bound on the mean follows, and which leaves nothing to chance."""
    trains = data.draw(st.integers(1, line.blocks - 1))
    extra_s = noise.simulate(line, trains, noise.Noise(run_cv=0.1), departures=40).extra_s
    up, down, none = (
        loop.simulate(line, trains, departures=40, extra_s=sign * extra_s).departures_s
        for sign in (1, -1, 0)
    )
    assert ((up + down) / 2 >= none - 1e-8).all()


def test_without_noise_it_is_the_exact_diagram():
    # The gaps repeat after a few trains, and 1,680 departures hold each such period whole.
    frame = noise.diagram(RING, range(1, 12), noise.Noise(), replications=2, departures=3360)
    assert list(frame["headway_s"]) == approx(list(mm.diagram(RING).to_frame()["headway_s"]))
    # Here they repeat after m − Δm = 46, which divides the 4,692 departures that are kept.
    line = mm.read_line("paris-13")
    found = noise.measure(line, 51, noise.Noise(), imbalance=5, replications=2, departures=9384)
    assert found.headway_s.mean == approx(mm.diagram(line).headway_s(51, 5))


def test_waiting_is_for_the_trains_that_stop():
    # One train laps in 550 s. Mill and Park see it every other lap, and Market after 500 or 600 s.
    found = noise.measure(RING, 1, noise.Noise(), replications=2, departures=2000)
    assert found.waiting_s.mean == approx((275 + 550 + 550 + (500**2 + 600**2) / 2200) / 4)


def test_the_wait_is_that_of_passengers_who_come_at_random():
    times_s = noise.simulate(RING, 3, SOME).departures_s[:, 5]
    come_s = np.linspace(0, times_s[-1], 1_000_000)
    waits_s = times_s[times_s.searchsorted(come_s)] - come_s
    assert noise.mean_wait_s(times_s) == approx(waits_s.mean(), rel=1e-4)


def test_a_deadlock_has_an_infinite_headway():
    line = plain_junction([60], [60, 60], [60, 60], separation_s=10)
    assert junction.simulate(line, 3, -2).deadlocked
    found = noise.measure(line, 3, SOME, imbalance=-2, departures=100).headway_s
    assert found.mean == inf
    assert isnan(found.half_width)


def test_estimates_are_students_and_pair_up():
    first, second = noise.Estimate((1, 2, 6)), noise.Estimate((0, 1, 5))
    assert (first.low, first.high) == approx(stats.ttest_1samp([1, 2, 6], 0).confidence_interval())
    assert repr(first - second) == "1.00 ± 0.00"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: noise.Noise(dwell_cv=20), "dwell_cv must be a number, from 0 to 2"),
        (lambda: noise.Noise(run_cv=np.nan), "run_cv"),
        (lambda: noise.simulate(RING, 3, 0.2), "Expected a Noise"),
        (lambda: noise.simulate("toy-ring", 3, SOME), "read_line"),
        (lambda: noise.simulate(RING, 3, SOME, seed=None), "seed"),
        (lambda: noise.simulate(RING, 3, SOME, merge="fifo"), "no junction"),
        (lambda: noise.simulate(mm.read_line("paris-13"), 30, SOME, imbalance=99), "imbalance"),
        (lambda: noise.measure(RING, 3, SOME, replications=1), "2 or more"),
        (lambda: noise.measure(RING, 3, SOME, departures=10), "24 or more"),
        (lambda: noise.diagram(RING, 3, SOME), "fleets"),
        (lambda: noise.mean_wait_s([3, 2, 5]), "in order"),
        (lambda: noise.Estimate((1, 2)) - noise.Estimate((1, 2, 3)), "equally many"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(mm.InputError, match=cause):
        call()


def test_a_short_run_of_a_sparse_line_has_forgotten_its_even_start():
    # Twenty trains with 185 s to spare each, as on line 1. A lap varies by about 50 s.
    line = mm.Line(["Stop", "", ""] * 25, 65, [12, 0, 0] * 25, 0)
    size = noise.Noise(run_cv=0.09)
    long_run_s = noise.measure(line, 20, size, departures=40_000, seed=99).waiting_s.mean
    found = [noise.measure(line, 20, size, departures=400, seed=s).waiting_s for s in range(10)]
    assert sum(each.low < long_run_s < each.high for each in found) >= 8
    early_s = [
        noise.mean_wait_s(noise.simulate(line, 20, size, seed=seed).departures_s[200:, 0])
        for seed in range(20)
    ]
    assert noise.Estimate(early_s).high < long_run_s
