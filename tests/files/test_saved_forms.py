"""A file as people really save it reads as the clean one does, or gets a message."""

import datetime
import zipfile

import openpyxl
import pytest

import maxmetro as mm
from maxmetro.files import grid
from support import PUBLIC_DATA, needs_public_data, trips

CLEAN = """station,run_s,dwell_s,separation_s
Bérault,90,20.5,10
,30,0,10
Étoile,45,15,10
Bérault,30,20,10
"""
EXPECTED = mm.Line(["Bérault", "", "Étoile", "Bérault"], [90, 30, 45, 30], [20.5, 0, 15, 20], 10)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def saved(tmp_path, content, name="mine.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "mine.xlsx")
    return tmp_path / "mine.xlsx"


FORMS = {
    **{
        each: CLEAN.encode(each)
        for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "windows rows": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": EUROPEAN,
    "declared": "sep=;\n" + EUROPEAN,
    "quoted decimal comma": CLEAN.replace("20.5", '"20,5"'),
    "headers": CLEAN.replace(
        "station,run_s,dwell_s,separation_s", " STATION ,Run (s),Dwell s,Séparation [s]"
    ),
    "spellings": CLEAN.replace("Bérault,30", "  BERAULT\xa0,30"),
    "title and gaps": "Line 1, 2026\n\n" + CLEAN.replace("\n,30", "\n,,,\n\n,30"),
    "totals": CLEAN + "Total,195,55.5,40\n",
    "totals with no label": CLEAN + ",195,55.5,40\n",
    "footnote": CLEAN + "\nFrom the 2026 timetable\n",
    "units": CLEAN.replace("\nBérault,90", "\n,s,s,(s)\nBérault,90 s"),
    "minutes": CLEAN.replace("90", "1:30").replace("45", "00:00:45"),
    "notes": CLEAN.replace("separation_s\n", "separation_s,Notes\n").replace(
        "15,10", "15,10,curve"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_files(tmp_path, form):
    assert mm.read_line(saved(tmp_path, FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("20.5", "20").replace("90", '"1,200"'), "row 2, column run_s: .* 1200 or"),
        (EUROPEAN.replace("20,5", "20").replace("90", "1.200"), "row 2, column run_s: .* 1200 or"),
        (CLEAN.replace("90", "01:30:00"), "row 2, column run_s: .* hours or minutes"),
        (CLEAN + "Harbour\n", "row 6, column run_s: the cell is empty"),
        (CLEAN.encode("mac_roman"), "row 2: the text's encoding"),
        (CLEAN.replace("Bérault", "Вокзал").replace("É", "E").encode("cp1251"), "encoding"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "Save it as xlsx"),
        (b"PK\x03\x04 a broken workbook", "not an xlsx workbook"),
        (CLEAN + ",30,0,10\n" * 5000, "5,004 blocks, over the limit"),
        (CLEAN + "".join(f"S{k},30,0,10\n" for k in range(500)), "502 stations, over the limit"),
    ],
    ids=range(10),
)
def test_what_is_ambiguous_or_too_large_is_refused(tmp_path, content, message):
    with pytest.raises(mm.InputError, match=message):
        mm.read_line(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("text", "typed"), [(CLEAN, '"1,200"'), (EUROPEAN, "1.200"), (EUROPEAN, "1 200")]
)
def test_the_files_own_decimals_settle_a_thousand(tmp_path, text, typed):
    assert mm.read_line(saved(tmp_path, text.replace("90", typed))).run_s[0] == 1200


ROWS = [
    ["station", "run_s", "dwell_s", "separation_s"],
    *EXPECTED.to_frame().iloc[:, :4].values.tolist(),
]


def test_a_workbook_finds_its_sheet_and_reads_times_typed_as_minutes(tmp_path):
    path = workbook(tmp_path, Notes=[["About this line"]], Blocks=[["Line 1"], [], *ROWS])
    book = openpyxl.load_workbook(path)
    book["Blocks"]["B4"], book["Blocks"]["B4"].number_format = datetime.time(1, 30), "h:mm"
    book["Blocks"]["B6"], book["Blocks"]["B6"].number_format = datetime.time(0, 0, 45), "mm:ss"
    book.save(path)
    assert mm.read_line(path) == EXPECTED


def test_two_sheets_that_fit_need_a_choice(tmp_path):
    path = workbook(tmp_path, Old=ROWS[:3], New=ROWS)
    with pytest.raises(mm.InputError, match="'Old', 'New' all fit"):
        mm.read_line(path)
    assert mm.read_line(path, sheet="new") == EXPECTED


def test_a_formula_with_no_value_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path, Blocks=[*ROWS, [None, 30, "=2*5", 10]])
    with pytest.raises(mm.InputError, match="row 6, column dwell_s: '=2"):
        mm.read_line(path)


def test_too_many_cells_are_refused_before_any_is_read(tmp_path, monkeypatch):
    path = workbook(tmp_path, Blocks=ROWS, Large=[[1, 2]] * 60)
    monkeypatch.setattr(grid, "MOST_CELLS", 100)
    assert mm.read_line(path, sheet="Blocks") == EXPECTED
    commas_in_quotes = f'"# {", " * 40}"\n' * 3
    assert mm.read_line(saved(tmp_path, commas_in_quotes + CLEAN)) == EXPECTED
    monkeypatch.delattr(grid, "_numbered")
    with pytest.raises(mm.InputError, match="sheet 'Large': the table is over the limit of 100"):
        mm.read_line(path)
    for text in ("1,2\n" * 34, "1," * 200, "a" + "\r" * 200):
        with pytest.raises(mm.InputError, match="over the limit of 100 cells"):
            mm.read_line(saved(tmp_path, text))


def test_sizes_are_limited_before_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MOST_FILE_MB", 1)
    monkeypatch.setattr(grid, "MOST_UNZIPPED_MB", 2)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", b"0" * 3_000_000)
    with pytest.raises(mm.InputError, match="unzipped, it is over the limit of 2 MB"):
        mm.read_line(tmp_path / "large.xlsx")
    with pytest.raises(mm.InputError, match="over the limit of 1 MB"):
        mm.read_line(saved(tmp_path, CLEAN * 20_000))


def test_a_network_matrix_by_exits_and_codes(tmp_path):
    toy = mm.read_line("toy-ring")
    rows = [
        ["Exits", "Entries ->"],
        [None, "MI", 19, "XX", "Exits"],
        ["MI", 4, 100, 30, 134],
        [19, 60, 0, 6, 66],
        ["XX", 20, 0, 0, 20],
        ["Entries", 84, 100, 36, 220],
    ]
    path = workbook(tmp_path, Weekday=rows, Sunday=rows)
    names = saved(tmp_path, "code,station\nMI,MILL\n19,Park\n")
    options = {"sheet": "Weekday", "rows": "destinations", "scale": 0.5, "names": names}
    demand = mm.read_demand(path, toy, only_line=True, **options)
    assert demand == trips(toy, Park_Mill=50, Mill_Park=30)
    assert demand.left_out_per_h == 30
    with pytest.raises(mm.InputError, match="row 2, column 4: the line has no station 'XX'"):
        mm.read_demand(path, toy, **options)


@needs_public_data
def test_barts_matrix():
    path = PUBLIC_DATA / "od" / "bart-2017-01.xlsx"
    line = mm.Line(["RM", "EN", "19"], 60, 20, 10)
    demand = mm.read_demand(
        path, line, sheet="Weekday OD", rows="destinations", scale=0.1, only_line=True
    )
    assert demand.to_frame().at["EN", "RM"] == pytest.approx(12.28)
    cells = list(openpyxl.load_workbook(path, data_only=True)["Weekday OD"].values)
    everyone = sum(sum(row[1:47]) for row in cells[2:48])
    assert demand.total_per_h + demand.left_out_per_h == pytest.approx(everyone / 10)


def test_services_beyond_two_need_their_sequence(tmp_path):
    text = "station,run_s,dwell_s,separation_s,service\nP,30,9,5,AB\nQ,30,9,5,{}\nR,30,9,5,\n"
    three = saved(tmp_path, text.format("c"))
    assert mm.read_line(three, sequence="ABC").skips.sum(axis=1).tolist() == [1, 1, 1]
    with pytest.raises(mm.InputError, match="row 3, column service"):
        mm.read_line(three)
    two = saved(tmp_path, text.format("B"))  # here AB keeps its meaning, which is all
    assert mm.read_line(two, sequence="ABC").skips[:, 0].tolist() == [False] * 3
