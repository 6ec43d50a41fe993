"""What the three kinds of workbook have in common."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

Area = tuple[int, int, int, int]  # first and last row, then first and last column, from 0


@dataclass(frozen=True)
class Sheet:
    """`read` gives the rows, and the merged areas, which are complete once the rows are read.

    `fewest_cells` is a quick count that never exceeds the cells and rows that `read` would give.
    """

    name: str
    is_visible: bool
    read: Callable[[], tuple[Iterable[list[str]], list[Area]]]
    fewest_cells: Callable[[], int] = lambda: 0


def number_text(value: float) -> str:
    text = str(int(value)) if float(value).is_integer() else repr(value)
    return text + "0" * bool(re.search(r"\.\d{3}$", text))  # so that it is no thousand


def hides_seconds(number_format: str) -> bool:
    """Whether a format is hours:minutes, which is what typing 1:30 gives."""
    return bool(re.search(r"h\]?:mm?(?![m:])", number_format.lower()))


def fill_merged(rows: list[list[str]], areas: Iterable[Area]) -> None:
    """Give every cell of a merged area its value, as far as the table reaches."""
    width = max(map(len, rows), default=0)
    filled = [sum(map(bool, row)) for row in rows]
    for top, bottom, left, right in areas:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        is_title = value and right > left and filled[top] == 1
        if not value or is_title:
            continue
        end = min(right + 1, width)
        for place in range(top, min(bottom + 1, len(rows))):
            if filled[place]:  # a row that is empty otherwise stays empty
                row = rows[place]
                row += [""] * (end - len(row))
                row[left:end] = [value] * (end - left)
