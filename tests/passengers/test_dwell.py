from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import loop, passengers
from support import lines_with_demand, trips

toy = mm.read_line("toy-ring")
RATES = {"boarding_rate": 10, "alighting_rate": 20, "crowding": 0.02}


def test_by_hand():
    ring = toy.all_stop()
    demand = trips(ring, Harbour_Market=3600)
    x = passengers.demand_shares(ring, demand, **RATES)
    assert x[0, ring.is_platform] == pytest.approx([0.02, 0.05, 0, 0.1])
    assert mm.diagram(ring, demand, theta=2, **RATES).headway_s(3) == pytest.approx(
        480 / (3 - 0.34)
    )
    assert mm.diagram(ring, demand, theta=5, **RATES).headway_s(8) == pytest.approx(60 / 0.5)
    assert mm.diagram(ring, demand, theta=5, **RATES).bottleneck(8) == "Harbour (block 12)"


def test_a_train_that_skips_is_not_slowed_by_its_crowd():
    x = passengers.demand_shares(toy, trips(toy, Harbour_Market=3600), **RATES)
    assert x[:, 2] == pytest.approx([0.01, 0])


@settings(max_examples=40)
@given(st.sampled_from(["AB", "AB", "ABC"]).flatmap(lines_with_demand))
def test_trains_that_dwell_for_the_exact_headway_run_at_it(case):
    line, demand = case
    diagram = mm.diagram(line, demand, **RATES)
    for trains in range(1, line.blocks):
        headway_s, x = (
            diagram.headway_s(trains),
            passengers.demand_shares(line, demand, trains, **RATES),
        )
        assert passengers.headway_s(line, demand, trains, **RATES) == pytest.approx(
            headway_s, rel=1e-9
        )
        tried_s = min(headway_s, 1e6)
        run = loop.simulate(line, trains, dwell_s=line.technical_s + len(x) * x * tried_s)
        if headway_s < inf:
            assert run.headway_s == pytest.approx(headway_s, rel=1e-9)
        else:
            assert run.headway_s > tried_s
        assert (passengers.largest_theta(line, demand, trains, **RATES) > 1) == (headway_s < inf)


@settings(max_examples=30)
@given(lines_with_demand())
def test_theorem_5_4_is_exact_and_theorem_5_1_is_a_lower_bound(case):
    line, demand = case
    all_stop, skip_stop = (mm.diagram(x, demand, **RATES) for x in (line.all_stop(), line))
    for trains in range(1, line.blocks):
        printed_s = passengers.theorem_5_1(line, demand, trains, **RATES)
        assert passengers.theorem_5_4(line, demand, trains, **RATES) == pytest.approx(
            all_stop.headway_s(trains), rel=1e-9
        )
        assert printed_s <= skip_stop.headway_s(trains) * (1 + 1e-9)
        if skip_stop.cycle(trains).laps > 0:
            assert printed_s == pytest.approx(skip_stop.headway_s(trains), rel=1e-9)


def test_no_steady_state_has_frequency_0_and_says_what_would_help():
    ring = toy.all_stop()
    demand = trips(ring, Harbour_Market=3600)
    rows = mm.diagram(ring, demand, theta=8, **RATES).to_frame()
    assert rows.iloc[0, :4].tolist() == [1, inf, 0, "no steady state"]
    assert rows.at[1, "frequency_per_h"] == pytest.approx(3600 * (2 - 8 * 0.17) / 480)
    with pytest.raises(passengers.NoSteadyStateError, match=r"2 are enough, 1 more.*5\.88") as few:
        mm.indicators(ring, demand, 1, theta=8, **RATES)
    assert (few.value.trains_needed, few.value.largest_theta) == (2, pytest.approx(1 / 0.17))
    with pytest.raises(passengers.NoSteadyStateError, match=r"not help.*Harbour.*below 10\."):
        mm.indicators(ring, demand, 6, theta=10, **RATES)
    assert not mm.diagram(ring, demand, theta=10, **RATES).to_frame()["frequency_per_h"].any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta": -1}, "theta"),
        ({"theta": np.nan}, "theta"),
        ({"boarding_rate": 0}, "boarding_rate"),
        ({"zeta": 1.5}, "from 0 to 1"),
        ({"crowding": "0.1"}, "crowding"),
        ({"thetta": 2}, "Did you mean 'theta'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(mm.InputError, match=message):
        mm.diagram(toy, trips(toy, Mill_Park=1), **options)


@pytest.mark.parametrize(
    "function", [passengers.split, passengers.demand_shares, passengers.kappa_rule]
)
def test_a_name_in_place_of_a_line_or_a_demand_or_a_wrong_number(function):
    demand = trips(toy, Mill_Park=1)
    for arguments, message in [
        (("toy-ring", demand), "read_line"),
        ((toy, "demand.csv"), "read_demand"),
        ((toy, demand, 2.5), "not 2.5"),
    ]:
        with pytest.raises(mm.InputError, match=message):
            function(*arguments)


def test_an_option_without_a_demand_is_not_ignored():
    with pytest.raises(mm.InputError, match="with a demand"):
        mm.diagram(toy, theta=2)
