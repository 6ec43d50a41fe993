"""Excel 97 workbooks, through xlrd."""

import io
from functools import partial
from typing import Any

import xlrd

from maxmetro.files.cells import Duration, Faulty
from maxmetro.files.workbooks.sheet import Area, Sheet, number_text, shows_seconds

_DAY_S = 86_400
# Spreadsheets save this stream. Programs that cannot calculate do not, and leave formulas empty.
_SAVED_BY_SPREADSHEET = "SummaryInformation".encode("utf-16-le")


def sheets(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    is_stale = _SAVED_BY_SPREADSHEET not in content
    return [
        Sheet(each.name, not each.visibility, partial(_read, each, is_stale))
        for each in book.sheets()
    ]


def _read(sheet: Any, is_stale: bool) -> tuple[Any, list[Area]]:
    rows = ([_text(cell, sheet.book, is_stale) for cell in row] for row in sheet.get_rows())
    return rows, [(top, low - 1, left, right - 1) for top, low, left, right in sheet.merged_cells]


def _text(cell: Any, book: Any, is_stale: bool) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Faulty(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and is_stale:
        return Faulty("=…")
    if cell.ctype == xlrd.XL_CELL_DATE:
        style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if cell.value >= 1 and "[" not in style:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return Duration.of(_DAY_S * cell.value, shows_seconds=shows_seconds(style))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return number_text(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER else str(cell.value)
