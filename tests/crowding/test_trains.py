"""The trains' times, against the max-plus simulations and the papers' own recurrences."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import maxmetro as mm
from maxmetro import junction, loop
from maxmetro.crowding import Arrivals, Mission, Signals, Timetable, simulate
from maxmetro.studies.random_lines import plain_junction
from support import junctions, lines

seeds = st.integers(0, 2**32)


def assert_max_plus(line, occupied, arrivals=None, disturbances=()):
    trains = int(occupied.sum())
    planned = Timetable.circulating(line, occupied, laps=30)
    ours = simulate(planned, arrivals, disturbances=disturbances).leave_s
    expected = loop.simulate(
        line, occupied=occupied, departures=31 * trains, disturbances=disturbances
    )
    # Our trains leave the line after their last lap, which frees the others.
    before_s = ours[-trains, -1]
    for block in range(line.blocks):
        times_s = np.sort(ours[ours[:, block] < before_s, block])
        assert len(times_s) > 20
        assert_allclose(times_s, expected.departures_s[1 : len(times_s) + 1, block], rtol=1e-12)


@given(st.sampled_from(["AB", "AAB"]).flatmap(lines), seeds)
def test_fixed_dwells_give_the_max_plus_departures(line, seed):
    rng = np.random.default_rng(seed)
    assert_max_plus(line, rng.permutation(line.blocks) < rng.integers(1, line.blocks))


def test_passengers_and_incidents_keep_them_so_in_unlimited_trains():
    ring = mm.read_line("toy-ring")
    crowd = Arrivals(["Harbour", "Market"], [[[0, 9000], [4000, 0]]], step_s=3000)
    incidents = [mm.LongDwell(5, 700, 200), mm.SlowZone(range(1, 4), 2000, 2500)]
    assert_max_plus(ring, loop.placement(ring, 5), crowd, incidents)


def recurrence(line, departures_s, signals):
    """(4.3) to (4.12) and 2021's (2), one whole run after another."""
    n, clear = line.blocks, signals.clear_blocks
    ahead_s, rows = np.full(n + clear + 1, -np.inf), []
    for ready_s in departures_s:
        times_s = []
        for j in range(n):
            enter_s = max(ready_s, ahead_s[j] + line.separation_s[j], *ahead_s[j : j + clear])
            if not (j and line.station[j - 1] and ahead_s[j] <= ready_s):
                enter_s = max(enter_s, ahead_s[j] + signals.margin_s - line.run_s[j])
            amber = (ahead_s[j : j + clear + 1] > enter_s).any()
            run_s = line.run_s[j] * (signals.amber_factor if amber else 1)
            ready_s = max(enter_s + run_s, ahead_s[j] + signals.margin_s) + line.dwell_s[j]
            times_s.append(enter_s)
        rows.append([*times_s[1:], ready_s])
        ahead_s[:n] = rows[-1]
    return rows


@pytest.mark.parametrize(
    "signals", [Signals(), Signals(1, 1.4), Signals(2, 1.3), Signals(3), Signals(margin_s=70)]
)
@given(seeds, st.booleans())
def test_each_signalling_follows_its_recurrence(signals, seed, separated):
    rng = np.random.default_rng(seed)
    stops = rng.random(9) < 0.5
    names = [f"S{j}" if stop else "" for j, stop in enumerate(stops)]
    run_s, dwell_s, separation_s = rng.uniform(10, 60, (3, 9))
    line = mm.Line(names, run_s, dwell_s * stops, separation_s * separated)
    departures_s = rng.uniform(0, 200, 12).cumsum()
    run = simulate(Timetable(line, [Mission(range(9))], departures_s), signals=signals)
    assert_allclose(run.leave_s, recurrence(line, departures_s, signals), rtol=1e-12)


def round_trips(fork):
    trunk, *branches = fork.parts
    return [Mission([*trunk, *branch]) for branch in branches]


@settings(max_examples=30)
@given(junctions())
def test_a_full_timetable_runs_at_the_capacity_of_the_junction(fork):
    trunk, *branches = fork.parts
    leaving = [Mission([*branch, *trunk]) for branch in branches]
    planned = Timetable(fork, leaving, 9 * np.arange(400))  # more than any block can take
    run = simulate(planned, signals=Signals(hold_for_merge=True))
    block_s = fork.travel_s + fork.track.separation_s
    expected_s = max(block_s[trunk].max(), block_s[trunk.stop :].max() / 2)
    merged_s = np.sort(run.enter_s[:, 0])
    assert (merged_s[300] - merged_s[100]) / 200 == pytest.approx(expected_s, rel=0.01)


def test_turning_back_gives_the_headway_of_chapter_6():
    fork = plain_junction([30, 40, 50], [60, 70, 20], [45, 35, 70], separation_s=10)
    run = simulate(Timetable(fork, round_trips(fork), np.zeros(200), trains=3))
    expected_s = junction.steady_state(fork, 3, 0, merge="fifo").headway_s
    assert (run.enter_s[160, 0] - run.enter_s[100, 0]) / 60 == pytest.approx(expected_s)


def test_holding_keeps_the_order_and_waits_on_the_branch():
    fork = plain_junction([20, 20], [30, 30, 30], [30, 30, 30], separation_s=0)
    planned = Timetable(fork, [Mission([2, 3, 4, 0, 1]), Mission([5, 6, 7, 0, 1])], [0, 40])
    late = [mm.LongDwell(2, 0, 200)]
    free = simulate(planned, disturbances=late)
    held = simulate(planned, disturbances=late, signals=Signals(hold_for_merge=True))
    assert list(free.enter_s[:, 0]) == [290, 130]
    assert list(held.enter_s[:, 0]) == [290, 310]
    assert held.enter_s[1, 5] == 200  # it leaves its terminus late, and so hardly waits on the way


@given(junctions(), seeds, st.booleans())
def test_a_block_never_holds_two_trains(fork, seed, hold):
    rng = np.random.default_rng(seed)
    trains = int(rng.integers(1, len(fork.parts[0]) + 1))
    planned = Timetable(fork, round_trips(fork), rng.uniform(0, 90, 30).cumsum(), trains)
    incident = mm.LongDwell(int(rng.integers(fork.blocks)), 200, 400)
    run = simulate(planned, signals=Signals(hold_for_merge=hold), disturbances=[incident])
    assert (run.enter_s[:, 0] >= planned.departures_s).all()
    for block in range(fork.blocks):
        stays = np.column_stack([run.enter_s[:, block], run.leave_s[:, block]])
        for first, second in pairwise(sorted(map(tuple, stays[~np.isnan(stays[:, 0])]))):
            assert second[0] >= first[1] + fork.track.separation_s[block] - 1e-9
    again = np.flatnonzero(planned.next_run >= 0)
    assert len(again) == 30 - trains
    assert_allclose(run.enter_s[planned.next_run[again], 0], np.nanmax(run.leave_s[again], axis=1))


def test_trains_leave_a_depot_in_order():
    # Under the margin, a train that brakes for the first platform may start before one that skips.
    line = mm.Line(["Mill", "Park"], 30, 0, 0, service=["A", ""], brake_s=[10, 0])
    planned = Timetable(line, [Mission([0, 1]), Mission([0, 1], 1)], [0, 0, 0])
    run = simulate(planned, signals=Signals(margin_s=60))
    assert list(run.enter_s[:, 0]) == [0, 70, 120]


def test_too_many_trains_are_reported():
    ring = mm.read_line("toy-ring")
    with pytest.raises(mm.InputError, match="block each other"):
        simulate(Timetable.circulating(ring, loop.placement(ring, 6), 3), signals=Signals(2))
