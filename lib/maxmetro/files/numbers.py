"""Numbers as people type them: decimal commas, grouped thousands, units, and minutes:seconds."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_UNITS = {"s": r"\s*(s|secs?|seconds?)$", "m": r"\s*m$", "h": r"\s*(pax)?/?h$"}
_OTHER = {".": ",", ",": "."}


def decimal_mark(cells: Iterable[str], usual: str) -> str:
    """The mark that the cells' own decimals show; `usual` if none does, and "" if they disagree."""
    shown: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and not _AMBIGUOUS.fullmatch(cell):
            readable = [mark for mark in ".," if _read(cell, mark) is not None]
            shown.update(readable if len(readable) == 1 else ())
    return usual if not shown else shown.pop() if len(shown) == 1 else ""


def parse(cell: str, mark: str, unit: str = "") -> float:
    """The number in a cell, or a ValueError that says why there is none.

    `mark` decides what 1,234 and 1.234 mean. "?" stands for a file that shows no decimals, in
    which only a point can be taken for one.
    """
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removeprefix("'")
    text = re.sub(_UNITS[unit], "", text) if unit in _UNITS else text
    if unit == "s" and (clock := _CLOCK.fullmatch(text)):
        hours, minutes, seconds = clock.groups()
        if hours and int(hours):
            raise ValueError(
                f"{cell!r} could be hours or minutes. Write seconds, or minutes:seconds as in 1:30"
            )
        return 60 * int(minutes) + float(seconds.replace(",", "."))
    marks = ".,"
    if ambiguous := _AMBIGUOUS.fullmatch(text):
        marks = "." if (mark, ambiguous[1]) == ("?", ".") else mark.strip("?")
        if not marks:
            whole, fraction = text.split(ambiguous[1])
            raise ValueError(
                f"{cell!r} could be {whole}{fraction} or a little over {whole}. Write it with no "
                "mark between the thousands, or with other than three decimals"
            )
    for each in marks:
        if (value := _read(text, each)) is not None:
            return value
    raise ValueError(f"{cell!r} is not a number. Write a number such as 12.5")


def is_number(cell: str) -> bool:
    """Whether the cell is a number, a time or a length, under either decimal mark."""
    for unit in ("s", "m"):
        with suppress(ValueError):
            return parse(cell, ".", unit) is not None
    return False


def _read(text: str, mark: str) -> float | None:
    groups = f"[{_OTHER[mark]} '’]"
    whole, _, fraction = text.partition(mark)
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({groups}\d{{3}})+", whole):
        whole = re.sub(groups, "", whole)
    plain = f"{whole}.{fraction}" if mark in text else whole
    is_number = _OTHER[mark] not in whole + fraction and _PLAIN.fullmatch(plain)
    return float(plain) if is_number else None
