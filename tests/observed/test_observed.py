"""The import of records, on simulated lines whose signals the records do not show."""

import gzip
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro.files.line_file import read_marks
from maxmetro.noise import Noise
from maxmetro.observed import import_observed, records
from maxmetro.studies.records import imported, least_headway_s, simulated_records, write_records
from maxmetro.studies.short_turn import short_turn
from support import PUBLIC_DATA, maxmetro, needs_public_data

NAMES = ["Harbour", "Mill", "Market", "Park", "School", "Hill"]
TIMES = ["actual_arrival_time", "actual_departure_time"]


def line_through(calls, used_by=None, sequence="AB", market_s=45, run_s=25, separation_s=25):
    station = [block for name in calls for block in ("", "", name)]
    dwell_s = [{"": 0, "Market": market_s}.get(name, 25) for name in station]
    users = used_by and [each for each in used_by for _ in range(3)]
    return mm.Line(station, run_s, dwell_s, separation_s, used_by=users, sequence=sequence)


def forked(sequence):
    calls = [*NAMES[:4], "Dunes", "Pier", "Pier", "Dunes", *NAMES[4:], *NAMES[::-1]]
    return line_through(calls, [*[""] * 4, *"AAAABBBB", *[""] * 4], sequence)


SHUTTLE = line_through(NAMES + NAMES[::-1])
LINES = {
    "shuttle": (SHUTTLE, 14),
    "slow block": (SHUTTLE.replace(run_s=np.where(np.arange(36) == 12, 90, 25)), 14),
    "close signals": (line_through(NAMES + NAMES[::-1], run_s=8, separation_s=5), 13),
    "short turn": (short_turn(SHUTTLE, "Park", 100), 13),
    "even branches": (forked("AB"), 15),
    "uneven branches": (forked("AAB"), 15),
}


@cache
def visits_of(name="shuttle"):
    line, trains = LINES[name]
    return simulated_records(line, [8, trains], departures=120)


def notes_of(found):
    return " ".join(found.line.general.notes)


@pytest.mark.parametrize("lost", [0, 0.2])
@pytest.mark.parametrize("name", LINES)
def test_a_known_capacity_is_found(name, lost):
    line, trains = LINES[name]
    found = imported(visits_of(name).sample(frac=1 - lost, random_state=1), line).line
    assert least_headway_s(found) == pytest.approx(least_headway_s(line), rel=0.1)
    assert set(found.stations) == set(line.stations)
    assert sorted(found.general.sequence) == sorted(line.sequence)
    assert bool(found.general.branches) == bool(line.branches)
    assert isinstance(found, mm.Junction) == (name == "even branches")
    assert abs(found.today.trains - trains) <= 1
    assert found.today.headway_s == pytest.approx(mm.diagram(line).headway_s(trains), rel=0.1)
    assert least_headway_s(found) <= found.today.headway_s


@settings(max_examples=8, deadline=None)
@given(st.integers(30, 90), st.integers(15, 40), st.integers(10, 40), st.integers(0, 99))
def test_the_capacity_is_found_on_random_lines(market_s, run_s, separation_s, seed):
    line = line_through(NAMES + NAMES[::-1], None, "AB", market_s, run_s, separation_s)
    true_s = market_s + run_s + separation_s
    trains = int(line.travel_s()[0].sum() / true_s) + 2
    visits = simulated_records(line, [trains], departures=100, seed=seed)
    found = imported(visits.sample(frac=0.9, random_state=seed), line)
    assert least_headway_s(found.line) == pytest.approx(true_s, rel=0.1)


def test_without_noise_or_queues_the_times_are_exact_and_the_capacity_is_a_floor():
    found = imported(simulated_records(SHUTTLE, [6], Noise(), departures=40), SHUTTLE)
    line = found.line
    assert line.travel_s()[0].sum() == pytest.approx(SHUTTLE.travel_s()[0].sum(), abs=1)
    assert sorted(line.dwell_s[line.is_platform]) == [25] * 10 + [45] * 2
    assert least_headway_s(line) > 1.5 * least_headway_s(SHUTTLE)
    assert "the true capacity may be higher" in notes_of(found)
    assert line.today.trains == 6


def test_a_few_impossible_records_do_not_raise_the_capacity():
    visits = visits_of().copy()
    wrong = visits.sample(frac=0.01, random_state=2).index
    shifts = pd.to_timedelta(np.resize([-40, -70, 45, 3000], len(wrong)), unit="s")
    for column in TIMES:
        visits.loc[wrong, column] += shifts
    twin = visits[visits["trip_id_performed"] == 30].assign(trip_id_performed=9999, vehicle_id=99)
    twin[TIMES] += pd.Timedelta(seconds=3)
    found = imported(pd.concat([visits, twin]), SHUTTLE)
    assert least_headway_s(found.line) == pytest.approx(95, rel=0.05)
    assert "go back in time" in notes_of(found)
    assert "two trains at one platform" in notes_of(found)


