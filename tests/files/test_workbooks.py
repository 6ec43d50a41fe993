"""The three kinds of workbook read alike: errors, formulas, merged cells and durations."""

import datetime
import zipfile
from dataclasses import dataclass
from html import escape

import openpyxl
import pytest
import xlwt

import maxmetro as mm
from support import CASES, PUBLIC_DATA, needs_public_data, trips

FAULTS = CASES / "faults"
HEADER = ["station", "run_s", "dwell_s", "separation_s", "service"]
toy = mm.read_line("toy-ring")


@dataclass
class Time:
    stored_s: int
    style: str = "h:mm"


def xlsx(path, rows, merged):
    book = openpyxl.Workbook()
    for i, j, value in cells(rows):
        cell = book.active.cell(i + 1, j + 1)
        if isinstance(value, Time):
            value, cell.number_format = value.stored_s / 86_400, value.style
        cell.value = value
    for top, low, left, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, low + 1, right + 1)
    book.save(path)


def xls(path, rows, merged):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for i, j, value in cells(rows):
        if isinstance(value, Time):
            sheet.write(i, j, value.stored_s / 86_400, xlwt.easyxf(num_format_str=value.style))
        elif value == "#N/A":
            sheet.row(i).set_cell_error(j, 0x2A)
        else:
            sheet.write(i, j, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    for area in merged:
        sheet.merge(*area)
    book.save(path)


def ods(path, rows, merged):
    def cell(i, j, value):
        spans = "".join(
            f' t:number-rows-spanned="{low - i + 1}" t:number-columns-spanned="{right - j + 1}"'
            for top, low, left, right in merged
            if (top, left) == (i, j)
        )
        kind, shown = 'o:value-type="string"', f"<x:p>{escape(str(value))}</x:p>"
        if value is None:
            kind = shown = ""
        elif isinstance(value, Time):
            clock = str(datetime.timedelta(seconds=value.stored_s))
            kind = f'o:value-type="time" o:time-value="PT{value.stored_s}S"'
            shown = f"<x:p>{clock[2:] if 's' in value.style else clock[:-3]}</x:p>"
        elif not isinstance(value, str):
            kind = f'o:value-type="float" o:value="{value}"'
        elif value[0] == "=":
            kind, shown = f't:formula="of:{value}" o:value-type="float" o:value="0"', ""
        return f"<t:table-cell {kind}{spans}>{shown}</t:table-cell>"

    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    empty = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(
        f"<t:table-row>{''.join(cell(i, *each) for each in enumerate(row))}{empty}</t:table-row>"
        for i, row in enumerate(rows)
    )
    body += f'<t:table-row t:number-rows-repeated="1048000">{empty}</t:table-row>'
    sheet = f'<o:spreadsheet><t:table t:name="Sheet">{body}</t:table></o:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml", f"<o:document {spaces}><o:body>{sheet}</o:body></o:document>"
        )


def cells(rows):
    return [(i, j, v) for i, row in enumerate(rows) for j, v in enumerate(row) if v is not None]


@pytest.fixture(params=[xlsx, xls, ods], ids=lambda write: write.__name__)
def saved(request, tmp_path):
    def save(*rows, merged=()):
        path = tmp_path / f"mine.{request.param.__name__}"
        request.param(path, rows, merged)
        return path

    return save


def test_plain_values(saved):
    path = saved(["Line 1"], [], HEADER, ["Étoile", 40.125, 30, 20, "A"], [None, 41, None, 20])
    assert mm.read_line(path) == mm.Line(
        ["Étoile", ""], [40.125, 41], [30, 0], 20, service=["A", ""]
    )


@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "error #N/A"), ("=1+1", "and save it")])
def test_a_cell_with_no_value_is_refused(saved, column, cell, cause):
    row = [None, 40, 0, 20, None]
    row[column] = cell
    with pytest.raises(mm.InputError, match=f"row 3, column {HEADER[column]}: .*{cause}"):
        mm.read_line(saved(HEADER, ["Mill", 40, 30, 20], row))


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_it_is_no_flow_either_but_may_stand_in_a_column_of_notes(saved, cell):
    with pytest.raises(mm.InputError, match="row 2, column Park"):
        mm.read_demand(saved([None, "Mill", "Park"], ["Mill", 0, cell], ["Park", 5, 0]), toy)
    path = saved([*HEADER, "km"], ["Mill", 40, 30, 20, None, cell], ["Park", 40, 30, 20])
    assert mm.read_line(path).stations == ("Park", "Mill")


