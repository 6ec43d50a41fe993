import datetime
import zipfile

import pytest

import maxmetro as mm
from feed_support import LINK_S, calls, edit, feed
from maxmetro.files.line_file import read_marks
from support import PUBLIC_DATA, needs_public_data


def test_a_plain_line_by_hand(tmp_path):
    imported = mm.gtfs.import_gtfs(feed(tmp_path, ("007", "PQR")), "007")
    line = imported.line
    assert calls(line) in ("QRRQPP", "QPPQRR")
    assert imported.lap_s == line.travel_s()[0].sum() == 4 * LINK_S + 2 * 180
    assert set(line.dwell_s[line.is_platform]) == {25}
    assert sorted(line.run_s)[-5:] == [30, 55, 55, 55, 55]  # two blocks at each terminus
    assert str(imported.date) == "2026-01-05"


def test_the_file_remembers_what_was_assumed_until_it_is_edited(tmp_path):
    imported = mm.gtfs.import_gtfs(feed(tmp_path, ("1", "PQR", 3600, LINK_S, 40)), "1")
    imported.save(tmp_path / "line.txt")
    assert mm.read_line(tmp_path / "line.txt") == imported.line
    assert imported.line.dwell_s[imported.line.platform("Q")] == 40
    assert len(read_marks(tmp_path / "line.txt")["dwell_s"]) == 4  # only at the termini
    edit(tmp_path, "line", ",30.0,,", ",45,,")
    assert "separation_s" not in read_marks(tmp_path / "line.txt")


@pytest.mark.parametrize("slash", ["/", "\\"])  # some Windows tools write the second
def test_a_zip_with_a_folder_inside(tmp_path, slash):
    expected = mm.gtfs.import_gtfs(feed(tmp_path, ("1", "PQR")), "1").line
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for file in tmp_path.glob("*.txt"):
            archive.write(file, f"inner{slash}{file.name}")
    assert mm.gtfs.import_gtfs(tmp_path / "feed.zip", "1").line == expected


def test_a_depot_run_and_a_slow_trip_do_not_count(tmp_path):
    usual = [("1", "PQRS")] * 8 + [("1", "PQRSD"), ("1", "PQRS", 3600, 400)]
    imported = mm.gtfs.import_gtfs(feed(tmp_path, *usual), "1")
    assert sorted(imported.line.stations) == list("PQRS")
    assert imported.timetable_s == 6 * LINK_S
    assert "Left out: D, where trains call seldom" in str(imported)


@pytest.mark.parametrize("routes", [["1 up", "1 down"], ["1 up"], ["1"]])
def test_a_route_id_for_each_direction(tmp_path, routes):
    folder = feed(tmp_path, ("1 up", "PQR"), ("1 down", "RQP", 3600, 200), both_ways=False)
    assert mm.gtfs.import_gtfs(folder, routes).timetable_s == 2 * LINK_S + 2 * 200


def test_a_rare_route_id_of_the_same_name_is_no_branch(tmp_path):
    trips = [*[("1 a", "PQRS"), ("1 b", "SRQP")] * 9, ("1 c", "XRS")]
    imported = mm.gtfs.import_gtfs(feed(tmp_path, *trips, both_ways=False), "1")
    assert sorted(imported.line.stations) == list("PQRS")


def test_times_past_midnight_and_empty_times(tmp_path):
    folder = feed(tmp_path, ("1", "PQRS", 24 * 3600 - 60))
    expected = mm.gtfs.import_gtfs(folder, "1").line
    edit(folder, "stop_times", "24:01:00", "")
    edit(folder, "stop_times", "24:05:00", "00:05:00")
    assert mm.gtfs.import_gtfs(folder, "1").line == expected


def test_frequencies_weigh_their_trips(tmp_path):
    often = [
        "trip_id,start_time,end_time,headway_secs",
        "000,6:00:00,22:00:00,300",
        "002,6:00:00,22:00:00,300",
    ]
    folder = feed(tmp_path, ("1", "PQR", 0), ("1", "PQR", 0, 300), frequencies=often)
    assert mm.gtfs.import_gtfs(folder, "1").timetable_s == 4 * LINK_S


def test_the_calendar_and_its_exceptions(tmp_path):
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    calendar = [f"service_id,{days},start_date,end_date", "NA,1,1,1,1,1,0,0,20260105,20260630"]
    removed = ["service_id,date,exception_type", "NA,20260105,2"]
    folder = feed(tmp_path, ("1", "PQ"), calendar=calendar, calendar_dates=removed)
    assert str(mm.gtfs.import_gtfs(folder, "1").date) == "2026-01-06"
    with pytest.raises(mm.InputError, match=r"do not run on 2026-01-10\. Try 2026-01-06"):
        mm.gtfs.import_gtfs(folder, "1", date="20260110")


@pytest.mark.parametrize(
    ("row", "added"), [("new,1,1,1,1,1,0,0,20260105,20260630", []), ("", ["new,20260105,1"])]
)
def test_a_calendar_that_began_years_ago_still_runs(tmp_path, row, added):
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    calendar = [f"service_id,{days},start_date,end_date", "NA,1,1,1,1,1,0,0,20100101,20991231", row]
    dates = ["service_id,date,exception_type", *added]
    trips = [("1", "PQ", 8 * 3600 + 600 * k) for k in range(6)]
    folder = feed(tmp_path, *trips, calendar=calendar, calendar_dates=dates)
    for number in (0, 1, 2, 4, 6, 7, 8, 10):
        edit(folder, "trips", f"NA,{number:03}", f"new,{number:03}")
    found = mm.gtfs.import_gtfs(folder, "1")
    assert (found.date, found.line.today.headway_s) == (datetime.date(2026, 1, 5), 600)
    assert mm.gtfs.import_gtfs(folder, "1", found.date).notes == found.notes


