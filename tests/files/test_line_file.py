import gzip

import pytest

import maxmetro as mm
from maxmetro.files.line_writer import write_line
from maxmetro.files.output import write_file
from support import CASES

HEADER = "station,run_s,dwell_s,separation_s,service\n"
CLEAN = HEADER + ",30,0,10,\nBérault,20,15,10,A\n"


def read(tmp_path, content):
    path = tmp_path / "mine.csv"
    write_file(path, content)
    return mm.read_line(path)


def test_the_values_are_read(tmp_path):
    expected = mm.Line(["", "Bérault"], [30, 20], [0, 15], 10, service=["", "A"])
    assert read(tmp_path, CLEAN) == expected


@pytest.mark.parametrize("name", ["NA", "007", "=1+1", "<b>$x$</b>", "Nation, east"])
def test_names_stay_text(tmp_path, name):
    assert read(tmp_path, CLEAN.replace("Bérault", f'"{name}"')).stations == (name,)


def test_ab_means_that_all_stop(tmp_path):
    assert not read(tmp_path, CLEAN.replace(",A\n", ",AB\n")).is_skippable.any()


@pytest.mark.parametrize("source", ["paris-1", "toy-ring", CASES / "shuttle.csv"])
def test_a_written_line_reads_back(tmp_path, source):
    write_line(mm.read_line(source), tmp_path / "copy.csv")
    assert mm.read_line(tmp_path / "copy.csv") == mm.read_line(source)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20,15", "fast,15", "row 3, column run_s: 'fast' is not a number"),
        ("20,15", "nan,15", "row 3, column run_s: 'nan' is not a number"),
        ("20,15", "0,15", "row 3, column run_s: it is 0 and must be more than 0"),
        ("20,15", "20,-1", "row 3, column dwell_s: it is -1"),
        ("20,15", "20,", "row 3, column dwell_s: the cell is empty"),
        ("Bérault,20", "\n\nBérault,x", "row 5, column run_s"),
        (",A\n", ",7\n", "row 3, column service"),
        ("0,10,\n", "0,10,B\n", "row 2, column service: .* no station"),
        ("20,15", "20,5,15", "row 3: the row has 6 cells"),
        ("Bérault", '"Bérault', "row 3: check the quotes"),
        ("service", "servise", "Did you mean 'service'"),
        ("service", "run_s", "run_s appears twice"),
        ("dwell_s", "notes", "lacks dwell_s"),
        (",30,0,10,\n", "", "at least 2 blocks"),
        (CLEAN, HEADER, "no rows"),
        (CLEAN, "", "empty"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    with pytest.raises(mm.InputError, match=rf"mine\.csv.*{message}"):
        read(tmp_path, CLEAN.replace(old, new))


def test_a_missing_file_suggests_a_bundled_line():
    with pytest.raises(mm.InputError, match="Did you mean 'paris-1'"):
        mm.read_line("paris1")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_file(tmp_path / "file", "old")
    with pytest.raises(TypeError):
        write_file(tmp_path / "file", None)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "column", ["depart,1,2", "party,x,y", "park,yes,no", "started,May,June", "servicing,2020,2024"]
)
def test_a_column_that_only_sounds_like_ours_is_ignored(tmp_path, column):
    rows = ["station,run_s,dwell_s,separation_s", "P,30,9,5", "Q,30,9,5"]
    text = "\n".join(map(",".join, zip(rows, column.split(","), strict=True)))
    assert read(tmp_path, text) == mm.Line(["P", "Q"], 30, 9, 5)


@pytest.mark.parametrize(("typed", "meant"), [("brakes_s", "brake_s"), ("length_km", "length_m")])
def test_a_misspelt_column_of_numbers_is_refused(tmp_path, typed, meant):
    with pytest.raises(mm.InputError, match=f"Did you mean '{meant}'"):
        read(tmp_path, CLEAN.replace("service", typed).replace(",A", ",4"))


def test_names_with_semicolons_do_not_change_the_delimiter(tmp_path):
    assert read(tmp_path, HEADER + "a;b,30,9,5,\nc;d,30,9,5,\n").station == ("a;b", "c;d")


def test_a_gzipped_line_is_named_without_its_endings(tmp_path):
    (tmp_path / "red.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert mm.read_line(tmp_path / "red.csv.gz").name == "red"
