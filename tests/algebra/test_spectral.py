import json
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from maxmetro import InputError, algebra
from maxmetro.algebra import EPSILON, Matrix, otimes, power
from support import PUBLIC_DATA, needs_public_data

entries = st.one_of(st.just(EPSILON), st.integers(-9, 9).map(float))
matrices = st.integers(1, 5).flatmap(
    lambda size: arrays(float, (size, size), elements=entries, fill=st.nothing())
)


def largest_mean(a):
    """Over the closed walks of each length, in numpy alone."""
    walks = accumulate([a] * len(a), lambda walk, step: (walk[:, :, None] + step).max(axis=1))
    return max(np.diag(walk).max() / k for k, walk in enumerate(walks, start=1))


@given(matrices)
def test_eigenvalue_and_eigenvector(a):
    value, vector = algebra.eigenvalue(a), algebra.eigenvector(a)
    assert value == pytest.approx(largest_mean(a))
    assert np.isfinite(vector).any()
    np.testing.assert_allclose(otimes(a, vector), otimes(value, vector), atol=1e-12)


@given(matrices)
def test_cycle_time_is_the_growth_of_the_recurrence(a):
    late, later = (power(a, k) @ np.zeros(len(a)) for k in (6000, 6060))
    grows = np.isfinite(late)
    rates = algebra.cycle_time(a).values
    np.testing.assert_allclose(rates[grows], (later[grows] - late[grows]) / 60, atol=1e-12)
    assert np.isneginf(rates[~grows]).all()


@given(matrices)
def test_an_arc_is_critical_if_lengthening_it_raises_the_eigenvalue(a):
    critical, mean = algebra.critical_graph(a), largest_mean(a)
    for index in np.ndindex(a.shape):
        longer = a.copy()
        longer[index] += 1e-3
        raises = largest_mean(longer) > mean + 1e-6
        assert critical[index] == (a[index] if raises else EPSILON)


@given(matrices)
def test_star_is_the_sum_of_powers_or_refuses(a):
    if largest_mean(a) > 0:
        with pytest.raises(InputError, match="positive mean"):
            algebra.star(a)
    else:
        assert algebra.star(a) == np.max([power(a, k) for k in range(len(a))], axis=0)


def test_star_does_not_blow_up_the_rounding_of_zero_cycles():
    assert np.abs(algebra.star(np.full((100, 100), 0.1 + 0.2 - 0.3))).max() < 1e-12


@pytest.mark.parametrize("function", ["eigenvalue", "eigenvector", "star", "critical_graph"])
@pytest.mark.parametrize("matrix", [[[np.nan]], [[np.inf]], [[1, 2]], [1]])
def test_bad_input(function, matrix):
    with pytest.raises(InputError):
        getattr(algebra, function)(matrix)


@needs_public_data
def test_maxplus_jl_published_answers():
    def read(rows):
        return Matrix([[EPSILON if entry is None else entry for entry in row] for row in rows])

    for case in json.loads((PUBLIC_DATA / "cycle-ratio" / "maxplus-jl.json").read_bytes()):
        mode = algebra.eigenmode(read(case["matrix"]), case.get("delays") and read(case["delays"]))
        assert mode.cycle_time == case["cycle_time_vector"]
        if "eigenvector" in case:
            # Offsets are defined up to a constant among the nodes of one rate.
            shift = mode.offsets.values - case["eigenvector"]
            for rate in mode.cycle_time:
                assert np.ptp(shift[mode.cycle_time.values == rate]) == 0, case["name"]
