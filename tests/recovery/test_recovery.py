from io import StringIO
from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from maxmetro import junction, loop, passengers, recovery
from maxmetro.files.table import csv_text
from maxmetro.studies.random_lines import plain_junction
from support import junctions, lines, lines_with_demand

RING = mm.read_line("toy-ring").all_stop()
any_lines = st.sampled_from(["AB", "AAB"]).flatmap(lambda sequence: lines(sequence, 8))
quick = settings(max_examples=20)


def fleet(line, data):
    return data.draw(st.integers(1, line.blocks - 1))


def moving_fleet(line, data):
    trains = fleet(line, data)
    imbalance = data.draw(st.sampled_from(junction.imbalances(line, trains)))
    assume(junction.steady_state(line, trains, imbalance).headway_s < inf)
    return trains, imbalance


def changed(line, column, block, by_s):
    times_s = getattr(getattr(line, "track", line), column).copy()
    times_s[block] = max(times_s[block] + by_s, 0)
    return line.replace(**{column: times_s})


def assert_gains(ranked, line, headway_s, dwell="dwell_s"):
    """Take each second off the line itself, for the rows that are not listed too."""
    listed, usual_per_h = ranked.set_index(["block", "time"])["gain_per_h"], 3600 / headway_s(line)
    assert listed.is_monotonic_decreasing
    for time, column in {"run": "run_s", "dwell": dwell, "separation": "separation_s"}.items():
        for block in range(line.blocks):
            gain = 3600 / headway_s(changed(line, column, block, -1)) - usual_per_h
            assert listed.get((block + 1, time), 0) == approx(gain, abs=1e-7)


def assert_slack(frame, line, headway_s):
    usual_s = headway_s(line)
    for time in ("run", "separation"):
        for block, room_s in enumerate(frame[f"{time}_slack_s"]):
            assert headway_s(changed(line, f"{time}_s", block, room_s)) == approx(usual_s, rel=1e-9)
            assert headway_s(changed(line, f"{time}_s", block, room_s + 0.1)) > usual_s + 1e-4


@quick
@given(any_lines, st.data())
def test_gains_and_slack_on_a_loop_are_those_simulated(line, data):
    trains = fleet(line, data)

    def headway_s(each):
        return loop.simulate(each, trains, departures=1).headway_s

    assert_gains(recovery.best_seconds(line, trains), line, headway_s)
    assert_slack(recovery.slack(line, trains), line, headway_s)


@quick
@given(junctions(), st.data())
def test_gains_and_slack_at_a_junction_are_those_of_the_changed_line(line, data):
    trains, imbalance = moving_fleet(line, data)

    def headway_s(each):
        cycle = junction.critical_cycle(each, trains, imbalance)
        return cycle.weight_s / cycle.tokens(trains)

    assert_gains(recovery.best_seconds(line, trains, imbalance=imbalance), line, headway_s)
    assert_slack(recovery.slack(line, trains, imbalance=imbalance), line, headway_s)


@settings(max_examples=12)
@given(lines_with_demand(), st.data())
def test_gains_with_a_demand_are_those_of_the_changed_line(case, data):
    (line, demand), trains = case, fleet(case[0], data)
    assume(passengers.headway_s(line, demand, trains, theta=0.5) < inf)
    ranked = recovery.best_seconds(line, trains, demand, theta=0.5)
    assert_gains(
        ranked, line, lambda x: passengers.headway_s(x, demand, trains, theta=0.5), "technical_s"
    )


def test_twin_bottlenecks_gain_only_together():
    ranked = recovery.best_seconds(changed(RING, "separation_s", 11, 10), 8)
    assert set(ranked["place"]) == {"Market (block 6)", "Harbour (block 12)"}
    assert ranked[["rank", "gain_per_h", "tied"]].to_numpy().tolist() == [[1, 0, 6]] * 6
    assert ranked["together_per_h"].to_numpy() == approx(3600 / 99 - 36)


def test_a_bottleneck_close_behind_caps_the_gain():
    ranked = recovery.best_seconds(changed(RING, "separation_s", 11, 9.75), 8)
    assert list(ranked["gain_per_h"]) == approx([3600 / 99.75 - 36] * 3)
    assert ranked["together_per_h"].isna().all()


@quick
@given(any_lines, st.data())
def test_the_frame_is_the_timetable(line, data):
    trains = fleet(line, data)
    times = loop.timetable(line, trains)
    frame = pd.read_csv(StringIO(csv_text(recovery.timetable_frame(line, trains), 12)))
    for column in ("enter_s", "reach_s", "held_s", "leave_s"):
        assert frame[column].to_numpy() == approx(getattr(times, column).ravel(), abs=1e-5)


