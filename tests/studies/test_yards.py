"""Appendix A's theorem on first-come merges, on any junction and with any fleet."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from maxmetro.studies.yards import first_come_headways_s, with_yards
from support import junctions


@settings(max_examples=30)
@given(junctions(), st.sampled_from(["AB", "AAB"]), st.data())
def test_with_yards_fifo_is_the_best_order_and_without_them_no_better(fork, sequence, data):
    trains = data.draw(st.integers(1, fork.blocks - 1))
    roomy = with_yards(fork, trains).with_sequence(sequence)
    best_s = mm.diagram(roomy).headway_s(trains)
    settled_s = list(first_come_headways_s(roomy, trains, 3))
    assert settled_s == approx([best_s] * len(settled_s), abs=1e-3)
    for headway_s in first_come_headways_s(fork.with_sequence(sequence), trains, 3):
        assert headway_s >= best_s - 1e-3
