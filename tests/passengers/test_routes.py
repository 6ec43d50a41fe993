import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import passengers
from support import lines_with_demand, trips


def shuttle(services, run_s=60):
    """West, P, Q, R, S, East and back, with the same service both ways."""
    out = ["P", "Q", "R", "S", "East"]
    station = [*out, *out[::-1], "West", "West"]
    return mm.Line(station, run_s, 0, 10, service=[services.get(name, "") for name in station])


def test_either_train_and_one_train():
    line = shuttle({"P": "A"})
    split = passengers.split(line, trips(line, West_East=100, P_East=40), zeta=0.7)
    assert split.legs_per_h[:, 0, 5] == pytest.approx([70, 30])
    assert split.legs_per_h[:, 1, 5].tolist() == [40, 0]
    assert split.staying_per_h[:, 1] == pytest.approx([110, 30])
    assert split.alighting_per_h[:, 4] == pytest.approx([110, 30])


@pytest.mark.parametrize(
    ("services", "trip", "change"),
    [
        ({"P": "A", "R": "B"}, ("P", "R"), "Q"),  # on the way
        ({"P": "A", "Q": "A", "R": "B"}, ("Q", "R"), "S"),  # past the destination
        ({"Q": "A", "R": "B", "S": "B"}, ("Q", "R"), "P"),  # behind the origin
    ],
)
def test_the_change_is_at_the_quickest_common_station(services, trip, change):
    line = shuttle(services)
    split = passengers.split(line, trips(line, **{"_".join(trip): 10}))
    assert split.changes[trip] == change
    origin, via, destination = map(line.stations.index, (trip[0], change, trip[1]))
    assert split.legs_per_h[0, origin, via] == split.legs_per_h[1, via, destination] == 10
    assert split.legs_per_h.sum() == 20


def test_on_a_ring_an_odd_fleet_turns_a_b_into_an_a():
    toy = mm.read_line("toy-ring")
    demand = trips(toy, Park_Mill=10)
    assert passengers.split(toy, demand, trains=2).changes["Park", "Mill"] == "Harbour"
    assert ("Park", "Mill") not in passengers.split(toy, demand, trains=3).changes


def test_a_trip_that_cannot_be_made_is_refused():
    line = mm.Line(["P", "Q", "R"], 60, 0, 10, service=["A", "B", "A"])
    assert passengers.split(line, trips(line, P_R=1)).legs_per_h.sum() == 1
    with pytest.raises(mm.InputError, match="from P to Q"):
        passengers.split(line, trips(line, P_Q=1))


@given(st.sampled_from(["AB", "ABC", "AAB"]).flatmap(lines_with_demand), st.floats(0, 1))
def test_passengers_are_conserved(case, zeta):
    line, demand = case
    flows = demand.to_frame()
    for trains in range(len(line.sequence)):
        split = passengers.split(line, demand, trains, zeta)
        for name in line.stations:
            here = np.array(line.station) == name
            changing = sum(flows.at[trip] for trip, at in split.changes.items() if at == name)
            assert split.boarding_per_h[:, here].sum() == pytest.approx(
                flows.loc[name].sum() + changing
            )
            assert split.alighting_per_h[:, here].sum() == pytest.approx(
                flows[name].sum() + changing
            )
        arriving = np.roll(split.staying_per_h + split.boarding_per_h, 1, axis=1)
        arriving[:, 0] = np.roll(arriving[:, 0], trains)
        np.testing.assert_allclose(arriving, split.staying_per_h + split.alighting_per_h, atol=1e-6)
        skips = line.skips[: len(arriving)]
        assert not (split.boarding_per_h + split.alighting_per_h)[skips].any()


def test_the_kappa_rule_by_hand():
    line = shuttle({})
    demand = trips(line, P_Q=10, West_R=30, S_East=20, West_East=40)
    assert line.termini == ("West", "East")
    assert passengers.kappa_rule(line, demand, 0.1) == []
    assert passengers.kappa_rule(line, demand, 0.11) == ["P", "Q"]  # one trip uses both
    assert passengers.kappa_rule(line, demand) == ["P", "Q", "S"]
    assert passengers.kappa_rule(line, demand, 1) == ["P", "Q", "S", "R"]
