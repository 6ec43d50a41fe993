"""The checks that the fluid models' inputs share."""

from math import isfinite
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.errors import InputError


def check_number(name: str, value: float, *, may_be_zero: bool = False) -> None:
    """Refuse anything but one finite number above 0, or from 0 on."""
    is_number = isinstance(value, Real) and isfinite(value)
    if not is_number or value < 0 or (value == 0 and not may_be_zero):
        least = "0 or more" if may_be_zero else "more than 0"
        raise InputError(f"{name} must be a finite number, {least}, not {value!r}.")


def amounts(name: str, values: ArrayLike) -> Floats:
    """A copy as an array, in which nothing is negative, infinite or NaN."""
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers.") from None
    wrong = numbers[~(np.isfinite(numbers) & (numbers >= 0))]
    if wrong.size:
        raise InputError(f"{name} must be finite and 0 or more, not {wrong[0]:g}.")
    return numbers
