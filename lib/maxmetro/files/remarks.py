"""What a line file says about itself, in remark rows above its header.

Each is one cell, so that it survives a spreadsheet. Its prefix names the version of the format, so
that no remark in an older file is taken for one.
"""

import re
from typing import Any, NamedTuple

from maxmetro.errors import InputError, suggestion
from maxmetro.files import numbers
from maxmetro.files.grid import Grid
from maxmetro.model.line import Line
from maxmetro.model.today import Today

_PREFIX = "# maxmetro-2"
_REMARK = re.compile(r"#\s*maxmetro-2\s+([a-z_]+)\s*[:=]?\s*(.*?)[\s,;]*", re.IGNORECASE)
_OF_TODAY = ("trains", "headway_s", "source", "date", "window", "counted")
_KEYS = ("title", "sequence", *_OF_TODAY, "note")


class Remark(NamedTuple):
    row: int
    key: str
    text: str


def checked_sequence(sequence: object) -> str:
    if not (isinstance(sequence, str) and re.fullmatch("[A-Za-z]{1,12}", sequence)):
        raise InputError(f"The sequence must be 1 to 12 letters, such as ABC, not {sequence!r}.")
    return sequence.upper()


def remark(key: str, value: object) -> str:
    return f"{_PREFIX} {key}: {' '.join(str(value).split())}"


def remarks_of(line: Line, *, with_sequence: bool) -> list[str]:
    today = vars(line.today) if line.today else {}
    values = {"title": line.title, "sequence": line.sequence * with_sequence} | today
    pairs = [*values.items(), *(("note", note) for note in line.notes)]
    return [remark(key, value) for key, value in pairs if value]


def remarks_in(grid: Grid) -> list[Remark]:
    """A spreadsheet may have cut one into cells, at its commas."""
    joined = ((number, ", ".join(filter(None, cells))) for number, cells in grid.rows)
    found = ((number, _REMARK.fullmatch(text)) for number, text in joined if text[:1] == "#")
    return [Remark(number, each[1].lower(), each[2]) for number, each in found if each]


def stated(grid: Grid) -> dict[str, Any]:
    """What the remarks give of a line's `sequence`, `title`, `today` and `notes`."""
    values: dict[str, Any] = {}
    notes, where = [], grid.where
    try:
        for number, key, text in remarks_in(grid):
            where = f"{grid.where}, row {number}"
            if key == "note":
                notes.append(text)
            elif values.setdefault(key, value := _value(key, text)) != value:
                raise InputError(f"{key} is {values[key]} further up.")
        if today := {key: values.pop(key) for key in _OF_TODAY if key in values}:
            where = grid.where
            if not {"trains", "headway_s"} <= set(today):
                raise InputError("the remarks on today's service need both trains and headway_s.")
            values["today"] = Today(**today)
    except ValueError as error:
        raise InputError(f"{where}: {str(error).removesuffix('.')}.") from None
    return values | {"notes": tuple(notes)}


def _value(key: str, text: str) -> object:
    if key not in _KEYS:
        raise InputError(f"there is no remark {key!r}.{suggestion(key, _KEYS)}")
    if key in ("trains", "counted", "headway_s"):
        number = numbers.parse(text.replace(", ", ","), ".", key.rpartition("_")[2])
        return int(number) if key != "headway_s" and number.is_integer() else number
    return checked_sequence(text) if key == "sequence" else text
