"""The best split of each fleet, against exact answers, the simulator, and every start."""

import io
from collections import defaultdict
from itertools import product
from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from branch_support import CASE_NAMES, SHAPES, branched_lines, case, plain_entries_s, random_line
from maxmetro.traffic import split
from maxmetro.traffic.layout import layout_of
from maxmetro.traffic.run import Simulation
from maxmetro.traffic.start import EMPTY, Start
from support import CASES, junctions, lines, maxmetro


def headways_s(line, **options):
    return mm.diagram(line, **options).to_frame()["headway_s"].tolist()


@pytest.mark.parametrize("name", CASE_NAMES)
def test_the_exact_answers(name):
    line, expected_s = case(name)
    rows = mm.diagram(line).to_frame()
    assert rows["headway_s"].tolist() == approx(expected_s, rel=1e-12)
    assert rows["proven"].all()
    assert (rows["phase"] == "deadlock").tolist() == [each == inf for each in expected_s]


def test_the_command():
    result = maxmetro("diagram", CASES / "branches" / "uneven.csv", "--sequence", "AAB")
    rows = pd.read_csv(io.StringIO(result.stdout), index_col="trains")
    assert rows["headway_s"].tolist() == approx(case("uneven")[1], rel=1e-9)
    assert rows.loc[6, ["phase", "bottleneck"]].tolist() == ["capacity", "S3 (block 3)"]
    assert list(rows)[-3:] == ["trains_on_A", "trains_on_B", "proven"]


@given(branched_lines())
def test_the_simulator_gives_each_best_headway_from_the_split_shown(line):
    diagram, splits = mm.diagram(line), split.Splits(line)
    for trains in range(1, line.blocks):
        run = mm.simulate(line, trains, departures=1)
        assert run.steady_state.headway_s == approx(diagram.headway_s(trains), rel=1e-8)
        assert run.trains == trains
        shown, best = splits.robust(trains), splits.best(trains)
        assert shown.headway_s == approx(best.headway_s, rel=2.1e-4)
        if shown.lags == best.lags:
            on_branches = {b.name: run.occupied[b.blocks].sum() for b in line.branches}
            assert diagram.split(trains) == on_branches


def every_start(line):
    letters = sorted(set(line.sequence))
    turns = [[EMPTY, *map(line.sequence.index, users or letters)] for users in line.used_by]
    merges = layout_of(line).is_merge
    admits = [np.flatnonzero(line.uses[:, j]) if merges[j] else [0] for j in range(line.blocks)]
    nexts = range(len(line.sequence)) if line.takes_next_letter else [0]
    for turn, admit, next_turn in product(product(*turns), product(*admits), nexts):
        yield Start(np.array(turn), np.array(admit), next_turn)


@pytest.mark.parametrize(("shape", "sequence"), [s for s in SHAPES if len(s[1]) * len(s[0]) < 46])
def test_no_start_does_better(shape, sequence):
    rng = np.random.default_rng(len(shape) + len(sequence))
    sizes = np.ones(len(shape.split()), int)
    sizes[1] += len(sizes) < 6
    line, best_s = random_line(shape, sequence, rng, sizes), defaultdict(lambda: inf)
    track = Simulation(line, None)._track
    for start in every_start(line):
        if 0 < (trains := int(start.occupied.sum())) < line.blocks:
            ready = Simulation(line, start)
            vars(ready)["_track"] = track
            best_s[trains] = min(best_s[trains], ready.settle().headway_s)
    assert headways_s(line) == approx([best_s[m] for m in range(1, line.blocks)], rel=1e-8)


