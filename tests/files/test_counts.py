"""Counts by station, and choosing a column or a window of hours."""

import gzip
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro.files import grid
from maxmetro.model.distances import distances_km
from maxmetro.model.gravity import estimated_trips

CALLS = ["Harbour", "Park", "Harbour", "Mill"]
LINE = mm.Line(CALLS, 60, 20, 30, length_m=[1000, 2000, 2000, 1000])  # Mill, Harbour, Park
RING = mm.Line(["Harbour", "Park", "Mill"], 60, 20, 30, length_m=1000)
ROWS = "Mill,100,50\nHarbour,60,80\nPark,40,70\n"
COUNTS = f"station,entries,exits\n{ROWS}"
BY_DAY = "day,hour,from,to,trips\nWeekday,7,Mill,Park,30\nSunday,7,Mill,Park,4\n"


@pytest.fixture
def read(tmp_path):
    def reading(text, line=LINE, exits=None, **options):
        (tmp_path / "demand.csv").write_text(text, encoding="utf-8")
        if exits:
            (tmp_path / "out.csv").write_text(exits, encoding="utf-8")
            options["exits"] = tmp_path / "out.csv"
        return mm.read_demand(tmp_path / "demand.csv", line, **options)

    with warnings.catch_warnings(action="error"):
        yield reading


def margins(demand):
    return [*demand.passengers_per_h.sum(axis=1), *demand.passengers_per_h.sum(axis=0)]


@pytest.mark.parametrize(
    "header",
    [
        "station,entries,exits",
        "Stop Name,Boardings,Alightings",
        "station,entry,exit",
        "stop_id,ons,offs",
        "Station,In,Out",
        "name,TapIns,tap_outs",
        "Gare,Montées,Descentes",
        "Estación,Entradas,Salidas",
        "station,Entries (pax/h),exits_per_hour",
        ",Total entries,Total exits",
        "Place,Passengers in,Passengers out",
        "Station entries and exits,2024\n\nstation,entries,exits",
    ],
)
def test_every_station_keeps_its_counts(read, header):
    demand = read(f"{header}\n{ROWS}Total,200,200\n")
    assert margins(demand) == pytest.approx([100, 60, 40, 50, 80, 70])
    assert demand.estimated
    assert "estimated, not counted" in demand.notes[0]


def test_a_mean_trip_fixes_the_one_free_flow_of_three_stations(read):
    # If x ride from Mill to Harbour, then x − 30 and x − 40 ride the other two links of this
    # one-way ring. Those trips are 1 km and the rest are 2 km. Take x = 60.
    demand = read(COUNTS, RING, mean_trip_km=(400 - (3 * 60 - 70)) / 200)
    by_hand = np.array([[0, 60, 40], [30, 0, 30], [20, 20, 0]])
    assert demand.passengers_per_h == pytest.approx(by_hand, abs=1e-5)


def test_distances_go_by_the_fork():
    stations = ["Fork", "East", "Fork", "West", "Fork", "Town"]
    line = mm.Line(
        stations,
        60,
        20,
        30,
        used_by=["", "A", "A", "B", "B", ""],
        length_m=[1000, 2000, 2000, 4000, 4000, 1000],
    )
    assert line.stations == ("Town", "Fork", "East", "West")
    by_hand = [[0, 1, 3, 5], [1, 0, 2, 4], [3, 2, 0, 6], [5, 4, 6, 0]]
    assert distances_km(line) == pytest.approx(np.array(by_hand))


@given(st.integers(0, 10**6), st.integers(3, 9), st.floats(-0.3, 0.5))
def test_the_trips_of_a_gravity_model_are_found_again(seed, count, decay_per_km):
    random = np.random.default_rng(seed)
    km = random.uniform(1, 9, (count, count)) * (1 - np.eye(count))
    trips = np.outer(*random.uniform(5, 20, (2, count))) * np.exp(-decay_per_km * km) * (km > 0)
    mean_km = np.average(km, weights=trips)
    found = estimated_trips("abcdefghi", trips.sum(axis=1), trips.sum(axis=0), km, mean_km)
    assert found == pytest.approx(trips, rel=1e-2)


def test_counts_on_a_junction(read):
    line = mm.read_line("paris-13")
    rows = "".join(f'"{name}",{100 + place}\n' for place, name in enumerate(line.stations))
    entries = read(f"station,entries\n{rows}", line).passengers_per_h.sum(axis=1)
    assert entries == pytest.approx(100 + np.arange(len(line.stations)))


def test_entries_alone_attract_trips(read):
    demand = read("station,entries,exits\nMill,100,\nHarbour,60,\nPark,40,\n")
    assert demand.passengers_per_h[0] == pytest.approx([0, 60, 40])
    assert "With no exits given" in " ".join(demand.notes)


def test_one_station_may_take_every_trip(read):
    demand = read("station,entries,exits\nMill,100,100\nHarbour,70,70\nPark,30,30\n")
    assert demand.passengers_per_h == pytest.approx(np.array([[0, 70, 30], [70, 0, 0], [30, 0, 0]]))


