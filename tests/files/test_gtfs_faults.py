"""Feeds as agencies publish them: odd stops, impossible trips, and odd zips."""

import shutil
import zipfile

import numpy as np
import pytest

import maxmetro as mm
from feed_support import LINK_S, edit, feed
from support import CASES

FAULTS = CASES / "faults"
HEADER = "stop_id,stop_name,stop_lat,stop_lon,parent_station"


def imported(name):
    return mm.gtfs.import_gtfs(FAULTS / name, "R")


def stations(tmp_path, stops, *trips):
    folder = feed(tmp_path, *(("1", t) for t in trips), both_ways=False, stops=[HEADER, *stops])
    result = mm.gtfs.import_gtfs(folder, "1")
    assert "one direction only" not in str(result)
    return sorted(result.line.stations)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("same-name-own-parents", None),
        ("same-coords-other-name", None),
        ("out-and-back-one-trip", None),
        ("optional-newline-only", None),
        ("zero-dur-tie", "1 of 3 trips. The first is at stop_times.txt, row 16"),
        ("back-in-time-one", "1 of 21 trips"),
        ("null-island", "coordinates of 1 of 5 stops, such as Cedar"),
        ("cp1251", "stops.txt is not UTF-8"),
    ],
)
def test_each_is_the_sound_line(name, note):
    result = imported(name)
    assert (len(result.line.stations), result.timetable_s) == (5, 960)
    assert result.line.dwell_s.max() == 25
    assert result.notes[1].startswith("A lap") if note is None else note in result.notes[1]
    if name == "null-island":
        assert result.line.length_m is None
    else:
        assert result.line.length_m.sum() == pytest.approx(9500, rel=0.001)


def test_the_feeds_distances_fill_in_times():
    line = imported("shape-dist").line
    leave_s = line.travel_s()[0].cumsum()[line.is_platform][:4]
    assert np.diff(leave_s, prepend=0) == pytest.approx([500, 100, 100, 125], abs=1)


@pytest.mark.parametrize(
    ("out", "back"),
    [
        ("Mill 01", "Mill 02"),
        ("Mill", "Mill 2"),
        ("Mill (North)", "Mill (South)"),
        ("Mill Gleis 1", "Mill Gleis 12"),
        ("Mill towards East", "Mill towards West"),
        ("Mill Northbound Platform 1", "Southbound Mill"),
        ("Mill (Uptown)", "Mill (Downtown)"),
        ("Mill1", "Mill2"),
        ("Mill_1", "Mill_1_2"),
    ],
)
def test_platforms_that_differ_by_a_number_or_a_direction(tmp_path, out, back):
    stops = ["P,West,48,2,", f"Q,{out},48,2.01,", f"q,{back},48,2.014,", "R,East,48,2.03,"]
    assert stations(tmp_path, stops, "PQR", "RqP") == ["East", "Mill", "West"]


@pytest.mark.parametrize("names", [("Pier 1", "Pier 2"), ("Pier", "Pier")])
def test_stops_that_one_train_calls_at_are_two_stations(tmp_path, names):
    stops = ["P,West,48,2,", "S,East,48,2.03,"]
    stops += [f"Q,{names[0]},48,2.01,", f"q,{names[0]},48.0001,2.01,"]
    stops += [f"R,{names[1]},48,2.011,", f"r,{names[1]},48.0001,2.011,"]
    assert len(stations(tmp_path, stops, "PQRS", "SrqP")) == 4


def test_numbered_ends_of_two_branches_are_two_stations(tmp_path):
    stops = ["P,West,48,2,", "Q,Fork,48,2.01,", "X,Pier 1,48,2.02,", "Y,Pier 2,48.003,2.02,"]
    found = stations(tmp_path, stops, "PQX", "XQP", "PQY", "YQP")
    assert found == ["Fork", "Pier 1", "Pier 2", "West"]


def test_stops_with_different_parents_are_two_stations(tmp_path):
    stops = ["P,West,48,2,", "R,East,48,2.03,", "Q,Mill,48,2.01,X", "q,Mill,48,2.01,Y"]
    stops += ["X,Mill,48,2.01,", "Y,Mill,48,2.01,"]
    assert len(stations(tmp_path, stops, "PQR", "RqP")) == 4


def test_two_calls_one_way_and_one_the_other_are_one_station(tmp_path):
    stops = ["P,West 1,48,2,", "p,West 2,48,2.001,", "R,East,48,2.03,"]
    stops += ["Q,Mill 1,48,2.01,", "q,Mill 2,48,2.012,", "M,Mill 3,48,2.011,"]
    assert stations(tmp_path, stops, "PpQqR", "RMP") == ["East", "Mill", "West"]


@pytest.mark.parametrize("trip", ["PQRQP", "PQRqp", "PQRrqp", "PQRqpQRqp"])
def test_a_trip_that_runs_out_and_back(tmp_path, trip):
    stops = [f"{s},{s.upper()},48,2.0{'pqr'.index(s.lower())}," for s in "PQRpqr"]
    assert stations(tmp_path, stops, trip) == ["P", "Q", "R"]


