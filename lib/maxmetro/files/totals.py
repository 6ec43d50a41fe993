"""Telling a row of totals from a station called Somme or Total: by its place and its numbers."""

import re
from collections.abc import Sequence
from enum import IntEnum
from math import inf, nan

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.files import numbers
from maxmetro.files.cells import Exact
from maxmetro.files.table import Row

_WORD = re.compile(
    r"((grand|sub|sous)[ -]?)?(totals?|totale|totaux|totaal|sum|summe|somme|suma|gesamt)\W*", re.I
)
_SUM_FORMULA = re.compile(r"=\s*(SUM|SUBTOTAL)\(", re.IGNORECASE)


class Verdict(IntEnum):
    NO = 0
    UNCLEAR = 1  # as large as a total, but not the sum
    SUM = 2


def is_total_word(label: str) -> bool:
    return not isinstance(label, Exact) and bool(_WORD.fullmatch(label))


def amount(cell: str, mark: str, unit: str = "") -> float:
    """A cell's number, NaN if it has none, and infinity for a formula that adds cells up."""
    try:
        return numbers.parse(cell, mark, unit) if cell else nan
    except ValueError:
        return inf if _SUM_FORMULA.match(cell) else nan


def verdict(own: Floats, others: Floats) -> Verdict:
    """Whether a row's amounts are the sums of those of some other rows."""
    others = np.nan_to_num(others, posinf=0)
    sums, largest = others.sum(axis=0), others.max(axis=0, initial=0)
    telling = ~np.isnan(own) & ((own != 0) | (sums != 0))
    equal = (np.isinf(own) | np.isclose(own, sums, rtol=1e-3))[telling]
    large = (own >= (sums + largest) / 2)[telling] | equal
    # One column may hold a mean, or may have been edited since it was added up.
    if equal.any() and (equal.all() or (len(others) > 2 and equal.mean() > 0.5)):
        return Verdict.SUM
    return Verdict.UNCLEAR if large.any() and large.mean() > 0.5 else Verdict.NO


def verdicts(amounts: Floats, labelled: Sequence[int]) -> dict[int, tuple[Verdict, int]]:
    """For each row labelled like a total, the best verdict and how many rows that is about.

    A total adds up all the rows above it, or those since the last total. At the top, it adds up
    those below.
    """
    found: dict[int, tuple[Verdict, int]] = {}
    is_data, start = np.ones(len(amounts), bool), 0
    for place in labelled:
        spans = [slice(0, place), slice(start, place)] if place else [slice(1, None)]
        groups = [amounts[span][is_data[span]] for span in spans]
        found[place] = max((verdict(amounts[place], rows), len(rows)) for rows in groups)
        if found[place][0] == Verdict.SUM:
            is_data[place], start = False, place + 1
    return found


def without_totals(rows: list[Row], name: str, columns: Sequence[str]) -> list[Row]:
    """The rows of a table in which any label could be a name, so only numbers can tell."""
    last = len(rows) - 1
    labelled = [i for i, row in enumerate(rows) if is_total_word(row.label) or i == last]
    amounts = np.array(
        [
            [amount(r.cells.get(c, ""), r.grid.mark, c.rpartition("_")[2]) for c in columns]
            for r in rows
        ]
    )
    found = verdicts(amounts, labelled)
    totals = set()
    for place in reversed(labelled):
        row, (answer, summed) = rows[place], found[place]
        if not is_total_word(row.label):  # the last row: with no such label it takes more evidence
            own = row.cells.get(name, "")
            is_sum = answer == Verdict.SUM and summed > 2 and not isinstance(own, Exact)
            exactly = np.isclose(amounts[place], np.nansum(amounts[:place], axis=0), rtol=1e-3)
            if is_sum and (not own or (exactly & (amounts[place] > 0)).sum() > 2):
                totals.add(place)
            continue
        is_placed = place in (0, last) or last in totals or row.label.lower()[:3] in ("sub", "sou")
        if answer == Verdict.SUM and summed > 1 and is_placed:
            totals.add(place)
        elif summed > 2 and answer >= (Verdict.UNCLEAR if is_placed else Verdict.SUM):
            raise row.error(
                name,
                f"{row.label!r} could be a station or a row of totals. Delete the row if it is "
                f'totals, or else write the name as \'"{row.label}".',
            )
    return [row for place, row in enumerate(rows) if place not in totals]
