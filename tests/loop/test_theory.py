from itertools import combinations

import pytest
from hypothesis import given

import maxmetro as mm
from maxmetro import loop
from support import CASES, lines


def longest_by_trying_all_s(line, psi):
    travel_s, laps_s = line.travel_s(psi % 2), []
    for first in (0, 1):
        for steps in combinations(range(line.blocks), psi):
            service, lap_s = first, 0
            for block in range(line.blocks):
                lap_s += travel_s[service, block]
                if block in steps:
                    service = 1 - service
                    lap_s += line.separation_s[block] + travel_s[service, block]
            laps_s.append(lap_s)
    return max(laps_s)


@given(lines(most_blocks=7))
def test_lap_times_against_every_choice_of_steps(line):
    for psi in range(line.blocks + 1):
        expected_s = longest_by_trying_all_s(line, psi)
        assert loop.lap_times(line, psi % 2)[psi] == pytest.approx(expected_s)


@given(lines())
def test_theorem_4_6_is_exact_and_theorem_4_3_is_a_lower_bound(line):
    all_stop, skip_stop = mm.diagram(line.all_stop()), mm.diagram(line)
    for trains in range(1, line.blocks):
        assert loop.theorem_4_6(line, trains) == pytest.approx(all_stop.headway_s(trains), rel=1e-9)
        assert loop.theorem_4_3(line, trains) <= skip_stop.headway_s(trains) * (1 + 1e-12)


@pytest.mark.parametrize(
    ("case", "trains", "printed_s", "family", "true_s"),
    [
        ("slow-stop", 3, 52.5, "two_blocks_s", 60),
        ("slow-stop", 4, 50, "two_blocks_s", 60),
        ("crowded-ring", 6, 80, "backward_s", 85),
    ],
)
def test_where_theorem_4_3_falls_short(case, trains, printed_s, family, true_s):
    line = mm.read_line(CASES / f"{case}.csv")
    assert loop.theorem_4_3(line, trains) == printed_s
    assert getattr(loop.families(line, trains), family) == true_s


@pytest.mark.parametrize("function", [loop.theorem_4_3, loop.families, loop.matrices])
def test_the_two_service_theory_refuses_three(function):
    with pytest.raises(mm.InputError, match="two alternating services"):
        function(mm.read_line("toy-ring").replace(sequence="ABC"), 3)
