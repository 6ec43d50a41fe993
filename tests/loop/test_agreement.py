"""The simulation, the eigenvalue, the closed form and the exact diagram give one headway."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import algebra, loop
from support import CASES, expected_headways_s, lines, placements

seeds = st.integers(0, 1000)


def every_route_s(line, occupied):
    trains = int(occupied.sum())
    return [
        loop.simulate(line, occupied=occupied, departures=1).headway_s,
        algebra.eigenvalue(loop.matrices(line, occupied=occupied).upsilon) / 2,
        algebra.max_cycle_ratio(*loop.event_graph(line, trains)).value,
        max(loop.families(line, trains)),
    ]


@pytest.mark.parametrize("case", ["slow-stop", "crowded-ring", "shuttle"])
def test_known_answers(case):
    line, expected_s = mm.read_line(CASES / f"{case}.csv"), expected_headways_s(case)
    assert mm.diagram(line).to_frame()["headway_s"].tolist() == pytest.approx(
        list(expected_s.values()), rel=1e-12
    )
    for trains, occupied in placements(line, seed=0).items():
        assert every_route_s(line, occupied) == pytest.approx([expected_s[trains]] * 4, rel=1e-9)


@given(lines(), seeds)
def test_random_lines(line, seed):
    diagram = mm.diagram(line)
    for trains, occupied in placements(line, seed).items():
        exact_s = diagram.headway_s(trains)
        assert every_route_s(line, occupied) == pytest.approx([exact_s] * 4, rel=1e-9)


@given(st.sampled_from(["A", "ABC", "AAB", "ABAC", "ABCDE"]).flatmap(lines), seeds)
def test_any_periodic_sequence(line, seed):
    diagram = mm.diagram(line)
    for trains, occupied in placements(line, seed).items():
        simulated_s = loop.simulate(line, occupied=occupied, departures=1).headway_s
        assert simulated_s == pytest.approx(diagram.headway_s(trains), rel=1e-9)


def test_line_1_for_every_fleet():
    line = mm.read_line("paris-1")
    diagram = mm.diagram(line)
    for trains, occupied in placements(line, seed=0).items():
        exact_s = diagram.headway_s(trains)
        assert loop.simulate(line, occupied=occupied).headway_s == pytest.approx(exact_s, rel=1e-9)
        if trains % 25 == 0:
            assert every_route_s(line, occupied) == pytest.approx([exact_s] * 4, rel=1e-9)
