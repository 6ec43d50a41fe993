"""Whatever we write reads back equal, and a rewrite keeps what the user put in the file."""

import csv
import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro.files.demand_file import write_demand
from maxmetro.files.line_writer import rewritten, write_line
from maxmetro.files.table import csv_text

AWKWARD = [
    *("Total", "Somme", "All", "Exits", "Notes", "Note: x", "# 5", "#N/A", "NA", "nan", "007"),
    *("station", "origin", "destination", "from", "to", "flow", "s", "-", "x", "0.0", "1,5"),
    *("=1+1", "'=1", '="a"', '\'"a"', '"', "a;b", "a|b", "a\tb", "a\nb", " a", "a  b", "sep=;"),
    *("Mill", "MILL", "St. Paul", "St Paul", "é", "e\u0301", "\ufeff", "\0", "Вокзал", "東京"),
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6)
numbers = st.sampled_from([10.0, 20.0, 30.0, 1.234, 1e-5]) | st.floats(1e-6, 1e9)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("written") / "file.csv"


def assert_no_formula(path):
    with path.open(encoding="utf-8", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)


@settings(max_examples=300)
@given(st.lists(st.tuples(names | st.just(""), numbers, numbers, numbers), min_size=2, max_size=6))
@example([("P", 10, 10, 10), ("Q", 10, 10, 10), ("Total", 20, 20, 20)])
@example([("", 10, 0, 0), ("", 10, 0, 0), ("", 10, 0, 0), ("", 30, 0, 0)])
def test_a_line(path, rows):
    line = mm.Line(*zip(*rows, strict=True))
    write_line(line, path)
    assert mm.read_line(path) == line
    assert_no_formula(path)


@given(st.lists(names, min_size=3, max_size=3, unique=True))
def test_a_junction(path, parts):
    line = mm.Junction(mm.Line(parts, 40, 30, 20), parts)
    write_line(line, path)
    assert mm.read_line(path) == line


@given(st.lists(st.sampled_from(["", "A", "B", "AB", "BC"]), min_size=3, max_size=3))
def test_three_services(path, services):
    line = mm.Line(["P", "Q", "R"], 40, 30, 20, service=services, sequence="ABC")
    write_line(line.all_stop(), path)
    path.write_bytes(rewritten(path, line))
    assert mm.read_line(path, sequence="ABC") == line


@settings(max_examples=300)
@given(st.lists(names, min_size=2, max_size=5, unique=True), st.data())
def test_a_demand(path, stations, data):
    line, count = mm.Line(stations, 40, 30, 20), len(stations)
    flows = data.draw(st.lists(numbers, min_size=count**2, max_size=count**2))
    demand = mm.Demand(line.stations, np.reshape(flows, (count, count)) * (1 - np.eye(count)))
    write_demand(demand, path)
    assert mm.read_demand(path, line) == demand
    assert_no_formula(path)


@given(st.lists(names, min_size=2, max_size=4, unique=True))
def test_a_reports_list_of_trips(path, stations):
    line = mm.Line(stations, 40, 30, 20)
    demand = mm.Demand(line.stations, 12.5 * (1 - np.eye(len(stations))))
    listed = demand.to_frame().stack().rename("passengers_per_h").reset_index()
    path.write_bytes(csv_text(listed).encode())
    assert mm.read_demand(path, line) == demand


MINE = (
    "Ligne 1; relevé de mai\r\n\r\n"
    "Station;Run (s);dwell_s;separation_s;Quai{}\r\n"
    "Bérault;1:30;20,5;10;=A1{}\r\n"
    "# à vérifier\r\n"
    'Étoile;45;15;10;"nord; couvert"{}\r\n'
    "Nation;45;15;10{}\r\n"
    "Total;180;50,5;30\r\n\r\n"
    "Source: nos mesures"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_a_rewrite_changes_only_the_services(path, encoding):
    path.write_bytes(MINE.format("", "", "", "").encode(encoding))
    line = mm.read_line(path)
    path.write_bytes(rewritten(path, line.with_pattern(["Étoile"], "B")))
    assert path.read_bytes() == MINE.format(";service", ";", ";B", ";;").encode(encoding)
    again = rewritten(path, line.with_pattern(["Bérault"], "A"))
    assert again == MINE.format(";service", ";A", ";", ";;").encode(encoding)


def test_a_workbook_is_rewritten_as_csv_with_all_its_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["My line"])
    book.active.append(["station", "run_s", "dwell_s", "separation_s", "grade", "notes"])
    book.active.append(["Mill", datetime.time(1, 30), 20.125, 10, -2.5, "@ the river"])
    book.active.append(["Park", 45, 15, 10, "#N/A", "a, b"])
    book.active["B3"].number_format = "h:mm"
    book.save(tmp_path / "mine.xlsx")
    line = mm.read_line(tmp_path / "mine.xlsx").with_pattern(["Mill"])
    assert rewritten(tmp_path / "mine.xlsx", line).decode().splitlines() == [
        "My line",
        "station,run_s,dwell_s,separation_s,grade,notes,service",
        "Mill,0:01:30,20.1250,10,-2.5,'@ the river,A",
        'Park,45,15,10,#N/A,"a, b",',
    ]
