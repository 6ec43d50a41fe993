import numpy as np
import pytest
from hypothesis import given

import maxmetro as mm
from maxmetro.traffic.graph import Graph
from support import CASES, lines

toy = mm.read_line("toy-ring")


def test_corners_by_hand():
    diagram = mm.diagram(toy)
    assert diagram.even.corners == pytest.approx([2 * 550 / (790 - 550), 7.9 - 2, 12 - 2.5])
    odd = diagram.odd
    onsets = [odd.interaction_onset, odd.capacity_onset, odd.congestion_onset]
    assert onsets == pytest.approx([550 / 150, 6, 9.5])


def test_phases_and_bottlenecks_by_hand():
    rows = mm.diagram(toy.all_stop()).to_frame().set_index("trains")
    assert rows["phase"].tolist() == ["free flow"] * 5 + ["capacity"] * 4 + ["congestion"] * 2
    assert rows.at[6, "bottleneck"] == "Market (block 6)"
    assert rows.at[6, "frequency_per_h"] == 36
    assert mm.diagram(toy).bottleneck(5) == "trains catch up: Market (block 6)"


def test_the_families_that_the_thesis_misses_are_named():
    slow_stop = mm.diagram(mm.read_line(CASES / "slow-stop.csv"))
    assert slow_stop.bottleneck(4) == "Mill (block 2); before Mill (block 3)"
    crowded = mm.diagram(mm.read_line(CASES / "crowded-ring.csv"))
    assert crowded.phase(6) == "congestion"
    assert crowded.bottleneck(6).endswith("Mill (block 2); Park (block 6)")


def test_a_line_with_no_plateau_peaks_at_one_point():
    curve = mm.diagram(mm.Line([""] * 10, 30, 0, 10)).even
    assert curve.capacity_onset == curve.congestion_onset == pytest.approx(7.5)


@given(lines())
def test_the_envelope_is_exact_between_whole_fleets_and_every_corner_bends(line):
    for remainder, curve in enumerate(mm.diagram(line).envelopes):
        assert (np.diff(curve.corners) > 1e-9).all()
        assert (np.diff([cycle.laps / cycle.weight_s for cycle in curve.cycles]) < 0).all()
        for trains in np.linspace(0.01, line.blocks - 0.01, 15):
            ratio = mm.algebra.max_cycle_ratio(*Graph(line, (remainder,)).events([trains]))
            assert curve.frequency_per_h(trains) == pytest.approx(3600 / ratio.value, rel=1e-9)


@given(lines())
def test_skipping_never_lengthens_the_headway(line):
    skip_stop, all_stop = (mm.diagram(x).to_frame()["headway_s"] for x in (line, line.all_stop()))
    assert (skip_stop <= all_stop * (1 + 1e-12)).all()


@pytest.mark.parametrize("trains", [0, 12, -1, 2.5, "3", True])
def test_a_fleet_that_cannot_run_is_refused(trains):
    with pytest.raises(mm.InputError, match="from 1 to 11"):
        mm.diagram(toy).headway_s(trains)


def test_three_services_have_no_even_curve():
    with pytest.raises(mm.InputError, match="trains % 3"):
        _ = mm.diagram(toy.replace(sequence="ABC")).even