@quick
@given(junctions(), st.data())
def test_a_junctions_timetable_can_be_run(line, data):
    trains, imbalance = moving_fleet(line, data)
    frame = recovery.timetable_frame(line, trains, imbalance=imbalance)
    period_s = 2 * junction.steady_state(line, trains, imbalance).headway_s
    assert frame["period_s"].to_numpy() == approx(period_s)
    for _, lap in frame.groupby("turn"):
        assert lap["enter_s"].to_numpy()[1:] == approx(lap["leave_s"].to_numpy()[:-1])
    for block, rows in frame.groupby("block"):
        next_s = np.append(rows["enter_s"].iloc[1:], rows["enter_s"].iloc[0] + period_s)
        assert (next_s - rows["leave_s"] > line.track.separation_s[block - 1] - 1e-5).all()
    assert (frame["leave_s"] - frame["enter_s"]).sum() == approx(trains * period_s)


def test_a_delay_by_hand():
    # Market takes 100 s of the 150 s between trains, so the next train gets 10 s of the 60.
    stays = recovery.spread(RING, 4, block=0, delay_s=60)
    assert (stays.lasting_s, stays.recovery_s, stays.trains_delayed) == (approx(60), inf, 2)
    assert set(stays.late_s[-4:].round(6).ravel()) == {0, 10, 60}
    # A tenth of each block's time is regained: after 560 s of them, 4 s of the 60 are left.
    ends = recovery.spread(RING, 4, block=0, delay_s=60, margin=0.1)
    assert (ends.recovery_s, ends.blocks_reached) == (approx(1.1 * 560 + 4), 12)


@settings(max_examples=60)
@given(any_lines, st.sampled_from([0.02, 0.3]), st.data())
def test_a_margin_ends_any_delay_within_the_bound(line, margin, data):
    trains, block = fleet(line, data), data.draw(st.integers(0, line.blocks - 1))
    turn = data.draw(st.integers(1, len(line.sequence) if line.is_skippable.any() else 1))
    found = recovery.spread(line, trains, block=block, turn=turn, delay_s=90, margin=margin)
    assert found.late_s.max() == approx(90)
    assert 90 - 1e-6 < found.recovery_s < 90 * (1 + margin) / margin + 1e-6
    assert not recovery.spread(line, trains, block=block, delay_s=0).late_s.any()


@settings(max_examples=60)
@given(any_lines, st.data())
def test_only_what_exceeds_the_buffer_lasts(line, data):
    trains, block = fleet(line, data), data.draw(st.integers(0, line.blocks - 1))
    buffer_s = recovery.slack(line, trains)["buffer_s"][block]
    turns = range(1, 1 + (len(line.sequence) if line.is_skippable.any() else 1))
    within, beyond = (
        [recovery.spread(line, trains, block=block, turn=t, delay_s=delay_s) for t in turns]
        for delay_s in (buffer_s, buffer_s + 5)
    )
    assert not any(each.late_s[-1].any() for each in within)
    worst = max(beyond, key=lambda each: each.lasting_s)
    assert worst.lasting_s == approx(5)
    assert worst.late_s[-1].max() > 5 - 1e-6


FORK = plain_junction([60], [60, 60], [60, 60], separation_s=10)
CROWD = mm.Demand(["Harbour", "Market"], [[0, 1e5], [0, 0]])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: recovery.best_seconds("toy-ring", 3), "read_line"),
        (lambda: recovery.best_seconds(RING, 12), "from 1 to 11"),
        (lambda: recovery.best_seconds(RING, 3, theta=2), "only be used with a demand"),
        (lambda: recovery.best_seconds(RING, 3, CROWD), "no steady state"),
        (lambda: recovery.best_seconds(RING, 3, imbalance=0), "no junction"),
        (lambda: recovery.best_seconds(FORK, 3, imbalance=9), "fits the blocks"),
        (lambda: recovery.best_seconds(FORK, 3, imbalance=-2), "deadlocks"),
        (lambda: recovery.spread(FORK, 2, block=2, delay_s=9, turn=2), "from 1 to 1"),
        (lambda: recovery.spread(RING, 2, block=12, delay_s=9), "block .* 0 to 11"),
        (lambda: recovery.spread(RING, 2, block=0, delay_s=9, turn=2), "turn"),
        (lambda: recovery.spread(RING, 2, block=0, delay_s=-9), "delay_s"),
        (lambda: recovery.spread(RING, 2, block=0, delay_s=9, margin=5), "margin"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(mm.InputError, match=cause):
        call()
