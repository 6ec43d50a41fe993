import csv
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

import maxmetro as mm
from maxmetro import junction
from support import CASES, junctions

fork = mm.read_line(CASES / "fork.csv")


@pytest.mark.parametrize("merge", ["alternate", "fifo"])
def test_known_answers(merge):
    with (CASES / "fork.expected.csv").open() as file:
        rows = {(int(r["trains"]), int(r["imbalance"])): r for r in csv.DictReader(file)}
    ours = mm.diagram(fork, merge=merge).to_frame().set_index(["trains", "imbalance"])
    assert list(ours.index) == list(rows)
    for pair, row in rows.items():
        if text := row[f"{merge}_headway_s"]:
            expected_s = inf if text == "deadlock" else float(Fraction(text))
            assert ours.at[pair, "headway_s"] == pytest.approx(expected_s, rel=1e-9)
            assert (ours.at[pair, "phase"] == "deadlock") == (ours.at[pair, "frequency_per_h"] == 0)


@settings(max_examples=60)
@given(junctions())
def test_the_simulation_equals_the_event_graph_from_any_start(line):
    diagram, rng = mm.diagram(line), np.random.default_rng(0)
    for trains in [*range(1, line.blocks)] * 3:
        occupied = rng.permutation(line.blocks) < trains
        run = junction.simulate(line, occupied=occupied, departures=60)
        exact_s = diagram.headway_s(trains, int(run.imbalance[0]))
        state = junction.steady_state(line, occupied=occupied, most_departures=2**22)
        assert state.settled
        assert state.headway_s == pytest.approx(exact_s, rel=1e-9)
        assert run.deadlocked == (exact_s == inf)


@given(junctions())
def test_corollary_6_2_is_exact_for_even_free_flow_and_otherwise_never_too_high(line):
    rows = mm.diagram(line).to_frame()
    formula = junction.corollary_6_2(line, rows["trains"], rows["imbalance"])
    t0, t1, t2 = line.by_part(line.travel_s)
    m, delta = rows["trains"], rows["imbalance"]
    free_flow = 3600 * np.minimum((m - delta) / (t0 + t1), (m + delta) / (t0 + t2))
    even_free = np.isclose(formula, free_flow) & ((m - delta) % 2 == 0)
    np.testing.assert_allclose(formula[even_free], rows["frequency_per_h"][even_free], atol=1e-8)
    assert (formula <= rows["frequency_per_h"] + 1e-6).all()


def test_phases_are_named_by_branch_and_station():
    diagram = mm.diagram(fork)
    assert diagram.bottleneck(2, 0) == "too few trains via east"
    assert (diagram.phase(7, 1), diagram.bottleneck(7, 1)) == ("capacity", "trunk 3 (block 4)")
    assert diagram.phase(6, -3) == "branch congestion"
    assert diagram.best_imbalance(5) == 0


def test_the_closed_forms_by_hand():
    assert junction.optimal_imbalance(fork, 6) == pytest.approx(6 * (194 - 155) / 993)
    assert junction.capacity_onset(fork) == pytest.approx(993 / 2 / 98)
    assert junction.congestion_onset(fork) == pytest.approx(13 - (156 + (62 + 85) / 2) / 98)
    assert junction.corollary_6_2(fork, 2, 0) == pytest.approx(3600 / 258)
    assert junction.corollary_6_2(fork, 2, 0, as_printed=True) == pytest.approx(3600 * 2 / 477)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mm.diagram(fork).headway_s(2, 3), "from -2 to 2"),
        (lambda: mm.diagram(fork).headway_s(13, 0), "from 1 to 12"),
        (lambda: mm.diagram(fork, merge="FIFO"), "'alternate' or 'fifo'"),
        (lambda: mm.diagram(mm.read_line("toy-ring"), merge="fifo"), "no junction"),
        (lambda: mm.loop.simulate(fork, 2), "needs a loop line"),
        (lambda: junction.simulate(mm.read_line("toy-ring"), 2, 0), "with a junction"),
        (lambda: junction.simulate(fork, 2), "and the imbalance"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(mm.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("west,west 1", "wset,west 1", "row 10, column part: 'west' follows"),
        ("west,,39", ",,39", "row 8, column part: it is empty"),
        ("east,", "west,", "a trunk and two branches"),
    ],
)
def test_a_wrong_part_is_named(tmp_path, old, new, message):
    (tmp_path / "fork.csv").write_text((CASES / "fork.csv").read_text().replace(old, new))
    with pytest.raises(mm.InputError, match=message):
        mm.read_line(tmp_path / "fork.csv")


def test_a_diagram_equals_its_like_whatever_each_has_worked_out():
    line = mm.read_line("paris-13")
    asked, fresh = mm.diagram(line), mm.diagram(line)
    asked.row(50, 2)
    assert asked == fresh != mm.diagram(line, merge="fifo")
