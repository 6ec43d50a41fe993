from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from maxmetro import InputError
from maxmetro.algebra import EPSILON, Matrix, identity, oplus, otimes, power, residual

entries = st.one_of(st.integers(-9, 9).map(float), st.just(EPSILON))
matrices, vectors = arrays(float, (3, 3), elements=entries), arrays(float, 3, elements=entries)


def test_by_hand():
    a = Matrix([[3, 7], [2, 4]])
    assert a @ [0, 0] == [7, 4]
    assert np.array([0, 0]) @ a == [3, 7]
    assert a**2 == [[9, 11], [6, 9]]
    assert oplus(a, 4) == [[4, 7], [4, 4]]
    assert otimes(1, a) == [[4, 8], [3, 5]]
    assert float(otimes([1, 2], [3, 1])) == 4


@given(matrices, matrices, matrices)
def test_semiring_laws(a, b, c):
    assert otimes(otimes(a, b), c) == otimes(a, otimes(b, c))
    assert otimes(a, oplus(b, c)) == oplus(otimes(a, b), otimes(a, c))
    assert otimes(a, identity(3)) == a == power(a, 1)
    assert power(a, 5) == otimes(power(a, 2), power(a, 3))


@given(matrices, vectors, vectors)
def test_the_residual_is_the_greatest_solution(a, b, x):
    greatest = residual(a, b).values
    assert (otimes(a, greatest).values <= b).all()
    assert (otimes(a, x).values <= b).all() == (x <= greatest).all()


def test_epsilon_absorbs_infinity():
    assert otimes(EPSILON, np.inf) == EPSILON
    assert otimes([[EPSILON, 1]], [np.inf, 2]) == [3]
    assert residual([[EPSILON]], [EPSILON]) == [np.inf]


def test_ordinary_arithmetic_leaves_epsilon_alone():
    a, x = Matrix([[3, EPSILON], [5, 4]]), Matrix([1, 0])
    assert a - 7 == [[-4, EPSILON], [-2, -3]]
    assert a + 7 == 7 + a == np.float64(7) + a == otimes(7, a)
    assert a / 2 == [[1.5, EPSILON], [2.5, 2]]
    delay = [3, 0]
    assert x + delay == delay + x == np.array(delay) + x == [4, 0]
    assert a @ x - x == [3, 6]
    assert delay - x == [2, 0]
    assert -x == [-1, 0]
    assert Matrix([EPSILON]) + np.inf == [EPSILON]


def test_an_entry_can_be_set_without_changing_the_source_or_a_copy():
    source = np.array([[3.0, 7], [5, 4]])
    a = Matrix(source)
    before = a.copy()
    a[0, 1] -= 1
    a[1][0] = EPSILON
    assert a.tolist() == [[3, 6], [EPSILON, 4]]
    assert a.T == [[3, EPSILON], [6, 4]]
    assert before == [[3, 7], [5, 4]]
    assert before == source


def test_a_comparison_must_hold_for_every_entry():
    x = Matrix([18, 15])
    assert x <= [20, 15] and np.array([20, 15]) >= x and x >= 15 and x < 19 and x > [0, EPSILON]
    assert not (x < [20, 15] or x <= [20, 14] or x >= [20, 14] or x > 15)


def test_an_attribute_of_arrays_says_where_to_find_it():
    with pytest.raises(AttributeError, match=r"write \.values\.max"):
        Matrix([1]).max()
    assert deepcopy(Matrix([1])) == [1]


def test_small_matrices_typeset_themselves():
    assert (
        r"0.5 & \varepsilon \\ 0 & 1200000" in Matrix([[0.5, EPSILON], [-0.0, 12e5]])._repr_latex_()
    )
    assert repr(Matrix([1, EPSILON])) == "Matrix([1, ε])"
    assert identity(40)._repr_latex_() is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Matrix([[1, np.nan]]), r"\[0, 1\] is NaN"),
        (lambda: oplus(np.nan, 1), "NaN"),
        (lambda: Matrix([[1, 2], [3]]), "Not a matrix"),
        (lambda: otimes([[1, 2]], [1, 2, 3]), "shapes"),
        (lambda: oplus([[1, 2]], [1, 2]), "equal shapes"),
        (lambda: identity(2.5), "size must be a whole number"),
        (lambda: power([[1, 2]], 2), "square"),
        (lambda: power([[1]], -1), "exponent.*residual"),
        (lambda: identity(2) + identity(2), r"oplus\(a, b\)"),
        (lambda: identity(2) + np.ones(2), "equal shapes"),
        (lambda: identity(2) - identity(2), "ε cannot be subtracted"),
        (lambda: identity(2) * identity(2), "a @ b"),
        (lambda: 2 * identity(2), "otimes"),
        (lambda: identity(2) / identity(2), "residual"),
        (lambda: identity(2) / 0, "positive number"),
        (lambda: identity(2) ^ 2, r"a \*\* k"),
        (lambda: identity(2).__setitem__((0, 0), np.nan), "NaN"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
