"""CSV and its relatives: splitting text into cells, and joining cells into text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from maxmetro.errors import InputError


@dataclass(frozen=True)
class Delimited:
    """A text file's rows. `declaration` is the line with which Excel can name the delimiter."""

    where: str
    declaration: str
    text: str
    delimiter: str

    @classmethod
    def of(cls, where: str, text: str) -> "Delimited":
        if declared := re.match(r'"?sep=(.)"?\r?\n', text):
            return cls(where, declared[0], text[declared.end() :], declared[1])
        return cls(where, "", text, _delimiter(text))

    def records(self) -> Iterator[tuple[list[str], str]]:
        """Each row's cells, and its text as it stands in the file."""
        stream = io.StringIO(self.text, newline="")
        has_open_quote, start, number = self.text.count('"') % 2, 0, 1
        try:
            # Strict reading would refuse a space after a closing quote, so look for open ones here.
            for cells in self._rows(stream):
                if has_open_quote and any("\n" in cell for cell in cells):
                    raise csv.Error("one is not closed")
                yield cells, self.text[start : stream.tell()]
                start, number = stream.tell(), number + 1
        except csv.Error as error:
            raise InputError(f"{self.where}, row {number}: check the quotes ({error}).") from None

    def has_more_cells_than(self, most: int) -> bool:
        """Each row's end counts as a cell too. It keeps nothing, and stops once it knows."""
        if self.text.count(self.delimiter) + 2 * sum(map(self.text.count, "\r\n")) + 2 <= most:
            return False
        # A StringIO would take four bytes for each letter.
        lines = io.TextIOWrapper(io.BytesIO(self.text.encode()), "utf-8", newline="")
        count = 0

        def short_lines() -> Iterator[str]:
            nonlocal count
            for line in lines:
                if len(line) > most and line.count(self.delimiter) > most:
                    count += most + 1  # too long even to split
                    return
                yield line

        with suppress(csv.Error):  # `records` says where
            for cells in self._rows(short_lines()):
                if (count := count + len(cells) + 1) > most:
                    break
        return count > most

    def _rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=self.delimiter != "\t")


def joined(cells: Iterable[str], delimiter: str = ",") -> str:
    """One row. Cells that hold any possible delimiter are quoted, so that none is taken for it."""
    special = {delimiter, *'\t;|"\r\n'}
    return delimiter.join(
        cell if special.isdisjoint(cell) else '"' + cell.replace('"', '""') + '"' for cell in cells
    )


def _delimiter(text: str) -> str:
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).splitlines() if line.strip()]
    commas = Counter(line.count(",") for line in lines)
    even_rows = max((rows for count, rows in commas.items() if count > 1), default=0)
    # A comma comes last, since it also serves as the decimal mark where another sign divides.
    for sign in "\t;|":
        rows = sum(sign in line for line in lines)
        if 2 * rows > len(lines) and rows >= even_rows:
            return sign
    return ","
