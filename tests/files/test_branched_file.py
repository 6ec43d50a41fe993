"""`used_by`, and the sequence that a line file keeps."""

import csv

import openpyxl
import pytest
from hypothesis import given

import maxmetro as mm
from branch_support import branched_lines
from maxmetro.files.line_writer import rewritten, write_line
from support import CASES

HEADER = "station,run_s,dwell_s,separation_s,service,used_by\n"
ROWS = "T,40,30,20,,\nF,40,30,20,,\nX,40,30,20,,A\nY,40,30,20,,B\nF,40,30,20,,\n"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("branched") / "mine.csv"


def read(path, text, **options):
    path.write_text(text, encoding="utf-8")
    return mm.read_line(path, **options)


@given(branched_lines())
def test_a_written_line_reads_back_with_its_sequence(path, line):
    write_line(line, path)
    assert mm.read_line(path) == line


@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_sequence_survives_a_spreadsheet(path, delimiter):
    line = read(path, HEADER + ROWS, sequence="AAB")
    write_line(line, path)
    rows = list(csv.reader(path.read_text().splitlines()))
    book = openpyxl.Workbook()
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        for row in rows:
            csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerow(
                row + [""] * (12 - len(row))
            )
            book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    assert mm.read_line(path) == mm.read_line(path.with_suffix(".xlsx")) == line


def test_a_given_sequence_overrides_the_files(path):
    text = "# maxmetro-2 sequence: aab\n" + HEADER + ROWS
    assert read(path, text).sequence == "AAB"
    assert read(path, text, sequence="AB").sequence == "AB"
    path.write_bytes(rewritten(path, mm.read_line(path, sequence="ABB")))
    assert path.read_text() == text.replace("aab", "ABB")


@pytest.mark.parametrize("remark", ["# sequence: AAB", "sequence,AAB", "# maxmetro --sequence AAB"])
def test_a_users_own_remark_is_no_sequence(path, remark):
    assert read(path, f"{remark}\n{HEADER}{ROWS}").sequence == "AB"


def test_letters_are_read_however_they_are_typed(path):
    typed = ROWS.replace(",A\n", ", a \n").replace("T,40,30,20,,", "T,40,30,20,,B+A")
    assert read(path, HEADER + typed) == read(path, HEADER + ROWS)


def test_a_junction_can_be_served_unevenly(path):
    uneven = mm.read_line(CASES / "fork.csv", sequence="AAB")
    assert uneven == mm.read_line(CASES / "fork.csv").with_sequence("AAB")
    write_line(uneven, path)
    assert mm.read_line(path) == uneven


@pytest.mark.parametrize(
    ("text", "sequence", "message"),
    [
        (ROWS.replace(",B\n", ",C\n"), "AB", "row 5, column used_by: C is not in the sequence AB"),
        (ROWS, "ABC", "row 4, column used_by: service C has no way round"),
        (
            "T,40,30,20,,\nX,40,30,20,,A\n",
            "AB",
            "row 3, column used_by: service B has no way round",
        ),
        (
            ROWS.replace("T,40,30,20,,", "T,40,30,20,,A"),
            "AB",
            "row 2, column used_by: every service",
        ),
        (ROWS.replace("20,,A", "20,B,A"), "AB", "row 4, column service: 'B' is not a choice"),
        (ROWS + "# maxmetro-2 sequence: 2:1", "AB", "row 7: The sequence must be 1 to 12 letters"),
    ],
)
def test_a_file_that_cannot_be_a_line_names_the_row(path, text, sequence, message):
    with pytest.raises(mm.InputError, match=message):
        read(path, HEADER + text, sequence=sequence)