def test_a_route_given_as_a_number_is_refused(tmp_path):
    folder = feed(tmp_path, ("1", "PQ"))
    for routes in (1, [1]):
        with pytest.raises(mm.InputError, match="routes must be a list of texts"):
            mm.gtfs.import_gtfs(folder, routes)


@pytest.mark.parametrize("dwell_s", [-1, 36_001, float("nan"), "25"])
def test_an_assumption_outside_its_range(dwell_s):
    assert mm.gtfs.Assumptions(dwell_s=36_000).dwell_s == 36_000
    with pytest.raises(mm.InputError, match="dwell must be a number, from 0 to 36000"):
        mm.gtfs.Assumptions(dwell_s=dwell_s)


def test_platforms_merge_by_parent_by_name_and_by_place(tmp_path):
    stops = [
        "stop_id,stop_name,stop_lat,stop_lon,parent_station",
        *("X,West,0,0,", "P,One,0,0,X", "p,Two,0,0,X"),
        *("Q,Mill Northbound,0,0.01,", "q,Mill - Southbound,0,0.011,"),
        *("R,East Road,0,0.02,", "r,East Street,0.0003,0.02,"),
    ]
    folder = feed(tmp_path, ("1", "PQR"), ("1", "rqp"), both_ways=False, stops=stops)
    line = mm.gtfs.import_gtfs(folder, "1").line
    assert len(line.stations) == 3
    assert {"West", "Mill"} < set(line.stations)
    assert line.length_m.sum() == pytest.approx(4 * 1112 + 600, rel=0.01)


def test_two_branches_become_a_junction(tmp_path):
    imported = mm.gtfs.import_gtfs(feed(tmp_path, ("1", "XFQP"), ("1", "ZYFQP")), "1")
    line = imported.line
    assert ["".join(line.track.station[j] for j in part) for part in line.parts] == [
        "FQPPQF",
        "YZZY",
        "XX",
    ]
    laps_s = line.by_part(line.travel_s) @ [[1, 1], [1, 0], [0, 1]]
    assert laps_s == pytest.approx([8 * LINK_S + 360, 6 * LINK_S + 360], abs=1)


def test_a_skip_stop_pair_becomes_two_services(tmp_path):
    pair = [("J", "PQSTV"), ("Z", "PRSUV"), *[("J", "PQRSTUV", 20 * 3600)]]
    imported = mm.gtfs.import_gtfs(feed(tmp_path, *pair), ["J", "Z"])
    only = dict(zip(imported.line.station, imported.line.service, strict=True))
    assert [only[name] for name in "PQRSTUV"] == ["", "A", "B", "", "A", "B", ""]
    # Each skips 4 stops. Beside a link of 20 s, that saves 14 or 12 s and not the usual 20 s.
    assert imported.line.travel_s().sum(axis=1) - (8 * LINK_S + 360) == pytest.approx([24, 32])


def test_a_ring(tmp_path):
    imported = mm.gtfs.import_gtfs(feed(tmp_path, ("1", "PQRP"), both_ways=False), "1")
    assert calls(imported.line) == "QRP"


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ([("1", "PQ"), ("2", "XY")], "share no track"),
        ([("1", "PQRSQT")], "twice"),
    ],
)
def test_a_shape_that_the_models_cannot_hold(tmp_path, trips, message):
    with pytest.raises(mm.InputError, match=message):
        mm.gtfs.import_gtfs(feed(tmp_path, *trips), sorted({route for route, _ in trips}))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("stop_times", "8:02:00,8:02:00", "8:02:00,soon", r"row \d, column departure_time: 'soon'"),
        ("stop_times", "8:02:00", "7:02:00", r"row \d, column arrival_time: .* back in time"),
        ("stop_times", ",Q,", ",W,", r"row \d, column stop_id: stops.txt has no stop 'W'"),
        ("stop_times", "stop_id", "stop", "row 1: the header lacks stop_id"),
        ("calendar_dates", "20260105", "5 Jan", "row 2, column date"),
        ("routes", "1,1", "10,10", "no route '1'"),
    ],
)
def test_a_mistake_names_its_place(tmp_path, name, old, new, message):
    edit(feed(tmp_path, ("1", "PQR")), name, old, new)
    with pytest.raises(mm.InputError, match=message):
        mm.gtfs.import_gtfs(tmp_path, "1")


@needs_public_data
@pytest.mark.parametrize(
    ("name", "routes", "stations", "minutes"),
    [
        ("paris-1", ["1577980", "1577981"], 25, 72.4),
        ("paris-10", ["10"], 23, 59),
        ("warsaw-2020", ["15"], 35, 107),
        ("paris-13", ["13"], 32, 77.2),
        ("new-york-2023", ["L"], 24, 73),
        ("mexico-city", ["ROUTE_14243"], 20, 62),
        ("bart-2018", ["03"], 19, 132),
    ],
)
def test_real_feeds(name, routes, stations, minutes):
    imported = mm.gtfs.import_gtfs(PUBLIC_DATA / "gtfs" / f"{name}.zip", routes)
    assert len(imported.line.stations) == stations
    assert imported.lap_s == pytest.approx(60 * minutes + 360, rel=0.02)
    assert isinstance(imported.line, mm.Junction) == (name == "paris-13")
