"""The diagram against hand-worked answers and the max-plus line, and the inputs that it refuses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from fluid_support import TOY, corridors, loads


def test_the_ring_worked_by_hand():
    # A quarter of each headway goes on boarding: 6 (150 + h / 4) = 4 h, and h = h / 4 + 120.
    assert 3600 / TOY.flow_per_h(4 / 12, 9000) == pytest.approx(360)
    assert 3600 / TOY.capacity_per_h(9000) == pytest.approx(160)
    assert TOY.critical_per_km(9000) * 12 == pytest.approx(6 * (150 + 40) / 160)


def test_nothing_flows_with_too_few_trains_or_too_many():
    assert TOY.flow_per_h([0, 1 / 12, 2, 9], 9000).tolist() == [0, 0, 0, 0]
    assert TOY.jam_per_km(0) == pytest.approx(1 / TOY.gap_km)


@given(corridors(), loads, st.floats(0.05, 1))
def test_a_queue_at_any_one_speed_lies_on_the_congested_branch(corridor, load, share):
    speed_km_h = share * corridor.speed_km_h
    headway_h = (corridor.buffer_h + corridor.gap_km / speed_km_h + corridor.lag_h) / (1 - load)
    link_h = load * headway_h + corridor.buffer_h + corridor.spacing_km / speed_km_h
    per_km = link_h / headway_h / corridor.spacing_km  # Edie's definition
    flow_per_h = corridor.flow_per_h(per_km, load * corridor.boarding_per_h)
    assert flow_per_h == pytest.approx(1 / headway_h, rel=1e-9)


@given(corridors(), st.integers(2, 5))
def test_blocks_of_one_gap_agree_up_to_capacity_and_are_never_worse(corridor, blocks):
    corridor = corridor.replace(gap_km=corridor.spacing_km / blocks)
    names = ([""] * (blocks - 1) + ["stop"]) * corridor.stations
    dwell_s = [3600 * corridor.buffer_h * bool(name) for name in names]
    run_s = 3600 * corridor.gap_km / corridor.speed_km_h
    diagram = mm.diagram(mm.Line(names, run_s, dwell_s, 3600 * corridor.lag_h))
    for trains in range(1, len(names)):
        per_km, exact_per_h = trains / corridor.length_km, diagram.frequency_per_h(trains)
        if per_km <= corridor.critical_per_km(0):
            assert corridor.flow_per_h(per_km, 0) == pytest.approx(exact_per_h, rel=1e-9)
        assert corridor.flow_per_h(per_km, 0) <= exact_per_h * (1 + 1e-9)
        assert exact_per_h <= corridor.capacity_per_h(0) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stations": 0}, "stations must be a whole number"),
        ({"stations": 2.5}, "stations must be a whole number"),
        ({"speed_km_h": 0}, "speed_km_h must be a finite number, more than 0"),
        ({"lag_h": np.nan}, "lag_h must be a finite number"),
        ({"spacing_km": "3"}, "spacing_km must be a finite number"),
        ({"buffer_h": -1}, "buffer_h must be a finite number, 0 or more"),
        ({"gap_km": 500}, "gap_km is 500 and spacing_km only 2"),
    ],
)
def test_a_wrong_corridor_is_refused(changes, cause):
    with pytest.raises(mm.InputError, match=cause):
        TOY.replace(**changes)


@pytest.mark.parametrize(
    ("per_km", "demand", "cause"),
    [
        (0.3, 36_000, "doors would never close"),
        (0.3, [0, -1], "passengers_per_h must be finite and 0 or more, not -1"),
        (np.inf, 0, "trains_per_km must be finite"),
        ("few", 0, "trains_per_km must hold numbers"),
    ],
)
def test_a_wrong_state_is_refused(per_km, demand, cause):
    with pytest.raises(mm.InputError, match=cause):
        TOY.flow_per_h(per_km, demand)
