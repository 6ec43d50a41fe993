from dataclasses import FrozenInstanceError
from itertools import pairwise, product
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import passengers
from maxmetro.optimiser import optimise, trade_off
from maxmetro.studies.search_trials import random_case, search_trials
from support import lines_with_demand, trips

toy = mm.read_line("toy-ring")
paris = mm.read_line("paris-1")
long_trips = mm.read_demand("paris-1-long", paris)


def case(stations, seed):
    return random_case(stations, np.random.default_rng(seed))


def every_outcome(line, demand, trains, must_serve=(), **options):
    """`indicators` for each pattern of two services that has a steady state."""
    free = [name for name in line.stations if name not in (*line.termini, *must_serve)]
    for labels, swap in product(product(["", "A", "B"], repeat=len(free)), (False, True)):
        label, service = dict(zip(free, labels, strict=True)), []
        for name in line.station:
            service.append(label.get(name, ""))
            if swap and label.get(name):
                label[name] = "A" if label[name] == "B" else "B"
        try:
            yield mm.indicators(line.replace(service=service), demand, trains, **options)
        except passengers.NoSteadyStateError:
            continue


@pytest.mark.parametrize(("to_mill", "skipped"), [(11, ("Mill", "Park")), (13, ())])
def test_by_hand(to_mill, skipped):
    demand = trips(toy, Harbour_Mill=to_mill * 1e-11, Harbour_Market=(100 - to_mill) * 1e-11)
    best = optimise(toy, demand, 2)
    assert (best.skipped, best.exhaustive, best.evaluated) == (skipped, True, 27)
    saved_s = max(0, 15 - 1.25 * to_mill)
    assert best.all_stop_travel_s - best.mean_travel_s == pytest.approx(saved_s)
    assert ("don't skip" in repr(best)) == (not skipped)
    assert "exhaustive" in repr(best)
    with pytest.raises(FrozenInstanceError):
        best.swapped = True


@settings(max_examples=15)
@given(
    st.integers(0, 2**32),
    st.sampled_from([None, 0, 0.01]),
    st.sampled_from([None, 0, 40, 100]),
    st.sampled_from([1, 1, 0, 2]),
    st.sampled_from([(), ("S3",)]),
)
def test_against_a_plain_loop_over_indicators(seed, max_changing, max_loss_s, weight, must_serve):
    line, demand, trains = case(5, seed)
    options = {"must_serve": must_serve, "theta": 0.8, "zeta": 0.45}
    costs_s = [
        weight * result.mean_waiting_s + result.mean_in_vehicle_s
        for result in every_outcome(line, demand, trains, **options)
        if max_changing is None or result.share_changing <= max_changing
        if max_loss_s is None or result.gain_s.min(axis=None) >= -max_loss_s - 1e-6
    ]
    limits = {"max_changing": max_changing, "max_loss_s": max_loss_s, "waiting_weight": weight}
    best = optimise(line, demand, trains, **limits, **options)
    assert best.cost_s == pytest.approx(min(costs_s), abs=1e-6)
    assert not set(best.skipped) & {*must_serve, *line.termini}
    again = mm.indicators(best.line, demand, trains, theta=0.8, zeta=0.45)
    assert best.mean_travel_s == again.mean_travel_s