def test_the_order_of_rows_does_not_matter(monkeypatch):
    ordered = imported(visits_of(), SHUTTLE)
    monkeypatch.setattr(records, "_ROWS_IN_MEMORY", 100)
    shuffled = imported(visits_of().sample(frac=1, random_state=3), SHUTTLE)
    assert (shuffled.line, shuffled.notes) == (ordered.line, ordered.notes)


def test_the_names_of_trips_do_not_matter_when_both_trips_record_a_whole_layover():
    visits = visits_of().copy()
    first = visits["trip_id_performed"].diff().ne(0) & visits["vehicle_id"].diff().eq(0)
    last = first.shift(-1, fill_value=False)
    visits.loc[first, TIMES[0]] = visits.loc[last, TIMES[0]].to_numpy()
    visits.loc[last, TIMES[1]] = visits.loc[first, TIMES[1]].to_numpy()
    ids = visits["trip_id_performed"].astype(str)
    lines = [imported(visits.assign(trip_id_performed=c + ids), SHUTTLE).line for c in "abcd"]
    assert all(line == lines[0] for line in lines)
    assert lines[0].travel_s()[0].sum() == pytest.approx(SHUTTLE.travel_s()[0].sum(), rel=0.01)


def test_faults_are_counted():
    visits = visits_of().astype(dict.fromkeys([*TIMES, "stop_id"], str))
    visits = visits[~visits[TIMES[0]].between("2024-03-04 07:00", "2024-03-04 07:45")]
    visits = visits.reset_index(drop=True)
    visits.loc[[20], TIMES[0]] = "soon"
    visits.loc[[40, 60], TIMES] = ""
    visits.loc[[80, 100, 120], "stop_id"] = "depot"
    notes = notes_of(imported(pd.concat([visits, visits[200:204]]), SHUTTLE))
    for words in (
        "2 service days",
        "1 that cannot be read",
        "row 22, column actual_arrival_time: 'soon'",
        "2 that have no time",
        "3 that are at a stop that is not listed",
        "4 that are repeats",
        "within a day: 1. The longest is 45 min, on 2024-03-04",
    ):
        assert words in notes


def renumbered(visits):
    visits = visits.sample(frac=0.85, random_state=4).sort_index()
    trips = visits.groupby(["service_date", "trip_id_performed"])
    return visits.assign(trip_stop_sequence=trips.cumcount() + 1)


def past_midnight(visits):
    late = {c: (visits[c] + pd.Timedelta(hours=17)).dt.strftime("%FT%T-05:00") for c in TIMES}
    return visits.assign(**late)


def with_one_id_a_station(visits):
    return visits.assign(stop_id=np.minimum(visits["stop_id"], 39 - visits["stop_id"]))


@pytest.mark.parametrize(
    "change",
    [
        renumbered,
        past_midnight,
        with_one_id_a_station,
        lambda visits: visits.drop(columns="vehicle_id"),
        lambda visits: visits.drop(columns=TIMES[0]),
        lambda visits: visits.drop(columns=TIMES[1]),
        lambda visits: visits.assign(trip_stop_sequence=10 * visits["trip_stop_sequence"]),
        lambda visits: visits.assign(
            trip_id_performed=(
                (visits["stop_id"] == 3) | (visits["vehicle_id"].diff() != 0)
            ).cumsum(),
            trip_stop_sequence=visits.index,
        ),
    ],
)
def test_other_ways_to_keep_records(change):
    line = imported(change(visits_of()), SHUTTLE).line
    assert (set(line.stations), line.branches) == (set(NAMES), ())
    assert not line.skips.any()
    assert least_headway_s(line) == pytest.approx(95, rel=0.1)


def test_a_whole_day_as_one_trip_is_refused():
    visits = visits_of().assign(trip_stop_sequence=lambda rows: rows.index)
    with pytest.raises(mm.InputError, match="its own trip_id_performed"):
        imported(visits.assign(trip_id_performed=visits["vehicle_id"]), SHUTTLE)


def test_a_ring():
    ring = line_through(NAMES)
    visits = simulated_records(ring, [8], departures=120)
    is_first = (visits["stop_id"] == 3) | (visits["vehicle_id"].diff() != 0)
    visits = visits.assign(trip_id_performed=is_first.cumsum(), trip_stop_sequence=visits.index)
    ends = visits[(visits["stop_id"] == 3) & (visits["vehicle_id"].diff() == 0)]
    ends = ends.assign(trip_id_performed=ends["trip_id_performed"] - 1)
    visits = pd.concat([visits, ends])
    line = imported(visits.sample(frac=0.9, random_state=5), ring).line
    assert line.is_platform.sum() == len(NAMES)
    assert least_headway_s(line) == pytest.approx(95, rel=0.1)


