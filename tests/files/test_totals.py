"""A row is a total only if its place and its numbers say so."""

import pytest

import maxmetro as mm
from support import CASES, trips

HEADER = "station,run_s,dwell_s,separation_s\n"
ROWS = "P,40,30,20\nQ,50,20,20\nR,60,10,20\n"


def saved(tmp_path, text):
    (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
    return tmp_path / "mine.csv"


@pytest.mark.parametrize(
    ("rows", "blocks"),
    [
        (ROWS + "Total,150,60,60", 3),
        (ROWS + "Somme:,150,,", 3),
        (ROWS + "Total,150,60,20", 3),  # the last is a mean
        (ROWS + "Whole lap,150,60,60", 3),
        ("Total,150,60,60\n" + ROWS, 3),
        ((ROWS + "Subtotal,150,60,60\n") * 2 + "Total,300,120,120", 6),
        (ROWS + "Total (min),2.5,1,1", 3),
        ("Total,150,60,60\n" + ROWS + "Total,150,60,60", 3),
        (ROWS + "Total out,150,60,60\n" + ROWS + "Total back,150,60,60", 6),
        ((ROWS + ",150,60,60\n") * 2, 6),
        (ROWS + "Total,40,30,20", 4),
        (ROWS + "Total,150,30,20\nTotal,300,90,80", 4),
        ("Somme,40,30,20\n" + ROWS, 4),
        ("P,40,30,20\nTotal,40,30,20", 2),
        ("P,40,30,20\nQ,40,30,20\nSum,80,60,40\nR,40,30,20", 4),
        (ROWS + '\'"Total",150,60,60', 4),
        (ROWS + "#5,1:30,0:20,20 s", 4),
    ],
)
def test_in_a_line(tmp_path, rows, blocks):
    assert mm.read_line(saved(tmp_path, HEADER + rows)).blocks == blocks


@pytest.mark.parametrize("rows", [ROWS + "Total,145,65,55", ROWS + "Total,150,60,60\n" + ROWS])
def test_a_row_that_could_be_either_is_refused(tmp_path, rows):
    with pytest.raises(mm.InputError, match=r"row 5.* could be a station or a row of totals"):
        mm.read_line(saved(tmp_path, HEADER + rows))


def test_a_station_whose_flows_happen_to_add_up(tmp_path):
    text = ",P,Q,Total\nP,0,10,10\nQ,10,0,10\nTotal,10,10,0"
    assert (
        mm.read_demand(saved(tmp_path, text), mm.Line(["P", "Q", "Total"], 9, 9, 9)).total_per_h
        == 60
    )


def test_the_reported_line():
    assert mm.read_line(CASES / "faults" / "somme.csv").station[1] == "Somme"


@pytest.mark.parametrize(
    "text",
    [
        ",P,Q,Total\nP,0,1,2\nQ,3,0,4\nTotal,5,6,0",
        ",P,Q,Total,Total\nP,0,1,2,3\nQ,3,0,4,7\nTotal,5,6,0,11\nTotal,8,7,6,21",
        ",Sum,P,Q,Total\nSum,21,8,7,6\nP,3,0,1,2\nQ,7,3,0,4\nTotal,11,5,6,0",
        "from,to,trips\nP,Q,1\nP,Total,2\nQ,P,3\nQ,Total,4\nTotal,P,5\nTotal,Q,6\nTotal,,21",
        "from,to,trips\nP,Q,1\nP,Total,2\nP,Sum,3\nQ,P,3\nQ,Total,4\nTotal,P,5\nTotal,Q,6\n,,21",
    ],
)
def test_in_a_demand(tmp_path, text):
    line = mm.Line(["P", "Q", "Total"], 40, 30, 20)
    expected = trips(line, P_Q=1, P_Total=2, Q_P=3, Q_Total=4, Total_P=5, Total_Q=6)
    assert mm.read_demand(saved(tmp_path, text), line) == expected


@pytest.mark.parametrize(
    "text",
    [",P,Q,Somme\nP,0,50,2\nQ,30,0,4\nSomme,5,6,0", "from,to,trips\nP,Q,50\nP,Somme,17\nQ,P,30"],
)
def test_a_station_off_the_line_is_not_taken_for_a_total(tmp_path, text):
    line, path = mm.Line(["P", "Q"], 40, 30, 20), saved(tmp_path, text)
    with pytest.raises(mm.InputError, match="no station 'Somme'"):
        mm.read_demand(path, line)
    assert mm.read_demand(path, line, only_line=True).left_out_per_h == 17
