"""OpenDocument workbooks. The libraries for these lose either error cells or merged ones."""

import io
import re
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from maxmetro.files.cells import Duration, Faulty
from maxmetro.files.workbooks.sheet import Area, Sheet, number_text

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_TIME = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS = 16_384


def sheets(content: bytes) -> list[Sheet]:
    root = ElementTree.fromstring(ZipFile(io.BytesIO(content)).read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        Sheet(
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name") not in hidden,
            partial(_read, table),
        )
        for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _read(table: Element) -> tuple[Iterator[list[str]], list[Area]]:
    areas: list[Area] = []

    def rows() -> Iterator[list[str]]:
        number = given = 0
        for row in table.iter(f"{_TABLE}table-row"):
            cells, repeats = _cells(row, number, areas), _count(row, "rows-repeated")
            if cells:  # a sheet often ends in a million empty rows, which are never given
                yield from ([] for _ in range(number - given))
                yield from (list(cells) for _ in range(repeats))
                given = number + repeats
            number += repeats

    return rows(), areas


def _cells(row: Element, number: int, areas: list[Area]) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row:
        repeats = min(_count(cell, "columns-repeated"), _MOST_COLUMNS - column)
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
            cells += [""] * (column - len(cells)) + [text] * repeats
            high, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if high * wide > 1:
                lefts = range(column, column + repeats)
                areas += [(number, number + high - 1, left, left + wide - 1) for left in lefts]
        column += repeats
    return cells


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _text(cell: Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    shown, kind = " ".join(map(_words, paragraphs)), cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return Faulty(shown or "#VALUE!")
    value, formula = cell.get(f"{_OFFICE}value"), cell.get(f"{_TABLE}formula")
    if formula and not paragraphs and not float(value or 0):
        return Faulty(f"={formula.partition('=')[2]}")
    if kind == "time" and (time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        parts = zip(time.groups()[1:], (86_400, 3600, 60, 1), strict=True)
        stored_s = sum(float(count or 0) * unit_s for count, unit_s in parts)
        as_minutes = rf"0*{stored_s // 3600:.0f}:{stored_s // 60 % 60:02.0f}(?![:.,])"
        signed_s = -stored_s if time[1] else stored_s
        return Duration.of(signed_s, hides_seconds=bool(re.match(as_minutes, shown)))
    if value is not None and kind in ("float", "percentage", "currency"):
        return number_text(float(value))
    if kind == "date":  # whatever part of it is shown, it is no number
        return cell.get(f"{_OFFICE}date-value", shown)
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _words(element: Element) -> str:
    is_gap = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = "".join(_words(child) + (child.tail or "") for child in element)
    return " " if is_gap else (element.text or "") + inner