def test_exits_are_scaled_to_the_entries(read):
    exits = "station,exits\nPark,35\nMill,25\nHarbour,40\n"
    with pytest.warns(UserWarning, match="200 entries and 100 exits .* multiplied by 2.000"):
        demand = read("station,entries\nMill,100\nHarbour,60\nPark,40\n", exits=exits)
    assert demand == read(COUNTS)


def test_a_workbook_with_a_sheet_for_each(tmp_path, read):
    book, path = openpyxl.Workbook(), tmp_path / "counts.xlsx"
    for side, counts in {"exits": (50, 80, 70), "entries": (100, 60, 40)}.items():
        sheet = book.create_sheet(side)
        for row in [("station", side), *zip(LINE.stations, counts, strict=True)]:
            sheet.append(row)
    book.save(path)
    assert mm.read_demand(path, LINE, exits=path) == read(COUNTS)


def test_stations_off_the_line_and_without_counts_are_named(read):
    with pytest.warns(UserWarning, match="No entries are given for Park"):
        demand = read("station,entries\nMill,10\nHarbour,6\nZoo,40\n", only_line=True)
    assert (demand.total_per_h, demand.left_out_per_h, demand.off_line_per_h) == (16, 40, 40)
    assert "40 entries an hour, at 1 of the file's stations, are left out" in " ".join(demand.notes)


def test_trips_off_the_line_are_told_from_trips_to_the_same_station(read):
    text = "from,to,trips\nMill,Park,50\nMill,Zoo,30\nZoo,Inn,15\nMill,Mill,5\n"
    demand = read(text, only_line=True)
    assert (demand.left_out_per_h, demand.off_line_per_h, demand.estimated) == (50, 45, False)
    assert "45 trips an hour (45% of the file's) start or end off the line" in demand.notes[0]
    assert "30 have one end on the line" in demand.notes[0]
    assert read("from,to,trips\nMill,Park,50\n").notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "station,Mill,Park,Entries\nMill,0,7,7\nPark,3,0,3\nExits,3,7,10\n",
        "station,Park\nMill,7\n",
        "Name,Survey\nYear,2024\n,Mill,Park\nMill,0,7\nPark,3,0\n",
        "from,to,hour,date,trips\nMill,Park,7,2025-01-06,7\nPark,Mill,8,2025-01-07,3\n",
        "name,entry,exit,count\nx,Mill,Park,7\n",
    ],
)
def test_trips_are_not_taken_for_counts_nor_averaged(read, text):
    demand = read(text)
    assert (demand.estimated, demand.passengers_per_h[0, 2]) == (False, 7)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,am,pm\nMill,Park,60,1\n", {"column": "AM", "hours": "7-9"}),
        ("from,to,passengers_per_h,am\nMill,Park,1,60\n", {"column": "am", "scale": 0.5}),
        ("from,to,0700-0730,0730-0800\nMill,Park,15,1\n", {"column": "0700-0730"}),
        (
            "from,to,period,trips\nMill,Park,AM,90\nMill,Park,PM,1\n",
            {"column": "am", "hours": "7-10"},
        ),
        (BY_DAY, {"column": "Weekday", "hours": "7-8"}),
        ("from,to,6,7,8,9\nMill,Park,1,20,40,1\n", {"hours": "07:00-09:00"}),
        ("from,to,7-9,07:00-07:59,08:00-08:59\nMill,Park,1,60,\n", {"hours": "7-9"}),
        ("from,to,5 PM,6 PM\nMill,Park,30,1\n", {"hours": "5-6pm"}),
        ("from,to,hour,trips\nMill,Park,23,20\nMill,Park,0,40\nMill,Park,1,1\n", {"hours": "23-1"}),
        ("from,to,time,trips\nMill,Park,7:00,5\nMill,Park,7:15,10\n", {"hours": "7-7:30"}),
        ("from,to,hour,a,b\nMill,Park,7,1,30\nMill,Park,8,1,1\n", {"hours": "7-8", "column": "b"}),
        (
            "timestamp,from,to,trips\n2025-01-06 07:00:00,Mill,Park,60\n"
            "2025-01-07T07:00,Park,Mill,8\n2025-01-07 08:00:00,Mill,Park,1\n",
            {"hours": "7-8"},
        ),
    ],
)
def test_flows_come_out_per_hour(read, text, options):
    demand = read(text, **options)
    assert demand.passengers_per_h[0, 2] == 30
    assert demand.notes


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("entries_am,exits_am,entries_pm,exits_pm", {"column": "am", "hours": "7-9"}),
        ("AM entries,AM exits,PM entries,PM exits", {"column": "AM entries", "scale": 0.5}),
        ("entries 7-9,exits 7-9,entries 9-12,exits 9-12", {"hours": "7-9"}),
    ],
)
def test_entries_and_exits_of_the_same_period(read, header, options):
    demand = read(f"station,{header}\n" + ROWS.replace("\n", ",1,1\n"), **options)
    assert margins(demand) == pytest.approx([50, 30, 20, 25, 40, 35])


