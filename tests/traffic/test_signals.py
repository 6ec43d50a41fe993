"""Trains that must see several clear blocks: the graph, the simulator and two other routes."""

from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import maxmetro as mm
from branch_support import RAILWAYS, branched_lines, everywhere, random_line
from maxmetro import crowding
from maxmetro.model.imbalance import fitting
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.split import Splits
from maxmetro.traffic.start import EMPTY


@st.composite
def loops(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sequence, step_s = draw(st.sampled_from(["AB", "AAB"])), draw(st.sampled_from([10, 1e-9]))
    return random_line(".", sequence, rng, [rng.integers(5, 16)], step_s)


def plain_entries_s(line, start, clear_blocks, count):
    """When trains enter the first block, moving always the train that can move soonest.

    A train looks along its own route. Each block there must be empty, and each merge due to take
    this train next.
    """
    sequence, admits, next_turn = line.sequence, list(start.admits), start.next_turn
    laps = {s: [j for j in range(line.blocks) if s in (line.used_by[j] or s)] for s in sequence}

    def beside(letter, block, step):
        return laps[letter][(laps[letter].index(block) + step) % len(laps[letter])]

    def skips(letter, block):
        return letter not in (line.service[block] or letter)

    def inside_s(letter, block, came_as, before):
        own_s = -line.brake_s[block] if skips(letter, block) else line.dwell_s[block]
        return line.run_s[block] + own_s - line.start_s[before] * skips(came_as, before)

    def is_merge(block):
        return len({beside(s, block, -1) for s in laps if block in laps[s]}) > 1

    def expected(block):
        while block not in laps[sequence[admits[block] % len(sequence)]]:
            admits[block] += 1
        return sequence[admits[block] % len(sequence)]

    def next_move(block, letter):
        route = []
        for _ in range(clear_blocks):
            block = beside(letter, block, 1)
            if block in trains or (is_merge(block) and expected(block) != letter):
                return None
            if block == 0 and line.takes_next_letter:
                letter = sequence[next_turn % len(sequence)]
            route.append((block, letter))
        return route[0]

    trains = {}
    for block in np.flatnonzero(start.turn != EMPTY).tolist():
        letter = sequence[start.turn[block]]
        came_as = letter if block else sequence[start.came_as]
        trains[block] = letter, inside_s(letter, block, came_as, beside(came_as, block, -1))
    open_s, now_s, entries_s = list(line.separation_s), 0.0, []
    while len(entries_s) < count:
        moves = [
            (max(now_s, ready_s, open_s[move[0]]), block, *move)
            for block, (letter, ready_s) in trains.items()
            if (move := next_move(block, letter))
        ]
        if not moves:
            break
        now_s, block, ahead, letter = min(moves)
        trains[ahead] = letter, now_s + inside_s(letter, ahead, trains.pop(block)[0], block)
        open_s[block] = now_s + line.separation_s[block]
        admits[ahead] += is_merge(ahead)
        if ahead == 0:
            entries_s.append(now_s)
            next_turn += 1
    return entries_s


def check_every_fleet(line, clear_blocks, demand=None):
    """The diagram against the simulator, and the simulator against the plain one."""
    result = mm.diagram(line, demand, clear_blocks=clear_blocks)
    for trains in range(1, min(line.blocks, line.blocks // clear_blocks + 2)):
        if demand is not None and result.headway_s(trains) == inf:
            continue
        run = mm.simulate(line, trains, demand, clear_blocks=clear_blocks, departures=12)
        state, exact_s = run.steady_state, result.headway_s(trains)
        assert state.headway_s == pytest.approx(exact_s, rel=1e-8 if state.settled else 1e-2)
        assert (result.phase(trains) == "deadlock") == (exact_s == inf)
        if demand is None:
            plain_s = plain_entries_s(line, run._simulation.start, clear_blocks, 12)
            assert run.entries_s.tolist() == pytest.approx(plain_s)
            assert run.deadlocked == (len(plain_s) < 12)


@settings(max_examples=40)
@given(loops(), st.integers(2, 4))
def test_loops(line, clear_blocks):
    check_every_fleet(line, clear_blocks)


@settings(max_examples=50)
@given(branched_lines(longest=5), st.integers(2, 3))
def test_branches(line, clear_blocks):
    assume(clear_blocks < line.uses.sum(axis=1).min())
    check_every_fleet(line, clear_blocks)


@pytest.mark.parametrize("name", RAILWAYS)
def test_with_a_demand(name):
    line = RAILWAYS[name].general
    check_every_fleet(line, 2, everywhere(line, 10))


@settings(max_examples=15)
@given(branched_lines(shapes=[(". A B .", "AB"), (". A B", "AAB")]))
def test_no_other_split_is_better(line):
    assume(line.uses.sum(axis=1).min() > 2)
    line = line.replace(clear_blocks=2)
    splits, result = Splits(line), mm.diagram(line)
    for trains in range(1, line.blocks // 2 + 1):
        moved = range(-line.blocks, line.blocks + 1)
        if line.takes_next_letter:
            every = [(0, lag, trains - lag) for lag in moved]
        else:
            every = [(lag, trains - lag) for lag in moved]
        best_s = min(splits.solve(lags).headway_s for lags in every)
        assert result.headway_s(trains) == pytest.approx(best_s)


@pytest.mark.parametrize("clear_blocks", [2, 3])
def test_every_imbalance_of_a_junction(clear_blocks):
    junction = RAILWAYS["junction"]
    result = mm.diagram(junction, clear_blocks=clear_blocks)
    for trains in range(1, 15):
        for imbalance in fitting(junction.general, trains):
            run = mm.simulate(
                junction, trains, imbalance=imbalance, clear_blocks=clear_blocks, departures=1
            )
            assert run.steady_state.headway_s == pytest.approx(result.headway_s(trains, imbalance))


@pytest.mark.parametrize("name", [name for name in RAILWAYS if name != "loop"])
def test_first_come_merges_keep_the_blocks_ahead_empty(name):
    line = RAILWAYS[name].general
    run = mm.simulate(line, 4, merge="fifo", clear_blocks=3, departures=30)
    assert not run.deadlocked
    k, block = np.nonzero(run.enter_s > 0)
    for train in range(4):
        own = run.train[k, block] == train
        times_s, route = np.array(
            sorted(zip(run.enter_s[k, block][own], block[own], strict=True))
        ).T
        for step, time_s in enumerate(times_s[:-2]):
            ahead = route[step + 1 : step + 3].astype(int)
            gone_s = np.nan_to_num(run.departures_s[:, ahead], nan=inf)
            assert not ((run.enter_s[:, ahead] <= time_s) & (gone_s > time_s)).any()


def test_first_come_diagram_of_a_junction_is_its_simulation():
    junction = RAILWAYS["junction"]
    result = mm.diagram(junction, merge="fifo", clear_blocks=2)
    run = mm.simulate(junction, 9, merge="fifo", imbalance=0, clear_blocks=2)
    assert result.headway_s(9, 0) == pytest.approx(np.diff(run.entries_s[-201:]).mean(), rel=5e-3)
    assert result.headway_s(9, 0) > mm.diagram(junction, merge="fifo").headway_s(9, 0)
    assert result.phase(20, 0) == "deadlock"


@settings(max_examples=30)
@given(loops(), st.integers(1, 4), st.data())
def test_crowding_moves_every_train_at_the_same_times(line, clear_blocks, data):
    trains = data.draw(st.integers(1, (line.blocks - 1) // clear_blocks))
    run = mm.simulate(line, trains, clear_blocks=clear_blocks, departures=20)
    timetable = crowding.Timetable.circulating(line, run.occupied, laps=30)
    other = crowding.simulate(timetable, signals=crowding.Signals(clear_blocks))
    assert np.sort(other.leave_s, axis=0)[:15] == pytest.approx(run.departures_s[:15])


def test_a_ring_by_hand():
    """Twelve blocks of 30 s, one with a 40 s dwell. Two blocks with the dwell take 100 s."""
    ring = mm.Line(["P"] + [""] * 11, 30, [40] + [0] * 11, 10)
    result = mm.diagram(ring, clear_blocks=2)
    assert [result.headway_s(m) for m in range(1, 8)] == pytest.approx(
        [400, 200, 400 / 3, 100, 100, inf, inf]
    )
    assert list(result.to_frame()["phase"][3:6]) == ["capacity", "capacity", "deadlock"]
    assert result.even.capacity_onset == pytest.approx(4)
    assert result.even.frequency_per_h([5, 6, 12]).tolist() == pytest.approx([36, 0, 0])


def test_one_clear_block_is_the_default():
    line = mm.read_line("toy-ring")
    assert mm.diagram(line, clear_blocks=1).to_frame().equals(mm.diagram(line).to_frame())
    assert not Graph(line, (4,)).arcs.is_sight.any()


@pytest.mark.parametrize("name", RAILWAYS)
def test_the_timetable_and_slack_honour_the_signals(name):
    line = RAILWAYS[name].replace(clear_blocks=2).general
    trains = line.blocks // 3
    frame, result = mm.recovery.timetable_frame(line, trains), mm.diagram(line)
    turns = frame["turn"].max()
    assert frame["period_s"][0] == pytest.approx(turns * result.headway_s(trains))
    # No train of the timetable is early or late in the simulator.
    assert mm.recovery.spread(line, trains, block=0, delay_s=0).trains_delayed == 0
    room_s = mm.recovery.slack(line, trains)["separation_slack_s"][1]
    for added_s, is_slower in ((room_s, False), (room_s + 1, True)):
        wider = line.replace(
            separation_s=line.separation_s + added_s * (np.arange(line.blocks) == 1)
        )
        lags = Splits(line).lags(trains)
        assert (Splits(wider).solve(lags).headway_s > result.headway_s(trains) + 1e-6) == is_slower


@pytest.mark.parametrize("wrong", [0, -1, 1.5, True, "2", 12])
def test_wrong_numbers_are_refused(wrong):
    ring = mm.read_line("toy-ring")
    with pytest.raises(mm.InputError, match="clear_blocks"):
        mm.diagram(ring, clear_blocks=wrong)
    with pytest.raises(mm.InputError, match="clear_blocks"):
        mm.simulate(ring, 2, clear_blocks=wrong)


@pytest.mark.parametrize(
    "call",
    [
        lambda ring, _: mm.loop.simulate(ring, 3),
        lambda ring, _: mm.loop.theorem_4_3(ring, 3),
        lambda ring, _: crowding.Timetable.circulating(ring, [1] + [0] * 11, 2),
        lambda _, junction: mm.junction.corollary_6_2(junction, 4, 0),
        lambda _, junction: crowding.Timetable(junction, [crowding.Mission([0, 1])], [0]),
    ],
)
def test_a_model_of_one_clear_block_refuses_more(call):
    lines = mm.read_line("toy-ring"), RAILWAYS["junction"]
    with pytest.raises(mm.InputError, match="only for one clear block"):
        call(*(line.replace(clear_blocks=2) for line in lines))
