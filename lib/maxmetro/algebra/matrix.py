"""Max-plus matrices and their arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from maxmetro.arrays import Floats, read_only
from maxmetro.errors import InputError

EPSILON = -np.inf
_LARGEST_TYPESET = 12


class Matrix:
    """A read-only max-plus matrix, vector or number: `a @ b` is a ⊗ b, and `a ** k` a power.

    Ordinary arithmetic is left out, since it turns ε − ε into NaN. Use `.values` for that.
    """

    __array_priority__ = 1  # so that `array @ matrix` is the max-plus product too

    def __init__(self, values: ArrayLike) -> None:
        self.values: Floats = read_only(entries(values).copy())

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __float__(self) -> float:
        return float(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __eq__(self, other: object) -> bool:
        return np.array_equal(self.values, np.asarray(other))

    def __matmul__(self, other: ArrayLike) -> Matrix:
        return otimes(self, other)

    def __rmatmul__(self, other: ArrayLike) -> Matrix:
        return otimes(other, self)

    def __pow__(self, exponent: int) -> Matrix:
        return power(self, exponent)

    def __repr__(self) -> str:
        text = np.array2string(
            self.values,
            separator=", ",
            prefix="Matrix(",
            formatter={"float_kind": lambda value: _written(float(value), "ε", "inf")},
        )
        return f"Matrix({text})"

    def _repr_latex_(self) -> str | None:
        if not self.shape or not self.values.size or max(self.shape) > _LARGEST_TYPESET:
            return None
        rows = [
            " & ".join(_written(value, r"\varepsilon", r"+\infty") for value in row)
            for row in self.values.reshape(len(self), -1)
        ]
        return r"$\displaystyle \begin{bmatrix}" + r" \\ ".join(rows) + r"\end{bmatrix}$"


def _written(value: float, epsilon: str, infinity: str) -> str:
    if np.isinf(value):
        return epsilon if value < 0 else infinity
    return np.format_float_positional(value + 0.0, precision=6, fractional=False, trim="-")


def entries(values: ArrayLike) -> Floats:
    """The values as an array of at most two dimensions, with no NaN."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"Not a matrix of numbers: {error}") from None
    if array.ndim > 2:
        raise InputError(f"A matrix has at most two dimensions, not {array.ndim}.")
    if np.isnan(array).any():
        index = np.argwhere(np.isnan(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"Entry {index} is NaN. Write -inf for 'no arc'.")
    return array


def square(matrix: ArrayLike) -> Floats:
    """The entries of a matrix that must be square."""
    array = entries(matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"The matrix must be square, but its shape is {array.shape}.")
    return array


def identity(size: int) -> Matrix:
    """The unit of ⊗: 0 on the diagonal and ε elsewhere."""
    return Matrix(np.where(np.eye(size, dtype=bool), 0.0, EPSILON))


def oplus(left: ArrayLike, right: ArrayLike) -> Matrix:
    """left ⊕ right: the larger of each pair of entries."""
    a, b = entries(left), entries(right)
    if a.ndim and b.ndim and a.shape != b.shape:
        raise InputError(f"⊕ needs equal shapes, not {a.shape} and {b.shape}.")
    return Matrix(np.maximum(a, b))


def otimes(left: ArrayLike, right: ArrayLike) -> Matrix:
    """left ⊗ right: entry (i, j) is the largest left[i, k] + right[k, j].

    A number is added to every entry. ε absorbs everything, +∞ included.
    """
    a, b = entries(left), entries(right)
    if a.ndim and b.ndim and a.shape[-1] != b.shape[0]:
        raise InputError(f"⊗ cannot multiply shapes {a.shape} and {b.shape}.")
    # ε + ∞ is NaN in floating point. fmax skips NaN, which leaves ε.
    with np.errstate(invalid="ignore"):
        if not (a.ndim and b.ndim):
            return Matrix(np.fmax(EPSILON, a + b))
        product = np.full(a.shape[:-1] + b.shape[1:], EPSILON)
        for k in range(len(b)):
            np.fmax(product, np.add.outer(a[..., k], b[k]), out=product)
    return Matrix(product)


def power(matrix: ArrayLike, exponent: int) -> Matrix:
    """A ⊗ ... ⊗ A: entry (i, j) is the heaviest path of exactly `exponent` arcs from j to i."""
    if not isinstance(exponent, int | np.integer) or exponent < 0:
        raise InputError(f"The exponent must be a whole number, 0 or more, not {exponent!r}.")
    base = Matrix(square(matrix))
    result = identity(len(base))
    for bit in f"{exponent:b}":
        result = result @ result
        if bit == "1":
            result = result @ base
    return result


def residual(matrix: ArrayLike, bound: ArrayLike) -> Matrix:
    """A \\ b: the greatest x with A ⊗ x ≤ b. An entry that nothing bounds is +∞."""
    return Matrix(0.0 - otimes(entries(matrix).T, -entries(bound)).values)