@settings(max_examples=15)
@given(st.sampled_from(["AB", "AAB", "ABC"]).flatmap(lines_with_demand))
def test_any_shape_and_sequence_does_no_worse_than_all_stop(drawn):
    line, demand = drawn
    options = {"theta": 0.2, "exhaustive": False, "budget": 30}
    best = optimise(line, demand, line.blocks // 2, **options)
    assert best.mean_travel_s <= best.all_stop_travel_s + 1e-6
    assert best.evaluated <= 30
    assert best.line.all_stop() == line.all_stop()
    assert best.line == optimise(line.all_stop(), demand, line.blocks // 2, **options).line


def test_three_services_have_seven_labels():
    line, demand, trains = case(4, 0)
    best = optimise(line.replace(sequence="ABC"), demand, trains)
    assert best.evaluated == best.patterns == 2 * 7**2 - 1


def test_the_search_finds_the_optimum_from_a_part_of_the_patterns():
    trials = search_trials(count=4, seed=1, stations=(7, 7), budget=200)
    assert trials["found"].all()
    assert (trials["evaluated"] < trials["patterns"] / 2).all()
    assert (trials["skipped"] > 0).sum() >= 3


@pytest.mark.parametrize("sequence", ["ABC", "ACB", "ABAC"])
def test_a_search_with_three_services_finds_the_optimum(sequence):
    line, demand, trains = case(5, 0)
    line = line.replace(sequence=sequence)
    exact = optimise(line, demand, trains, exhaustive=True)
    searched = optimise(line, demand, trains, exhaustive=False, budget=300)
    assert exact.skipped
    assert searched.evaluated <= 300 < exact.evaluated / 2
    assert searched.cost_s == pytest.approx(exact.cost_s)


def test_on_line_1_a_short_search_with_three_services_beats_one_with_two():
    three = paris.replace(sequence="ABC")
    best, again = (optimise(three, long_trips, 48, budget=200, seed=1) for _ in range(2))
    assert (best.line, best.evaluated) == (again.line, 200)
    assert best.mean_travel_s < optimise(paris, long_trips, 48, budget=200).mean_travel_s - 5


def test_a_search_with_three_services_keeps_to_a_cap_and_ends_on_a_small_line():
    line, demand, trains = case(4, 0)
    line, options = line.replace(sequence="ABC"), {"max_loss_s": 60}
    searched = optimise(line, demand, trains, exhaustive=False, **options)
    assert searched.cost_s == optimise(line, demand, trains, **options).cost_s


def test_line_1_beats_the_kappa_rule_and_repeats():
    best, again, other = (optimise(paris, long_trips, 50, budget=200, seed=s) for s in (3, 3, 4))
    by_rule = paris.with_pattern(passengers.kappa_rule(paris, long_trips))
    assert best.mean_travel_s < mm.indicators(by_rule, long_trips, 50).mean_travel_s - 5
    assert best.line == again.line != other.line
    assert (best.exhaustive, best.evaluated, best.patterns) == (False, 200, 2 * 3**23 - 1)
    assert best.swapped
    for name in best.skipped:
        assert {best.line.service[paris.platform(name, call)] for call in (0, 1)} == {"A", "B"}


def test_a_tight_cap_finds_the_gain_that_needs_a_swap():
    best = optimise(paris, long_trips, 50, max_loss_s=60, budget=200)
    assert best.swapped
    assert best.mean_travel_s < best.all_stop_travel_s
    assert best.indicators.gain_s.min(axis=None) >= -60


@pytest.mark.parametrize("exhaustive", [True, False])
def test_the_trade_off_is_what_nothing_beats(exhaustive):
    arguments = case(6, 5)
    curve = trade_off(*arguments, exhaustive=exhaustive)
    points = [(each.indicators.share_losing, each.mean_travel_s) for each in curve]
    assert len(points) > 2
    assert points[0][0] == 0
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    for result in every_outcome(*arguments):
        least_s = min(time_s for losing, time_s in points if losing <= result.share_losing + 1e-7)
        assert least_s <= result.mean_travel_s + 1e-6


def test_a_searched_trade_off_gets_past_all_stop():
    curve = trade_off(paris, long_trips, 50, budget=300)
    pair = mm.indicators(paris.with_pattern(["Tuileries", "Louvre-Rivoli"]), long_trips, 50)
    assert not curve[0].skipped
    assert curve[1].indicators.share_losing <= pair.share_losing
    assert len(curve[1].skipped) == 2


def test_patterns_that_strand_passengers_are_passed_over():
    ring = mm.Line(["West", "", "East", "", "South", ""], 60, 0, 10, technical_s=[20, 0] * 3)
    demand = trips(ring, West_East=100)
    assert not ring.termini
    with pytest.raises(mm.InputError, match="cannot get"):
        mm.indicators(ring.replace(service=["A", "", "B", "", "B", ""]), demand, 1)
    assert optimise(ring, demand, 1).evaluated == 27


@pytest.mark.parametrize("exhaustive", [True, False])
def test_skipping_can_cope_where_all_stop_cannot(exhaustive):
    # Riders who stay on board lengthen the stops at Mill and Market, unless the train skips them.
    demand = trips(toy, Harbour_Park=3600)
    options = {"crowding": 0.6, "max_loss_s": 0, "exhaustive": exhaustive}
    best = optimise(toy, demand, 1, **options)
    assert best.all_stop_travel_s == inf > best.mean_travel_s
    assert {"Mill", "Market"} <= set(best.skipped)
    with pytest.raises(passengers.NoSteadyStateError, match="No allowed pattern copes") as raised:
        optimise(toy, demand, 1, must_serve=["Mill", "Market"], **options)
    assert raised.value.trains_needed == 2


def test_progress_is_shown_only_when_asked(capsys):
    demand = trips(toy, Harbour_Park=100)
    optimise(toy, demand, 2)
    assert capsys.readouterr() == ("", "")
    optimise(toy, demand, 2, progress=True)
    printed = capsys.readouterr()
    assert "27/27" in printed.err
    assert not printed.out


def test_with_nothing_to_choose_the_answer_is_all_stop():
    for exhaustive in (True, False):
        best = optimise(paris, long_trips, 50, must_serve=paris.stations, exhaustive=exhaustive)
        assert (best.line, best.exhaustive, best.swapped) == (paris.all_stop(), True, False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"must_serve": ["Bastile"]}, "Did you mean 'Bastille'"),
        ({"must_serve": "Bastille"}, "list of stations"),
        ({"must_serve": None}, "list of stations"),
        ({"max_changing": 5}, "from 0 to 1"),
        ({"max_loss_s": -1}, "max_loss_s"),
        ({"max_loss_s": np.nan}, "max_loss_s"),
        ({"waiting_weight": None}, "waiting_weight"),
        ({"seed": -1}, "seed"),
        ({"budget": 2.5}, "budget"),
        ({"exhaustive": "yes"}, "True, False or None"),
        ({"exhaustive": True}, "188,286,357,653 patterns"),
        ({"thetta": 2}, "Did you mean 'theta'"),
        ({"trains": 0}, "trains must be"),
        ({"demand": "paris-1-long"}, "read_demand"),
        ({"line": "paris-1"}, "read_line"),
        ({"line": paris.all_stop().replace(sequence="A")}, "2 to 6 services"),
        ({"line": paris.all_stop().replace(brake_s=500)}, "would save"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(mm.InputError, match=message):
        optimise(**{"line": paris, "demand": long_trips, "trains": 50, **changes})


def tied_case(seed):
    """Several blocks are equally tight bottlenecks, and some trains are spare."""
    line, demand, _ = case(5, seed)
    slow = ~line.is_platform & (np.random.default_rng(seed).random(line.blocks) < 0.3)
    line = line.replace(run_s=np.where(slow, 100, line.run_s), separation_s=15)
    return line, demand, int(mm.diagram(line, demand).even.capacity_onset) + 3


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_at_capacity_the_best_pattern_has_the_greatest_sure_gain(seed):
    arguments = tied_case(seed)
    outcomes = list(every_outcome(*arguments))
    best = optimise(*arguments)
    least_s = best.indicators.gain_range_s[0]
    assert least_s == pytest.approx(max(each.gain_range_s[0] for each in outcomes), abs=1e-6)
    assert best.cost_s == pytest.approx(outcomes[0].travel_range_s[0] - least_s)
    luckiest = max(outcomes, key=lambda each: each.mean_gain_s)
    assert luckiest.mean_gain_s > least_s + 1
    assert trade_off(*arguments)[-1].cost_s == pytest.approx(best.cost_s)


def test_a_cap_holds_wherever_the_queue_stands():
    best = optimise(paris, long_trips, 68, max_loss_s=330, budget=200)
    assert best.skipped
    _, worst_s = best.indicators.range_of(lambda each: each.travel_s)
    before_s, _ = best.indicators.all_stop.range_of(lambda each: each.travel_s)
    assert np.nanmax(worst_s - before_s) <= 330 + 1e-6


def test_below_capacity_no_queue_is_looked_for(monkeypatch):
    monkeypatch.delattr("maxmetro.optimiser.judge.Queues")
    assert optimise(paris, long_trips, 40, budget=100).skipped
