"""The steps of appendix A's proof that Theorem 4.3 is exact under one condition."""

import numpy as np
import pytest
from hypothesis import given

import maxmetro as mm
from maxmetro import loop
from support import lines


@given(lines())
def test_a_pair_of_steps_past_the_skippable_platforms_adds_at_most_two_blocks(line):
    for parity in (0, 1):
        laps_s = loop.lap_times(line, parity)
        longest_s = (line.travel_s(parity) + line.separation_s).max()
        for psi in range(2 + parity, line.blocks + 1, 2):
            if psi > line.is_skippable.sum():
                assert laps_s[psi] <= laps_s[psi - 2] + 2 * longest_s + 1e-9


@given(lines())
def test_theorem_4_3_is_exact_if_no_service_is_slower_than_the_bottleneck(line):
    # Block 1 becomes a bottleneck that both services take alike, and only just.
    skips_none = ["", *line.service[1:-1], ""]
    line = line.replace(service=skips_none)
    closed_s = line.run_s + line.dwell_s + line.separation_s
    extra_s = (closed_s.max() - closed_s[0]) * (np.arange(line.blocks) == 0)
    line = line.replace(run_s=line.run_s + extra_s)
    diagram = mm.diagram(line)
    for trains in range(1, line.blocks):
        assert loop.theorem_4_3(line, trains) == pytest.approx(diagram.headway_s(trains), rel=1e-9)
