"""The checks on one column of a line."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import LARGEST
from maxmetro.errors import BlockError, InputError

_POSITIVE = ("run_s", "length_m")


def texts(name: str, values: Iterable[str], blocks: int | None = None) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of texts, not {values!r}.")
    given = tuple(values)
    kinds = set(map(type, given))
    if not all(issubclass(kind, str) for kind in kinds):
        wrong = next(each for each in given if not isinstance(each, str))
        raise InputError(f"{name} must be a list of texts, but it holds {wrong!r}.")
    if blocks not in (None, len(given)):
        raise InputError(f"{name} has {len(given)} entries for {blocks} blocks.")
    return given if kinds == {str} else tuple(map(str, given))


def numbers(column: str, values: ArrayLike, blocks: int) -> Floats:
    try:
        given = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{column} must hold numbers.") from None
    if given.shape not in ((), (blocks,)):
        raise InputError(f"{column} has {given.size} entries for {blocks} blocks.")
    given = np.full(blocks, given)
    large_enough = given > 0 if column in _POSITIVE else given >= 0
    valid = large_enough & (given <= LARGEST)
    if not valid.all():
        block = int(valid.argmin())
        least = "more than 0" if column in _POSITIVE else "0 or more"
        rule = f"at most {LARGEST:g}" if large_enough[block] else least
        raise BlockError(block, column, f"it is {given[block]:g} and must be {rule}.")
    return read_only(given)