def test_merged_cells_have_their_value_throughout_and_a_title_stays_one(saved):
    rows = [["Line 1"], HEADER, ["P", 40, 30, 20, "A"], ["Q", 41, 31], ["R", 42, None, 25], []]
    merged = [(0, 0, 0, 4), (2, 3, 3, 3), (2, 3, 4, 4), (4, 4, 1, 2), (6, 6, 0, 4)]
    line = mm.read_line(saved(*rows, ["From the timetable"], merged=merged))
    times_s = [40, 41, 42], [30, 31, 42], [20, 20, 25]
    assert line == mm.Line(["P", "Q", "R"], *times_s, service=["A", "A", ""])


@pytest.mark.parametrize(
    ("times", "expected_s"),
    [
        ([Time(90), Time(45)], [90, 45]),
        ([Time(120, "[h]:mm"), Time(60, "[h]:mm")], [120, 60]),
        ([Time(90, "mm:ss"), Time(1500, "mm:ss")], [90, 1500]),
        ([Time(40, "[s]"), Time(1800, "[s]")], [40, 1800]),
        ([Time(120), Time(1200)], [120, 1200]),
        ([Time(1530), Time(60)], [1530, 60]),
        ([Time(5400), Time(600)], [90, 10]),  # typed as 1:30 and 0:10
    ],
)
def test_a_duration_is_its_stored_value(saved, times, expected_s):
    rows = [
        [name, time, 30, 20, None, Time(30_600)] for name, time in zip("PQ", times, strict=True)
    ]
    assert mm.read_line(saved([*HEADER, "first train"], *rows)).run_s.tolist() == expected_s


def test_a_row_of_sum_formulas_is_a_total(tmp_path):
    rows = [HEADER, *([name, 40, 30, 20] for name in "PQR"), ["Total", "=SUM(B2:B4)"]]
    xlsx(tmp_path / "mine.xlsx", rows, ())
    assert mm.read_line(tmp_path / "mine.xlsx").blocks == 3


def test_a_workbook_that_is_not_calculated_on_saving(tmp_path):
    with (
        zipfile.ZipFile(FAULTS / "xlsxwriter-formula.xlsx") as old,
        zipfile.ZipFile(tmp_path / "m.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'fullCalcOnLoad="1"', b'calcOnSave="0"'))
    with pytest.raises(mm.InputError, match="not been calculated"):
        mm.read_line(tmp_path / "m.xlsx")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_that_libreoffice_saved(kind):
    """One sheet has formulas, a merged service and times as h:mm. The other has an error."""
    path = CASES / f"libreoffice.{kind}"
    expected = mm.Line(["Mill", "Park", ""], [90, 45, 40], [30, 30, 0], 20, service=["A", "A", ""])
    assert mm.read_line(path, sheet="Blocks") == expected
    with pytest.raises(mm.InputError, match=r"row 2, column station: .* #N/A"):
        mm.read_line(path, sheet="Broken")


@pytest.mark.parametrize(
    ("name", "message"),
    [("xlsxwriter-formula", "'=20\\+10' .* Open the file"), ("errcell-na", "row 4.*#N/A")],
)
def test_reported_files_that_must_be_refused(name, message):
    with pytest.raises(mm.InputError, match=message):
        mm.read_line(FAULTS / f"{name}.xlsx")


def test_reported_files_that_must_be_read():
    line = mm.read_line(FAULTS / "merged-service.xlsx")
    assert line.service[line.platform("Park")] == "A"
    flows = {"Mill_Market": 10, "Mill_Park": 10, "Market_Mill": 3, "Market_Park": 4}
    expected = trips(line, **flows, Park_Mill=5, Park_Market=6)
    assert mm.read_demand(FAULTS / "side-label.xlsx", line) == expected


@needs_public_data
def test_barts_files_as_published():
    line = mm.Line(["Richmond", "El Cerrito del Norte"], 60, 20, 10)
    options = {"names": PUBLIC_DATA / "od" / "bart-station-names.xls", "only_line": True}
    demand = mm.read_demand(
        PUBLIC_DATA / "od" / "bart-2017-01.xlsx", line, sheet="Weekday OD", **options
    )
    assert demand.to_frame().at["El Cerrito del Norte", "Richmond"] == pytest.approx(122.8)
