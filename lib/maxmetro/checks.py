"""The checks on numbers that every model shares."""

from math import inf, isfinite
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.errors import InputError

LARGEST = 1e9


def check_range(name: str, value: float, least: float = 0, most: float = LARGEST) -> None:
    """Refuse anything but one number in a range. It may be infinite only if `most` is."""
    if not isinstance(value, Real) or isinstance(value, bool) or not least <= value <= most:
        span = f"{least:g} or more" if most == inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number, {span}, not {value!r}.")


def check_count(name: str, value: object, least: int = 1, most: float = inf) -> None:
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= most
    ):
        span = f"{least} or more" if most == inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number, {span}, not {value!r}.")


def check_kind(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {value!r}.")


def check_number(name: str, value: float, *, may_be_zero: bool = False) -> None:
    """Refuse anything but one finite number above 0, or from 0 on."""
    is_number = isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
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