@given(branched_lines(), st.integers(0, 2**32), st.booleans())
def test_the_simulator_against_a_plain_one_from_any_start(line, seed, fifo):
    rng, period = np.random.default_rng(seed), len(line.sequence)
    line = line.replace(run_s=line.run_s + rng.random(line.blocks))  # so that no two trains tie
    turn = np.array([rng.choice(np.flatnonzero(users)) for users in line.uses.T])
    turn[rng.permutation(line.blocks)[: rng.integers(1, line.blocks)]] = EMPTY
    start = Start(
        turn, rng.integers(0, period, line.blocks), int(rng.integers(period)), max(turn[0], 0)
    )
    run = Simulation(line, start, "fifo" if fifo else "alternate").record(25)
    letters = [line.sequence[each] * (each != EMPTY) for each in turn.tolist()]
    expected_s = plain_entries_s(line, letters, start.admits, start.next_turn, 25, fifo)
    assert run.entries_s.tolist() == approx(expected_s)
    assert run.deadlocked == (len(expected_s) < 25)


def test_first_come_merges_can_deadlock_and_can_free_a_line():
    crowded, _ = case("uneven")
    assert mm.simulate(crowded, 12, merge="fifo").deadlocked
    assert not mm.simulate(crowded, 12).deadlocked
    assert mm.diagram(crowded, merge="fifo").phase(12) == "deadlock"
    alone = mm.diagram(case("both-ends")[0], merge="fifo").row(1)
    assert (alone["headway_s"], alone["settled"]) == (575, True)  # the lap of A


@given(junctions())
def test_two_branches_in_turn_are_a_junction_at_its_best_imbalance(junction):
    by_pair = mm.diagram(junction).to_frame().groupby("trains")["headway_s"].min().tolist()
    assert headways_s(junction.general) == approx(by_pair, rel=1e-9)
    if len(junction.parts[0]) > 1:  # the same tracks, in a file that ends on the trunk
        names = ("station", "run_s", "dwell_s", "separation_s", "used_by")
        columns = {name: np.roll(getattr(junction.general, name), -1) for name in names}
        assert headways_s(mm.Line(**columns)) == approx(by_pair, rel=1e-9)


@given(st.sampled_from(["AB", "ABC"]).flatmap(lines), st.data())
def test_with_no_branches_it_is_the_loops_own_recurrence(line, data):
    trains = data.draw(st.integers(1, line.blocks - 1))
    expected_s = mm.loop.simulate(line, trains, departures=30).departures_s[1:]
    assert mm.simulate(line, trains, departures=30).departures_s[:30] == approx(expected_s)


@settings(max_examples=30)
@given(branched_lines(longest=12), st.integers(0, 99))
def test_a_row_does_not_depend_on_which_were_asked_before(line, seed):
    trains = 1 + seed % (line.blocks - 1)
    alone, after = mm.diagram(line).row(trains), mm.diagram(line).to_frame().iloc[trains - 1]
    assert alone["headway_s"] == approx(after["headway_s"], rel=1e-9)
    assert all(alone[key] == after[key] for key in alone if key.startswith("trains"))


def test_a_plateau_is_capacity_even_if_no_one_block_sets_it():
    line = mm.Line([""] * 15, 50, 0, 10, used_by=[""] * 6 + ["A"] * 3 + ["B"] * 6, sequence="AAB")
    rows = mm.diagram(line).to_frame().set_index("trains")
    assert rows.loc[9:12, "headway_s"].tolist() == approx([570 / 9] * 4)
    assert set(rows.loc[9:12, "phase"]) == {"capacity"}
    assert rows.loc[5:6, ["headway_s", "phase"]].values.tolist() == [[100, "free flow"]] * 2


def test_a_search_that_cannot_try_everything_says_so(monkeypatch):
    monkeypatch.setattr(split, "MOST_WORK", 0)
    line, expected_s = case("three-branches")
    rows = mm.diagram(line).to_frame().assign(best_s=expected_s)
    assert (rows["headway_s"] >= rows["best_s"] - 1e-9).all()
    assert set(rows.query("proven")["phase"]) == {"capacity"}
    assert np.isfinite(rows["headway_s"]).all()
    assert not rows.query("phase == 'free flow'")["proven"].any()