def test_a_last_link_that_is_never_recorded_is_assumed():
    found = imported(visits_of().query("stop_id not in (18, 36)"), SHUTTLE)
    assert set(found.line.stations) == set(NAMES)
    assert "No train is seen to reach" in notes_of(found)
    arrival = min(k for k, name in enumerate(found.line.station) if name in ("Harbour", "Hill"))
    assert (found.measured[arrival], found.measured[arrival - 1]) == ("", "")


def test_the_command_marks_each_value_and_keeps_its_inputs(tmp_path):
    visits, stops = write_records(visits_of().drop(columns="vehicle_id"), SHUTTLE, tmp_path)
    result = maxmetro("import-observed", visits, "--stops", stops, "-o", tmp_path / "line.csv")
    assert (result.returncode, result.stderr) == (0, "")
    line, found = mm.read_line(tmp_path / "line.csv"), import_observed(visits, stops)
    assert (line, line.today, line.notes) == (found.line, found.line.today, found.line.notes)
    measured, assumed = (read_marks(tmp_path / "line.csv", mark=m) for m in ("measured", "assumed"))
    platforms = np.flatnonzero(line.is_platform).tolist()
    assert measured["separation_s"] == measured["dwell_s"] == platforms
    assert assumed["separation_s"] == np.flatnonzero(~line.is_platform).tolist()
    assert sorted(measured["run_s"] + assumed["run_s"]) == list(range(line.blocks))
    turning_s = line.dwell_s[np.isin(line.station, ["Harbour", "Hill"])].sum()
    assert turning_s + line.run_s[assumed["run_s"]].sum() == pytest.approx(2 * 180, abs=0.5)
    before = visits.read_bytes(), stops.read_bytes()
    result = maxmetro("import-observed", visits, "--stops", stops, "-o", visits)
    assert result.returncode == 2
    for path in (visits, stops):
        with pytest.raises(mm.InputError, match="this is an input"):
            found.save(path)
    assert (visits.read_bytes(), stops.read_bytes()) == before


def test_a_stretch_of_a_compressed_table(tmp_path):
    visits, stops = write_records(visits_of(), SHUTTLE, tmp_path)
    (packed := tmp_path / "visits.csv.gz").write_bytes(gzip.compress(visits.read_bytes()))
    line = import_observed(packed, stops, between=["Mill", "School"]).line
    assert set(line.stations) == set(NAMES[1:5])


HEADER = "service_date,trip_id_performed,trip_stop_sequence,stop_id,actual_departure_time\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "row 1: the header lacks service_date"),
        (HEADER.replace("actual", "schedule"), "lacks actual_arrival_time or actual_departure"),
        (HEADER, "no row has an actual time"),
        (HEADER + "4/3/24,a,1,3,2024-03-04T06:00:00", "row 2, column service_date"),
        (HEADER + "2024-03-04,a,x,3,2024-03-04T06:00:00", "row 2, column trip_stop_sequence"),
        (HEADER + "2024-03-04,a,1,3,2025-03-04T06:00:00", "far from the row's service_date"),
        (HEADER + "2024-03-04,a,1,Z,2024-03-04T06:00:00", "lists none of the stops"),
        (HEADER + "2024-03-04,a,1,3,2024-03-04T06:00:00", "no trip on 2024-03-04"),
    ],
)
def test_bad_records_are_refused(tmp_path, text, message):
    visits, stops = write_records(pd.DataFrame(), SHUTTLE, tmp_path)
    visits.write_text(text, encoding="utf-8")
    with pytest.raises(mm.InputError, match=message):
        import_observed(visits, stops)


@needs_public_data
def test_bostons_blue_line():
    paths = [
        PUBLIC_DATA / "observed" / f"boston-blue-2016-{n}.csv" for n in ("stop-visits", "stops")
    ]
    line = import_observed(*paths).line
    assert (len(line.stations), set(line.termini)) == (12, {"Bowdoin", "Wonderland"})
    assert least_headway_s(line) < mm.diagram(line).headway_s(line.today.trains)
    assert 240 < line.today.headway_s < 300
    visits = pd.read_csv(paths[0], parse_dates=TIMES).query("stop_id in (70045, 70046)")
    dwells_s = (visits[TIMES[1]] - visits[TIMES[0]]).dt.total_seconds().groupby(visits["stop_id"])
    assert {*line.dwell_s[np.array(line.station) == "Maverick"]} == {*dwells_s.median()}
