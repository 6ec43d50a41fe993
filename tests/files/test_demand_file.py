import pytest

import maxmetro as mm
from support import trips

toy = mm.read_line("toy-ring")
LIST = "origin,destination,passengers_per_h\nMill,Park,120\nPark,Harbour,7.5\n"
MATRIX = ",Harbour,Mill,Park\nMill,0,,120\nPark,7.5,0,0\n"


def read(tmp_path, text):
    (tmp_path / "trips.csv").write_text(text, encoding="utf-8")
    return mm.read_demand(tmp_path / "trips.csv", toy)


@pytest.mark.parametrize("text", [LIST, MATRIX, "origin" + MATRIX])
def test_both_forms_read_alike(tmp_path, text):
    assert read(tmp_path, text) == trips(toy, Mill_Park=120, Park_Harbour=7.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            LIST.replace("Mill,Park", "Mill,Prak"),
            "row 2, column destination: .*Did you mean 'Park'",
        ),
        (LIST.replace("7.5", "-7"), "row 3, column passengers_per_h: the flow is -7"),
        (LIST.replace("7.5", "many"), "row 3, column passengers_per_h: 'many' is not a number"),
        (LIST.replace("7.5", ""), "row 3, column passengers_per_h: the cell is empty"),
        (LIST + "Mill,Park,3\n", "row 4.* in row 2 too"),
        (LIST.replace("120", "0").replace("7.5", "0"), "the demand is empty"),
        (LIST.splitlines()[0], "no rows"),
        (MATRIX.replace(",Mill,", ",Mil,"), "row 1, column 3: .*Did you mean 'Mill'"),
        (MATRIX.replace("\nPark", "\nPork"), "row 3, column 1: .*Did you mean 'Park'"),
        (MATRIX.replace("120", "nan"), "row 2, column Park: 'nan' is not a number"),
        (MATRIX.replace("120", "-1"), "row 2, column Park: the flow is -1"),
    ],
)
def test_a_mistake_names_its_cell(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=rf"trips\.csv.*{message}"):
        read(tmp_path, text)
