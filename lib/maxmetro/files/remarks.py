"""What a line file says about itself, in remark rows above its header.

Each is one cell with no comma, so that it survives a spreadsheet. Its prefix names the version of
the format, so that no remark in an older file is taken for one.
"""

import re

from maxmetro.errors import InputError
from maxmetro.files.grid import Grid

_SEQUENCE = re.compile(r"#\s*maxmetro-2\s+sequence\s*[:=]?\s*(.*?)[\s,;]*", re.IGNORECASE)


def checked_sequence(sequence: object) -> str:
    if not (isinstance(sequence, str) and re.fullmatch("[A-Za-z]{1,12}", sequence)):
        raise InputError(f"The sequence must be 1 to 12 letters, such as ABC, not {sequence!r}.")
    return sequence.upper()


def sequence_remark(sequence: str) -> str:
    return f"# maxmetro-2 sequence: {sequence}"


def sequence_rows(grid: Grid) -> dict[int, str]:
    """By row number, the text of each sequence that a remark states."""
    found = ((number, _SEQUENCE.fullmatch(" ".join(cells).strip())) for number, cells in grid.rows)
    return {number: remark[1] for number, remark in found if remark}


def stated_sequence(grid: Grid) -> str:
    """The file's own sequence, or nothing."""
    stated = ""
    for number, text in sequence_rows(grid).items():
        try:
            sequence = checked_sequence(text)
        except InputError as error:
            raise InputError(f"{grid.where}, row {number}: {error}") from None
        if stated not in ("", sequence):
            raise InputError(f"{grid.where}, row {number}: the sequence is {stated} further up.")
        stated = sequence
    return stated