@pytest.mark.parametrize(
    ("names", "trips", "parent"),
    [
        (["Pier 1", "Pier 2", "Pier 3", "Pier 4"], ["PQRSRQP"], ""),
        (["West", "Gran Via 1", "Gran Via 2", "East"], ["PQRS", "SQP"], ""),
        (["West", "Mill", "Park", "East"], ["PQRS", "SRQP"], "NULL"),
    ],
)
def test_stations_that_only_look_alike_keep_their_names(tmp_path, names, trips, parent):
    stops = [
        f"{at},{name},{48 + 0.004 * k},2,{parent}"
        for k, (at, name) in enumerate(zip("PQRS", names, strict=True))
    ]
    assert stations(tmp_path, stops, *trips) == sorted(names)


def test_a_trip_turns_at_its_farthest_stop(tmp_path):
    stops = [HEADER, *(f"{at},{at},48,2.0{k}," for k, at in enumerate("PQRS"))]
    folder = feed(tmp_path, ("1", "PQRSQP"), both_ways=False, stops=stops)
    assert set(mm.gtfs.import_gtfs(folder, "1").line.termini) == {"P", "S"}


def test_a_missing_distance_does_not_discard_the_others(tmp_path):
    folder = shutil.copytree(FAULTS / "shape-dist", tmp_path / "feed")
    edit(folder, "stop_times", "C,2,6", "C,2,")
    assert mm.gtfs.import_gtfs(folder, "R").line == imported("shape-dist").line


def test_a_ring_may_end_at_another_platform(tmp_path):
    stops = ["P,P 1,48,2,", "Q,Q,48,2.01,", "R,R,48.01,2.01,", "p,P 2,48,2.0001,"]
    assert stations(tmp_path, stops, "PQRp") == ["P", "Q", "R"]


@pytest.mark.parametrize(
    ("places", "count"),
    [
        (["0,0", "48,2.01", "48,2.02", "48,2.03"], 1),
        (["48,2", "2.01,48", "48,2.02", "48,2.03"], 1),
        (["48,2", "0,0", "0,0", "48,2.03"], 2),
        (["48,2", "48,2.01", "480,2.02", "48,2.03"], 1),
        (["48,2", "NULL,NULL", "1e999,2", "48,2.03"], 2),
        (["0,0"] * 4, 4),
    ],
)
def test_impossible_coordinates_are_counted(tmp_path, places, count):
    stops = [HEADER, *(f"{name},{name},{at}," for name, at in zip("PQRS", places, strict=True))]
    result = mm.gtfs.import_gtfs(feed(tmp_path, ("1", "PQRS"), stops=stops), "1")
    assert f"coordinates of {count} of 4 stops" in str(result)
    assert (len(result.line.stations), result.line.length_m) == (4, None)


@pytest.mark.parametrize(
    "row",
    ["000,8:02:00,8:02:00,W,10", "000,8:02:00,8:02:00,Q,0", "000,,,Q,99", "000,8:60:00,,Q,10"],
)
def test_one_impossible_trip_is_left_out(tmp_path, row):
    edit(feed(tmp_path, *[("1", "PQR")] * 2), "stop_times", "000,8:02:00,8:02:00,Q,10", row)
    result = mm.gtfs.import_gtfs(tmp_path, "1")
    assert "1 of 4 trips" in str(result)
    assert result.timetable_s == 4 * LINK_S


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8"])
def test_an_id_is_the_same_in_every_file(tmp_path, encoding):
    folder = feed(tmp_path, ("É", "PéR"))
    for name in ("trips", "stops"):
        path = folder / f"{name}.txt"
        text = path.read_text("utf-8-sig")
        path.write_text(text.replace("é", "e\u0301") if encoding == "utf-8" else text, encoding)
    assert sorted(mm.gtfs.import_gtfs(folder, "É").line.stations) == ["P", "R", "é"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("two-feeds.zip", r"2 feeds \(new/, old/\)"), ("nested.zip", "2/google_transit.zip")],
)
def test_a_zip_that_holds_more_than_a_feed(name, message):
    with pytest.raises(mm.InputError, match=message):
        imported(name)


def test_a_folder_of_two_feeds_is_refused_and_a_macs_litter_is_not(tmp_path):
    for name in ("a", "b"):
        shutil.copytree(FAULTS / "shape-dist", tmp_path / name)
    with pytest.raises(mm.InputError, match="2 feeds"):
        mm.gtfs.list_routes(tmp_path)
    with zipfile.ZipFile(tmp_path / "mac.zip", "w") as archive:
        for file in (tmp_path / "a").iterdir():
            archive.write(file, f"a/{file.name}")
            archive.write(file, f"__MACOSX/a/{file.name}")
    assert mm.gtfs.list_routes(tmp_path / "mac.zip")["route"].tolist() == ["R"]
