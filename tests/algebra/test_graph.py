import csv
import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxmetro import ConvergenceError, InputError
from maxmetro.algebra import max_cycle_ratio
from support import PUBLIC_DATA, needs_public_data

BENCHMARKS = PUBLIC_DATA / "cycle-ratio"
node = st.integers(0, 5)
graphs = st.lists(st.tuples(node, node, st.integers(-9, 9), st.integers(0, 3)), max_size=12)


def every_cycle(arcs):
    """The weight and tokens of each elementary cycle, by trying every path."""

    def walk(first, seen, weight, tokens):
        for source, target, more_weight, more_tokens in arcs:
            if source == seen[-1] and target == first:
                yield weight + more_weight, tokens + more_tokens
            elif source == seen[-1] and target > first and target not in seen:
                yield from walk(first, [*seen, target], weight + more_weight, tokens + more_tokens)

    return [cycle for first in range(6) for cycle in walk(first, [first], 0, 0)]


def solved(arcs, sign=1):
    """Solve, and check that the cycle returned is a cycle and has the value returned."""
    sources, targets, weights, tokens = ([arc[field] for arc in arcs] for field in range(4))
    result = max_cycle_ratio(sources, targets, sign * np.array(weights), tokens)
    cycle = [arcs[arc] for arc in result.cycle]
    assert [arc[1] for arc in cycle] == [arc[0] for arc in cycle[1:] + cycle[:1]]
    assert list(result.nodes) == [arc[0] for arc in cycle]
    ratio = sum(arc[2] for arc in cycle) / sum(arc[3] for arc in cycle) if cycle else -sign * np.inf
    assert sign * result.value == pytest.approx(ratio)
    return sign * result.value


@settings(max_examples=500)
@given(graphs)
def test_against_every_cycle(arcs):
    cycles = every_cycle(arcs)
    if any(tokens == 0 for _, tokens in cycles):
        with pytest.raises(InputError, match="no tokens"):
            solved(arcs)
    else:
        best = max((Fraction(*cycle) for cycle in cycles), default=-np.inf)
        assert solved(arcs) == pytest.approx(float(best), abs=1e-12)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_many_tied_cycles_converge_at_any_scale(scale):
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(0, 2000, (2, 10_000))
    tokens, potential = rng.uniform(0.1, 3, 10_000), rng.uniform(0, 100, 2000)
    weights = scale * (0.7 * tokens + potential[targets] - potential[sources])
    value = max_cycle_ratio(sources, targets, weights, tokens).value
    assert value == pytest.approx(0.7 * scale, rel=1e-11, abs=0)


def test_a_tiny_lead_wins():
    assert solved([(0, 0, 1, 1), (0, 1, 5, 1), (1, 0, -3 + 2e-11, 1)]) > 1


def test_weight_zero_is_an_arc_and_minus_infinity_is_none():
    assert solved([(0, 0, 0.0, 1)]) == 0
    assert solved([(0, 0, -np.inf, 0)]) == -np.inf


def test_nodes_may_be_names_or_far_apart():
    assert solved([("a", "b", 1, 1), ("b", "a", 3, 1)]) == 2
    assert solved([(-4, 10**15, 1, 1), (10**15, -4, 3, 1)]) == 2


def test_running_out_of_iterations_raises():
    arcs = [0, 1, 0], [1, 0, 0], [0, 5, 4], [1, 1, 1]
    assert max_cycle_ratio(*arcs).value == 4
    with pytest.raises(ConvergenceError):
        max_cycle_ratio(*arcs, max_iterations=1)


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        (([0], [0], [np.nan], [1]), "weight nan"),
        (([0], [0], [np.inf], [1]), "weight inf"),
        (([0], [0], [1], [np.nan]), "tokens nan"),
        (([0], [0], [1], [-1]), "tokens -1"),
        (([np.nan], [0], [1], [1]), "node is NaN"),
        (([0, 1], [0], [1], [1]), "one entry for each arc"),
        (([0], [0], ["heavy"], [1]), "must be numbers"),
    ],
)
def test_bad_input(arcs, message):
    with pytest.raises(InputError, match=message):
        max_cycle_ratio(*arcs)


@needs_public_data
def test_dasdans_published_optima():
    with (BENCHMARKS / "graphs" / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(list(BENCHMARKS.glob("graphs/*.d")))
    for row in rows:
        text = (BENCHMARKS / "graphs" / row["file"]).read_text(encoding="utf-8").splitlines()
        arcs = [tuple(map(int, line.split()[1:])) for line in text if line.startswith("a")]
        for sign, end in ((1, "max"), (-1, "min")):
            value = solved(arcs, sign)
            printed = float(row[f"published_{end}_ratio"])  # to two decimals
            assert value == pytest.approx(printed, abs=0.005 + 1e-12), row["file"]
            assert value == pytest.approx(float(row[f"lp_check_{end}"] or printed), abs=1e-6)


@needs_public_data
def test_boosts_published_answers():
    for graph in json.loads((BENCHMARKS / "boost.json").read_bytes()):
        arcs = graph["arcs_from_to_weight_transit"]
        ours = {"max_ratio": solved(arcs), "min_ratio": solved(arcs, -1)}
        ours["max_mean"] = solved([(*arc[:3], 1) for arc in arcs])
        for name, printed in graph["published"].items():
            if printed is None:
                assert ours[name] == -np.inf
            else:
                decimals = min(len(str(printed).partition(".")[2]), 12)
                assert round(ours[name], decimals) == round(printed, decimals), graph["name"]
                assert ours[name] == pytest.approx(graph["lp_check"][name], abs=1e-6)


@pytest.mark.parametrize("count", [0, 1, 12, 200])
def test_the_callers_arrays_are_left_as_they_were(count):
    rng = np.random.default_rng(count)
    weights = np.where(rng.random(count) < 0.1, -np.inf, rng.normal(size=count))
    given = rng.integers(0, 9, count), rng.integers(0, 9, count), weights, 1 + rng.random(count)
    before = [each.copy() for each in given]
    max_cycle_ratio(*given)
    np.testing.assert_equal(list(given), before)
    assert all(each.flags.writeable for each in given)
