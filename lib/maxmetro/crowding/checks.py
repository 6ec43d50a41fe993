"""The checks that the simulation's inputs share."""

from math import inf
from numbers import Integral, Real

from maxmetro.errors import InputError

LARGEST = 1e9


def check_range(name: str, value: float, least: float = 0, most: float = LARGEST) -> None:
    """Refuse anything but one number in a range. It may be infinite only if `most` is."""
    if not isinstance(value, Real) or isinstance(value, bool) or not least <= value <= most:
        span = f"{least:g} or more" if most == inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number, {span}, not {value!r}.")


def check_count(name: str, value: int, least: int = 1) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def check_kind(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {value!r}.")