def test_counts_with_a_row_for_each_date_and_hour(read):
    rows = (
        f"2025-01-{day},{hour},{row}\n"
        for day in (10, 11)
        for hour in (7, 8)
        for row in ROWS.split()
    )
    with pytest.warns(UserWarning, match="mean of 2 dates.* weekdays and weekends"):
        demand = read("date,hour,station,entries,exits\n" + "".join(rows), hours="7-9")
    assert demand == read(COUNTS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,morning\nMill,Park,60\n", {"column": "morning"}),
        (f"station,daily entries,daily exits\n{ROWS}", {}),
        ("date,from,to,trips\n2025-01-06,Mill,Park,6\n2025-01-07,Mill,Park,8\n", {}),
    ],
)
def test_a_period_of_unknown_length_gets_a_warning(read, text, options):
    with pytest.warns(UserWarning, match="does not say how long"):
        assert "does not say how long" in " ".join(read(text, **options).notes)


BY_HOUR = "from,to,hour,trips\nMill,Park,7,20\nMill,Park,8,40\n"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (COUNTS, {"mean_trip_km": 9}, "9 km cannot be reached.* allow only 1.85 km"),
        (COUNTS, {"mean_trip_km": 9, "line": RING}, "from about 1.15 to 1.75 km"),
        (COUNTS, {"mean_trip_km": 0}, "must be more than 0"),
        (COUNTS, {"mean_trip_km": 2, "line": mm.Line(CALLS, 60, 20, 30)}, "no column length_m"),
        (COUNTS, {"exits": COUNTS}, "needs no exits option"),
        (COUNTS, {"hours": "7-9"}, "no times of day"),
        (COUNTS, {"hours": "peak"}, "hours must be a window"),
        (COUNTS, {"rows": "destinations"}, "counts by station"),
        (COUNTS + "Mill,1,1\n", {}, "row 5, column station: Mill is in row 2 too"),
        (COUNTS + "Zoo,1,1\n", {}, "row 5, .* no station 'Zoo'.* match-names"),
        (COUNTS.replace("60", "-6"), {}, "row 3, column entries: the flow is -6"),
        (COUNTS.replace("80", ""), {}, "row 3, column exits: the cell is empty"),
        (COUNTS.replace("exits", "exitts"), {}, "Did you mean 'exits'"),
        (COUNTS.replace("100,50", "300,250"), {}, "300 passengers an hour enter at Mill"),
        ("station,exits\nMill,5\n", {}, "exits and no entries"),
        ("station,entries\nMill,5\nPark,0\n", {}, "only Mill has entries"),
        ("station,entries\nMill,5\n", {"exits": "station,entries\nMill,5\n"}, "and not exits"),
        ("station,entries\nZoo,5\n", {"only_line": True}, "no entries at any .* match-names"),
        (BY_DAY, {"hours": "7-8"}, "column option, from Weekday, Sunday"),
        (COUNTS + "Somme Bridge,1,1\n", {}, "no station 'Somme Bridge'"),
        (BY_HOUR, {}, "a row for each 'hour'"),
        (BY_HOUR, {"hours": "7-10"}, "fill 120 of those 180 minutes"),
        (BY_HOUR, {"hours": "7:30-9"}, "not made of the table's periods"),
        (BY_HOUR + "Mill,Park,8,1\n", {"hours": "7-9"}, "row 4, .* in row 3 too"),
        (BY_HOUR + "Mill,Park,late,1\n", {"hours": "7-9"}, "row 4, column hour: 'late' is not"),
        (BY_HOUR, {"mean_trip_km": 2}, "is for a table of station and entries"),
        ("from,to,morning,night\nMill,Park,6,1\n", {}, "column option, from morning, night"),
        ("from,to,morning\nMill,Park,6\n", {"column": "mornin"}, "Did you mean 'morning'"),
        ("from,to,7-8,8-9\nMill,Park,6,1\n", {"column": "7-8", "hours": "7-9"}, "is for 07:00-08"),
        (",Mill,Park\nMill,0,7\nPark,3,0\n", {"hours": "7-9"}, "matrix"),
    ],
)
def test_what_cannot_be_read_says_why(read, text, options, cause):
    with pytest.raises(mm.InputError, match=cause):
        read(text, **options)


def test_a_gzipped_file_is_read_within_the_limit(tmp_path, read, monkeypatch):
    path, packed = tmp_path / "counts.csv.gz", gzip.compress(COUNTS.encode())
    path.write_bytes(packed)
    assert mm.read_demand(path, LINE) == read(COUNTS)
    path.write_bytes(packed[:-12])
    with pytest.raises(mm.InputError, match="damaged"):
        mm.read_demand(path, LINE)
    monkeypatch.setattr(grid, "MOST_FILE_MB", 1)
    path.write_bytes(gzip.compress(COUNTS.encode() * 20_000))
    with pytest.raises(mm.InputError, match="unzipped, it is over the limit"):
        mm.read_demand(path, LINE)
