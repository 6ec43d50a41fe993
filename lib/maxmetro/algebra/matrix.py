"""Max-plus matrices and their arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from maxmetro.arrays import Floats
from maxmetro.checks import check_count
from maxmetro.errors import InputError

EPSILON = -np.inf
_LARGEST_TYPESET = 12
_NO_INVERSE = "To undo a product, residual(a, b) gives the greatest x with a ⊗ x ≤ b."


class Matrix:
    """A max-plus matrix, vector or number: `a @ b` is a ⊗ b, and `a ** k` a power.

    `+`, `-` and `/` are ordinary arithmetic on each entry, and leave ε as it is. A comparison is
    true if it holds for every entry, and `==` also needs equal shapes. `.values` is the numpy
    array, for anything else.
    """

    __array_priority__ = 1  # so that `array @ matrix` is the max-plus product too

    def __init__(self, values: ArrayLike) -> None:
        self.values: Floats = entries(values).copy()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def T(self) -> Matrix:
        """The transpose, whose graph has every arc reversed."""
        return Matrix(self.values.T)

    def copy(self) -> Matrix:
        return Matrix(self.values)

    def tolist(self) -> Any:
        """The entries as Python lists of numbers."""
        return self.values.tolist()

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

    def __setitem__(self, index: Any, values: ArrayLike) -> None:
        self.values[index] = entries(values)

    def __eq__(self, other: object) -> bool:
        return np.array_equal(self.values, np.asarray(other))

    def __le__(self, other: ArrayLike) -> bool:
        return bool(np.less_equal(*_paired("<=", self, other)).all())

    def __lt__(self, other: ArrayLike) -> bool:
        return bool(np.less(*_paired("<", self, other)).all())

    def __ge__(self, other: ArrayLike) -> bool:
        return Matrix(other) <= self

    def __gt__(self, other: ArrayLike) -> bool:
        return Matrix(other) < self

    def __add__(self, other: ArrayLike) -> Matrix:
        a, b = _paired("+", self, other)
        if a.ndim == b.ndim == 2:
            raise InputError(
                "The sum of two matrices could mean two things. Write oplus(a, b) for a ⊕ b, "
                "or Matrix(a.values + b.values) to add their entries."
            )
        return _sum(a, b)

    __radd__ = __add__

    def __neg__(self) -> Matrix:
        if np.isneginf(self.values).any():
            raise InputError("ε cannot be subtracted. Use .values, and pick the finite entries.")
        return Matrix(0.0 - self.values)

    def __sub__(self, other: ArrayLike) -> Matrix:
        return _sum(*_paired("-", self, -Matrix(other)))

    def __rsub__(self, other: ArrayLike) -> Matrix:
        return Matrix(other) - self

    def __truediv__(self, other: ArrayLike) -> Matrix:
        divisor = entries(other)
        if divisor.ndim or not 0 < divisor < np.inf:
            raise InputError(f"/ divides each entry by one positive number. {_NO_INVERSE}")
        return Matrix(self.values / divisor)

    def __mul__(self, other: object) -> NoReturn:
        raise InputError(
            "* could mean two things. Write a @ b or otimes(a, b) for a ⊗ b, "
            "or Matrix(60 * a.values) to multiply each entry by 60."
        )

    __rmul__ = __mul__

    def __xor__(self, other: object) -> NoReturn:
        raise InputError("Write a ** k for a power, and oplus(a, b) for a ⊕ b.")

    if not TYPE_CHECKING:  # a type checker would take this to allow every name

        def __getattr__(self, name):
            hint = f" Its numpy array has: write .values.{name}." * hasattr(np.ndarray, name)
            raise AttributeError(f"A Matrix has no attribute {name!r}.{hint}")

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


def _paired(operation: str, left: ArrayLike, right: ArrayLike) -> tuple[Floats, Floats]:
    """The two sides of an operation on each entry. A single number stands for every entry."""
    a, b = entries(left), entries(right)
    if a.ndim and b.ndim and a.shape != b.shape:
        raise InputError(
            f"{operation} needs equal shapes, or one number, not {a.shape} and {b.shape}."
        )
    return a, b


def _sum(a: Floats, b: Floats) -> Matrix:
    # ε + ∞ is NaN in floating point. fmax skips NaN, which leaves ε.
    with np.errstate(invalid="ignore"):
        return Matrix(np.fmax(EPSILON, a + b))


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
    """The unit of ⊗, with `size` rows: 0 on the diagonal and ε elsewhere."""
    check_count("size", size, 0)
    return Matrix(np.where(np.eye(size, dtype=bool), 0.0, EPSILON))


def oplus(left: ArrayLike, right: ArrayLike) -> Matrix:
    """left ⊕ right: the larger of each pair of entries."""
    return Matrix(np.maximum(*_paired("⊕", left, right)))


def otimes(left: ArrayLike, right: ArrayLike) -> Matrix:
    """left ⊗ right: entry (i, j) is the largest left[i, k] + right[k, j].

    A number is added to every entry. ε absorbs everything, +∞ included.
    """
    a, b = entries(left), entries(right)
    if not (a.ndim and b.ndim):
        return _sum(a, b)
    if a.shape[-1] != b.shape[0]:
        raise InputError(f"⊗ cannot multiply shapes {a.shape} and {b.shape}.")
    product = np.full(a.shape[:-1] + b.shape[1:], EPSILON)
    with np.errstate(invalid="ignore"):  # as in _sum
        for k in range(len(b)):
            np.fmax(product, np.add.outer(a[..., k], b[k]), out=product)
    return Matrix(product)


def power(matrix: ArrayLike, exponent: int) -> Matrix:
    """A ⊗ ... ⊗ A: entry (i, j) is the heaviest path of exactly `exponent` arcs from j to i."""
    if not isinstance(exponent, int | np.integer) or exponent < 0:
        raise InputError(
            f"The exponent must be a whole number, 0 or more, not {exponent!r}. {_NO_INVERSE}"
        )
    base = Matrix(square(matrix))
    result = identity(len(base))
    for bit in f"{exponent:b}":
        result = result @ result
        if bit == "1":
            result = result @ base
    return result


def residual(matrix: ArrayLike, bound: ArrayLike) -> Matrix:
    """The greatest x with `matrix` ⊗ x ≤ `bound`. An entry that nothing bounds is +∞."""
    return Matrix(0.0 - otimes(entries(matrix).T, -entries(bound)).values)
