"""The service of one window: its shape, today's fleet and headway, and what is left out."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxmetro as mm
from feed_support import LINK_S, edit, feed
from maxmetro.dispatch import diagram_by_fleet
from maxmetro.gtfs import Assumptions, import_gtfs
from maxmetro.report import Report, Request
from support import PUBLIC_DATA, maxmetro, needs_public_data

HOUR_S = 3600


def every(headway_s, *patterns, hours=(6, 10), link_s=LINK_S):
    """Trains in turn, timed at the first station that all patterns share. Lower case is route 2."""
    common = next(at for at in patterns[0].upper() if all(at in each.upper() for each in patterns))
    trips = []
    for k, at_s in enumerate(range(hours[0] * HOUR_S, hours[1] * HOUR_S, headway_s)):
        stops = patterns[k % len(patterns)]
        route, stops = "2" if stops.islower() else "1", stops.upper()
        for way in (stops, stops[::-1]):
            trips.append((route, way, at_s - link_s * way.index(common), link_s))
    return trips


def imported(folder, trips, **options):
    routes = sorted({route for route, *_ in trips})
    return import_gtfs(
        feed(folder, *trips, both_ways=False), options.pop("routes", routes), **options
    )


def headways_s(line):
    return diagram_by_fleet(line, None, None, {}).to_frame().set_index("trains")["headway_s"]


def served(line):
    """For each train of the sequence, the stations at which it stops."""
    line = line.general
    stops = line.uses & ~line.skips
    return Counter("".join(sorted(set(np.array(line.station)[row]))) for row in stops)


def test_today_by_hand(tmp_path):
    line = imported(tmp_path, every(300, "PQRSTU")).line
    # 600 s each way, and a wait of 300 s at each end.
    assert (line.today.trains, line.today.headway_s) == (6, 300)
    assert (line.today.source, line.today.date) == (tmp_path.name, "2026-01-05")
    assert headways_s(line)[6] == pytest.approx((1200 + 360) / 6)


def test_the_peak_is_taken_and_not_the_nights_longer_pattern(tmp_path):
    trips = every(300, "PRT", hours=(7, 9)) + every(900, "PQRSTU", hours=(10, 24))
    peak, night = imported(tmp_path, trips), imported(tmp_path, trips, start="22:00", end="23:30")
    assert sorted(peak.line.stations) == list("PRT")
    assert "U, S and Q, where trains call only outside 07:" in str(peak)
    assert (len(night.line.stations), night.line.today.headway_s) == (6, 900)
    assert night.line.today.window == "22:00-23:30"


def test_a_weekday_comes_before_a_busier_saturday(tmp_path):
    days = ["service_id,date,exception_type", "NA,20260110,1", "NA,20260112,1", "Sat,20260110,1"]
    folder = feed(tmp_path, *[("1", "PQ")] * 2, calendar_dates=days)
    edit(folder, "trips", "NA,000", "Sat,000")
    assert str(import_gtfs(folder, "1").date) == "2026-01-12"


@pytest.mark.parametrize("is_holiday", [True, False])
def test_a_busy_holiday_is_pointed_out(tmp_path, is_holiday):
    extra = ["20260101", *(["20260104", "20260111"] if is_holiday else ["20260102"])]
    days = ["service_id,date,exception_type", "NA,20260101,1", "NA,20260105,1"]
    days += [f"More,{day},1" for day in extra]
    folder = feed(tmp_path, *[("1", "PQ")] * 2, calendar_dates=days)
    edit(folder, "trips", "NA,000", "More,000")
    found = import_gtfs(folder, "1")
    assert str(found.date) == "2026-01-01"
    assert any("use --date 2026-01-05" in note for note in found.line.notes) == is_holiday


@pytest.mark.parametrize(
    ("patterns", "sequence"),
    [
        (["PQRS", "PQRS", "PQR"], "AAB"),
        (["PQRX", "PQRX", "PQRX", "PQRY"], "AAAB"),
        (["PQX", "PQY", "PQZ"], "ABC"),
        (["AQRX", "bqry"], "AB"),
        (["PQRSTU", "QRST"], "AB"),
        (["PABCDEQ", "pvwxyzq"], "AB"),
        (["PQRSTU", "PQRSTU", "pu"], "AAB"),
        (["PQRST", "PQRST", "PQRST", "PQR", "PQR"], "ABAAB"),
    ],
)
def test_each_service_keeps_its_stops_and_its_share(tmp_path, patterns, sequence):
    result = imported(tmp_path, every(200, *patterns), start="07:00", end="09:00")
    line = result.line
    assert line.sequence == sequence
    assert served(line) == Counter("".join(sorted(each.upper())) for each in patterns)
    assert line.today.headway_s == pytest.approx(200, rel=0.03)
    assert mm.diagram(line).headway_s(line.today.trains) <= line.today.headway_s
    result.save(tmp_path / "line.csv")
    again = mm.read_line(tmp_path / "line.csv")
    assert (again, again.today, again.notes) == (line, line.today, line.notes)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.text("ABC", max_size=1), st.text("XYZ", max_size=1)), min_size=1, max_size=3
    ),
    st.integers(60, 600),
    st.integers(60, 200),
)
def test_the_model_runs_any_timetable_with_todays_fleet(tmp_path_factory, ends, headway_s, link_s):
    trips = every(headway_s, *(f"{a}PQR{z}" for a, z in ends), hours=(6, 8), link_s=link_s)
    line = imported(tmp_path_factory.mktemp("feed"), trips).line
    run = mm.simulate(line, line.today.trains, departures=1)
    assert run.steady_state.headway_s <= line.today.headway_s + 1e-6
    assert line.today.headway_s == pytest.approx(headway_s, rel=0.02)


def test_a_service_that_runs_one_way_keeps_both_fleets(tmp_path):
    result = imported(tmp_path, every(300, "PQRSTU")[::2])
    assert (result.line.today.counted, result.line.today.trains) == (2, 6)
    result.save(tmp_path / "line.csv")
    assert mm.read_line(tmp_path / "line.csv").today == result.line.today
    opening = Report(Request(str(tmp_path / "line.csv"))).answer()._repr_html_()
    assert "at most 2 trains at once" in opening and "takes 6 trains" in opening


def test_a_hold_is_margin(tmp_path):
    folder = feed(tmp_path, ("1", "PQRS", 8 * HOUR_S, 400), both_ways=False)
    edit(folder, "stop_times", "8:06:40,8:06:40", "8:01:40,8:06:40")
    result = import_gtfs(folder, "1")
    assert result.line.dwell_s.max() == 25
    assert (result.timetable_s, result.lap_s) == (2400, pytest.approx(2400 - 600 + 360))
    assert "holds some trains for over 60 s at Q" in str(result)


def test_a_dwell_that_few_trips_have_is_not_the_lines(tmp_path):
    trips = [(*trip, 30 * (k % 3 == 0)) for k, trip in enumerate(every(300, "PQRS"))]
    line = imported(tmp_path, trips).line
    assert set(line.dwell_s[line.is_platform]) == {25}


def test_assumptions_give_way_to_the_timetable(tmp_path):
    line = imported(tmp_path, every(60, "PQRS", hours=(7, 9))).line
    assert 55 < headways_s(line).min() <= 60
    assert "turn-back from 180 to" in line.notes[0]
    assert "separation from 30 to" in line.notes[0]


def test_a_long_dwell_of_the_timetables_own_gives_way_last(tmp_path):
    trips = [(*trip, 58) for trip in every(60, "PQRS", hours=(7, 9))]
    assert headways_s(imported(tmp_path, trips).line).min() <= 60


@pytest.mark.parametrize("name", ["dwell_s", "turn_back_s", "separation_s", "block_s"])
def test_capacity_moves_no_faster_than_an_assumption(tmp_path, name):
    folder = feed(tmp_path, *every(1800, "PQR", link_s=60), both_ways=False)
    capacities_s = [
        headways_s(import_gtfs(folder, "1", None, Assumptions(**settings)).line).min()
        for settings in ({"turn_back_s": 60, name: value} for value in range(10, 45))
    ]
    assert np.abs(np.diff(capacities_s)).max() <= 1.1


def test_a_terminus_can_be_the_limit(tmp_path):
    line = imported(tmp_path, every(600, "PQR"), assumptions=Assumptions(turn_back_s=300)).line
    assert headways_s(line).min() == pytest.approx((300 - 2 * 25 - 20) / 2 + 30)


def test_a_second_section_is_named_and_can_be_picked(tmp_path):
    trips = every(300, "PQRS") + every(600, "SXY")
    assert "section between Y and S (3 stations)" in imported(tmp_path, trips).line.notes[0]
    line = imported(tmp_path, trips, between=["y", "S"]).line
    assert (sorted(line.stations), line.today.headway_s) == (list("SXY"), 600)


def test_a_stretch_has_the_trains_of_every_branch(tmp_path):
    line = imported(tmp_path, every(300, "AQRSX", "BQRSY"), between=["Q", "S"]).line
    assert (sorted(line.stations), line.branches, line.today.headway_s) == (list("QRS"), (), 300)


def test_a_stretch_of_a_ring_may_cross_the_start(tmp_path):
    line = imported(tmp_path, every(300, "PQRSTUP"), between=["U", "Q"]).line
    assert sorted(line.stations) == list("PQU")


def test_a_stretch_avoids_a_station_that_is_called_at_twice(tmp_path):
    line = imported(tmp_path, every(300, "PQRSQT"), between=["P", "R"]).line
    assert sorted(line.stations) == list("PQR")


def test_other_routes_and_overtaking_are_named(tmp_path):
    trips = every(600, "PQRST") + every(1200, "qrsx")
    assert "3 of route 2" in imported(tmp_path, trips, routes="1", start="07:00").line.notes[-1]
    fast = [("2", "PT", at_s + 60, 200) for at_s in range(6 * HOUR_S, 10 * HOUR_S, 600)]
    assert "overtaking" in str(imported(tmp_path, every(600, "PQRST") + fast))
    assert "Left out" not in str(imported(tmp_path, every(600, "PQRST")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "8am"}, "not a time of day"),
        ({"start": "09:00", "end": "08:00"}, "must end after it starts"),
        ({"end": "03:00"}, "no train runs within 02:00-03:00. The day's service is 05:56-"),
        ({"between": ["P", "Nowhere"]}, "no station 'Nowhere'"),
        ({"between": ["P", "P"]}, "two different stations"),
        ({"between": ["X", "Y"]}, "no train calls at both"),
    ],
)
def test_a_wrong_window_or_stretch(tmp_path, options, message):
    with pytest.raises(mm.InputError, match=message):
        imported(tmp_path, every(600, "PQX", "PQY"), **options)


def test_the_command_takes_a_window_and_a_stretch(tmp_path):
    folder = feed(tmp_path, *every(600, "PQRS"), both_ways=False)
    options = ["--from", "7:00", "--to", "9:00", "--between", "Q", "S", "-o", tmp_path / "line.csv"]
    assert "margin" in maxmetro("import-gtfs", folder, "--route", "1", *options).stdout
    line = mm.read_line(tmp_path / "line.csv")
    assert (len(line.stations), line.today.window, line.title) == (3, "07:00-09:00", "Route 1")


@needs_public_data
@pytest.mark.parametrize(
    ("name", "routes", "stations", "trains_per_h"),
    [
        ("new-york-2018", "N", 30, 8),
        ("new-york-2018", "E", 20, 14),
        ("porto-2026", "A B", 45, 8),
        ("bart-2018", "01", 27, 11),
    ],
)
def test_real_peaks(name, routes, stations, trains_per_h):
    line = import_gtfs(PUBLIC_DATA / "gtfs" / f"{name}.zip", routes.split()).line
    assert (len(line.stations), round(HOUR_S / line.today.headway_s)) == (stations, trains_per_h)
    assert mm.diagram(line).headway_s(line.today.trains) <= line.today.headway_s
