"""One cell of a table. It is text, and three kinds of text carry more than their letters."""

import json
import re
from contextlib import suppress

from maxmetro.files.text import tidied

_FORMULA_STARTS = ("=", "+", "-", "@")
# As spreadsheets write their errors in the languages of Europe.
_ERROR = re.compile(
    r"#(N/[ADB]|NV|I/T|YOK|HIÁNYZIK|Н/Д|GETTING_DATA|[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_]+[!?])"
    r"|#{3,}|(Err|Fehler) ?:\d{3}"
)


class Exact(str):
    """Text that was marked as literal: it is never tidied, nor taken for a total or a header."""


class Faulty(str):
    """A cell with no value. It is an error to read one, though it may stand in an unread column."""

    @property
    def cause(self) -> str:
        if self.startswith("="):
            return (
                f"{str(self)!r} is a formula that has not been calculated. Open the file in a "
                "spreadsheet, let it calculate automatically, and save it."
            )
        return f"the cell holds the spreadsheet error {self}. Correct it and save the file."


class Duration(str):
    """A spreadsheet's time, as hours:minutes:seconds, and whether it is shown as hours:minutes."""

    stored_s: float
    hides_seconds: bool

    @classmethod
    def of(cls, stored_s: float, *, hides_seconds: bool = False) -> "Duration":
        minutes, seconds = divmod(round(abs(stored_s), 3), 60)
        clock = f"{'-' * (stored_s < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        cell = cls(clock.removesuffix(".000"))
        cell.stored_s, cell.hides_seconds = round(stored_s, 3), hides_seconds
        return cell


def read_cell(typed: str) -> str:
    """What a cell's text stands for, without a spreadsheet's marks for text."""
    if type(typed) is not str:
        return typed
    if typed.startswith("'\""):
        with suppress(ValueError):
            return Exact(json.loads(typed[1:]))
    text = tidied(typed)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS):
        return text[1:]
    return Faulty(text) if _ERROR.fullmatch(text) else text


def kept_as_text(text: str) -> str:
    """Text as it must be written, to read back the same and never to run as a formula."""
    plain = f"'{text}" if text.startswith(_FORMULA_STARTS) else str(text)
    back = read_cell(plain)
    if type(back) is str and back == text and text.isprintable() and not isinstance(text, Exact):
        return plain
    return f"'{json.dumps(text, ensure_ascii=not text.isprintable())}"
