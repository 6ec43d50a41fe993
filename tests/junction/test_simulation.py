from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import junction
from maxmetro.studies.random_lines import plain_junction, random_junctions
from support import CASES, junctions

fork = mm.read_line(CASES / "fork.csv")
rules = st.sampled_from(["alternate", "fifo"])


def started(line, share):
    trains = 1 + int(share * (line.blocks - 2))
    return np.random.default_rng(trains).permutation(line.blocks) < trains


def in_time_order_s(line, occupied, merge, merges):
    """Always make the earliest move that is possible. Returns each block's departures."""
    (trunk, *branches), separation_s = line.parts, line.track.separation_s
    ready_s = {block: line.travel_s[block] for block in np.flatnonzero(occupied)}
    open_s, left_s = dict(enumerate(separation_s)), [[] for _ in occupied]
    lasts = [branch[-1] for branch in branches]
    while (merged := sum(len(left_s[last]) for last in lasts)) < merges:
        waiting = [(round(ready_s[last], 7), last) for last in lasts if last in ready_s]
        chosen = min(waiting, default=(0, None))[1] if merge == "fifo" else lasts[merged % 2]
        moves = []
        for block, time_s in ready_s.items():
            ahead = branches[len(left_s[block]) % 2][0] if block == trunk[-1] else block + 1
            ahead = 0 if block in lasts else ahead
            if ahead not in ready_s and (block not in lasts or block == chosen):
                moves.append((max(time_s, open_s[ahead]), block in lasts, block, ahead))
        if not moves:
            break
        time_s, _, block, ahead = min(moves)
        left_s[block].append(time_s)
        del ready_s[block]
        open_s[block], ready_s[ahead] = time_s + separation_s[block], time_s + line.travel_s[ahead]
    return left_s


@given(junctions(), st.floats(0, 1), rules)
def test_against_moves_made_in_time_order(line, share, merge):
    occupied = started(line, share)
    run = junction.simulate(line, occupied=occupied, merge=merge, departures=30)
    for block, left_s in enumerate(in_time_order_s(line, occupied, merge, 30)):
        np.testing.assert_allclose(run.departures_s[: len(left_s), block], left_s, atol=1e-6)


@given(junctions(), st.floats(0, 1), rules)
def test_blocks_separations_trains_and_parity_are_kept_through_incidents(line, share, merge):
    incidents = [mm.LongDwell(line.blocks - 1, 300, 200), mm.SlowZone(line.parts[1], 100, 900, 3)]
    occupied = started(line, share)
    run = junction.simulate(
        line, occupied=occupied, merge=merge, departures=40, disturbances=incidents
    )
    # A comparison with NaN, for a passage that has not happened, is false.
    assert not (run.enter_s[1:] < run.departures_s[:-1] + line.track.separation_s - 1e-9).any()
    assert not (run.departures_s < run.enter_s + line.travel_s - 1e-9).any()
    for now_s in np.linspace(0, np.nanmax(run.enter_s), 12):
        inside = (run.enter_s <= now_s) & ~(run.departures_s <= now_s)
        assert inside.sum(axis=0).max() == 1
        assert sorted(run.train[inside]) == list(range(run.trains))
    assert set(np.diff(run.imbalance)) <= ({-2, 0, 2} if merge == "fifo" else {0})


def test_the_imbalance_counts_the_trains_on_the_branches():
    run = junction.simulate(fork, 5, 3, merge="fifo", departures=20)
    start = fork.by_part(run.occupied.astype(float))
    for k, imbalance in enumerate(run.imbalance):
        order = list(run.merge_order[:k])
        first, second = start[1] + (k + 1) // 2 - order.count(1), start[2] + k // 2 - order.count(2)
        assert imbalance == second - first
    assert len(set(run.imbalance)) > 1


def test_branch_1_wins_a_tie():
    line = plain_junction([10, 10], [30], [30], separation_s=5)
    run = junction.simulate(line, occupied=[0, 0, 1, 1], merge="fifo", departures=2)
    assert (run.merge_order.tolist(), run.merges_s.tolist()) == ([1, 2], [30, 45])


def test_a_deadlock_is_an_answer():
    assert junction.simulate(fork, 2, 2).deadlocked
    state = junction.steady_state(fork, 2, 2)
    assert (state.headway_s, state.frequency_per_h) == (inf, 0)


def test_the_steady_state_leaves_the_transient_out_or_says_that_it_has_not_settled():
    line = mm.read_line("paris-13")
    assert not junction.steady_state(line, 40, 9, merge="fifo", most_departures=64).settled
    state = junction.steady_state(line, 40, 9, merge="fifo")
    run = junction.simulate(line, 40, 9, merge="fifo", departures=20_000)
    assert state.settled
    assert state.headway_s == pytest.approx(np.diff(run.merges_s[2000:]).mean(), rel=1e-4)
    assert state.mean_imbalance == pytest.approx(run.imbalance[2000:].mean(), abs=0.01)


@pytest.mark.parametrize("imbalance", [-6, 6])
def test_a_slow_fifo_run_reaches_the_best_alternation_once_it_has_settled(imbalance):
    line = random_junctions(165, seed=6)[-1]
    by_turns = mm.diagram(line)
    best_s = by_turns.headway_s(6, by_turns.best_imbalance(6))
    early = junction.steady_state(line, 6, imbalance, merge="fifo")
    assert not early.settled
    assert early.headway_s > best_s + 0.01
    late = junction.steady_state(line, 6, imbalance, merge="fifo", most_departures=2**20)
    assert late.settled
    assert late.headway_s == pytest.approx(best_s, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_fifo_can_settle_below_the_best_alternation_in_free_flow_with_no_tie(seed):
    nudges_s = np.random.default_rng(seed).uniform(-0.01, 0.01, 6)
    parts_s = np.split(np.add([40, 40, 40, 40, 20, 80], nudges_s), [4, 5])
    line = plain_junction(*parts_s, separation_s=10)
    assert junction.capacity_onset(line) > 4
    for imbalance in junction.imbalances(line, 4):
        occupied = junction.placement(line, 4, imbalance)
        gaps_s = np.diff(in_time_order_s(line, occupied, "fifo", 400)[0][100:])
        state = junction.steady_state(line, 4, imbalance, merge="fifo")
        assert state.settled
        assert [state.headway_s, gaps_s.mean()] == pytest.approx([65, 65], abs=0.3)
    assert mm.diagram(line).headway_s(4, 0) == pytest.approx(60, abs=0.1)
