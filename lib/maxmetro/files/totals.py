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

TOTAL_WORD = re.compile(
    r"\b((grand|sub|sous|zwischen)[ -]?)?"
    r"(total[seit]?|totaux|totaal|sum|summ[ae]|somme|suma|gesamt\w*|razem|итого)\b",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile("sub|sous|zwischen", re.IGNORECASE)
_SUM_FORMULA = re.compile(r"=\s*(SUM\(|SUBTOTAL\(|[A-Z]+\d+(\+[A-Z]+\d+){2})", re.IGNORECASE)


class Verdict(IntEnum):
    NO = 0
    UNCLEAR = 1  # as large as a total, but not the sum
    SUM = 2


def is_total_word(label: str) -> bool:
    return not isinstance(label, Exact) and bool(TOTAL_WORD.search(label))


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
    is_data, is_unlabelled, start = np.ones(len(amounts), bool), np.ones(len(amounts), bool), 0
    is_unlabelled[list(labelled)] = False
    for place in labelled:
        spans = [slice(0, place), slice(start, place)] if place else [slice(1, None)]
        groups = [amounts[span][kept[span]] for span in spans for kept in (is_data, is_unlabelled)]
        found[place] = max((verdict(amounts[place], rows), len(rows)) for rows in groups)
        if found[place][0] == Verdict.SUM:
            is_data[place], start = False, place + 1
    return found


def without_totals(rows: list[Row], name: str, columns: Sequence[str]) -> list[Row]:
    """The rows of a table in which any label could be a name, so only numbers can tell."""
    amounts = np.array(
        [
            [amount(r.cells.get(c, ""), r.grid.mark, c.rpartition("_")[2]) for c in columns]
            for r in rows
        ]
    )
    last, usual = len(rows) - 1, np.median(np.nan_to_num(amounts[:, 0]))
    named = [row.cells.get(name, "") for row in rows]
    labelled = [
        place
        for place, row in enumerate(rows)
        if not isinstance(named[place], Exact)
        and (
            is_total_word(row.label)
            or place == last
            or (not named[place] and amounts[place, 0] > 2 * usual)
        )
    ]
    found, totals = verdicts(amounts, labelled), set()
    for place in reversed(labelled):
        row, (answer, summed) = rows[place], found[place]
        is_placed = place in (0, last) or last in totals or bool(_SUBTOTAL.match(row.label))
        if not is_total_word(row.label):  # with no such label it takes more evidence
            adds_up = np.isclose(amounts[place], np.nansum(amounts[:place], axis=0), rtol=1e-3)
            is_total = not named[place] or (adds_up & (amounts[place] > 0)).sum() > 2
            is_total = is_total and answer == Verdict.SUM and summed > 2
        else:
            in_minutes = (
                place == last > 2 and verdict(60 * amounts[place], amounts[:place]) == Verdict.SUM
            )
            is_total = in_minutes or (answer == Verdict.SUM and summed > 1)
            is_doubtful = summed > 2 and answer >= (Verdict.UNCLEAR if is_placed else Verdict.SUM)
            if is_doubtful and not (is_total and is_placed):
                raise row.error(
                    name,
                    f"{row.label!r} could be a station or a row of totals. Delete the row if it is "
                    f'totals, or else write the name as \'"{row.label}".',
                )
        if is_total and is_placed:
            totals.add(place)
    return [row for place, row in enumerate(rows) if place not in totals]
