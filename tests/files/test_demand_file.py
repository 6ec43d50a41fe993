import pytest

import maxmetro as mm
from support import CASES, trips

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


LAYOUTS = {
    "from, to, flow": LIST.replace("origin,destination,passengers_per_h", "From,To,Flow"),
    "stations and trips": "Trips/hour,Exit station,Entry station\n120,Park,Mill\n7.5,Harbour,Park",
    "a proper name beside an alias": LIST.replace("_h\n", "_h,count\n").replace("120", "120,3"),
    "labels last": "Harbour,Park,From\n0,120,Mill\n7.5,0,Park",
    "labels last, with no corner": "Harbour,Park\n0,120,Mill\n7.5,0,Park",
    "header last": "Trips in 2026\nMill,0,120\nPark,7.5,0\n,Harbour,Park",
    "labels on both sides": ",Harbour,Park\nMill,0,120,Mill\nPark,7.5,0,Park",
    "captions": "From,To\n,Harbour,Park\nMill,0,120\nPark,7.5,0",
    "a caption under the header": "destination,Harbour,Park\norigin,,\nMill,0,120\nPark,7.5,0",
    "a caption beside": ",,To\n,,Harbour,Park\nFrom,Mill,0,120\n,Park,7.5,0",
    "captions that turn it over": ",,From\n,,Mill,Park\nTo,Harbour,0,7.5\n,Park,120,0",
    "numbered rows": "no.,station,Harbour,Park\n1,Mill,0,120\n2,Park,7.5,0",
    "a corner that turns it over": "To \\ From,Mill,Park\nHarbour,0,7.5\nPark,120,0",
    "a title that is no caption": "Period,From,08:00,To,09:00\n" + MATRIX,
    "another such title": "Matrix,Origin,Destination\n" + MATRIX,
    "totals that are no caption": MATRIX + "Exits,7.5,0,120",
    "codes that are no caption": ",,Harbour,Park\nTO,Mill,0,120\nD,Park,7.5,0",
    "ids beside names": "from id,from,to id,to,trips\n1,Mill,2,Park,120\n2,Park,3,Harbour,7.5",
    "subtotals": LIST.replace("\nPark", "\nMill Total,,120\nPark") + "Total général,,127.5",
    "from R": '"Harbour","Mill","Park"\n"Mill",0,NA,120\n"Park",7.5,0,NA',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts(tmp_path, layout):
    assert read(tmp_path, LAYOUTS[layout]) == trips(toy, Mill_Park=120, Park_Harbour=7.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,daily trips\nMill,Park,120", "lacks passengers_per_h"),
        ("from,to,trips,passengers\nMill,Park,12,120", "twice, as 'trips' and 'passengers'"),
        (MATRIX.replace("120", "#DIV/0!"), "row 2, column Park: .* error #DIV/0!"),
        (MATRIX.replace("\nPark", "\n#REF!"), "row 3, column 1: .* error #REF!"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=message):
        read(tmp_path, text)


def test_a_corner_that_may_name_either_side_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="read as origins, though the corner says 'destination'"):
        assert read(tmp_path, "destination" + MATRIX) == read(tmp_path, MATRIX)


@pytest.mark.parametrize(("name", "total_per_h"), [("r-NA", 39), ("triplist3", 22)])
def test_the_reported_files(name, total_per_h):
    assert mm.read_demand(CASES / "faults" / f"{name}.csv", toy).total_per_h == total_per_h
