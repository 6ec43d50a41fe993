"""A director's four questions, on lines whose answers can be worked out by hand."""

import re
from html import unescape

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from maxmetro.files.line_writer import write_line
from maxmetro.model.today import Today
from maxmetro.report import Report, Request
from maxmetro.report.charts import fleets_that_matter
from maxmetro.report.comparison import comparison
from maxmetro.report.inputs import files_read
from maxmetro.report.places import Places
from maxmetro.report.request import cases, read_parameters
from support import CASES, junctions, lines_with_demand

CALLS = ["Mill", "Market", "Hill", "Hill", "Market", "Mill", "Harbour", "Harbour"]
TRIPS = "origin,destination,passengers_per_h\n"


def shuttle(today=None, market_s=30):
    """Eight calls of 150 s each: a lap of 1,200 s, and 80 s at a platform with its separation."""
    dwell_s = np.tile([0.0, 0, 0, 0, 30], 8)
    dwell_s[24] = market_s
    stations = [name for call in CALLS for name in ("", "", "", "", call)]
    return mm.Line(
        stations, [25, 25, 25, 25, 20] * 8, dwell_s, 30, technical_s=(dwell_s > 0) * 5
    ).replace(today=today, title="Harbour Line", notes=["Left out: <the> depot."])


def reported(folder, line, mark="", **parameters):
    marks = [f"separation_s={time_s:g}" for time_s in line.general.separation_s]
    write_line(line, folder / "line.csv", **{mark: marks} if mark else {})
    return Report(Request(str(folder / "line.csv"), **parameters))


def words(*sections):
    return unescape(re.sub("<[^>]*>", "", "".join(each._repr_html_() for each in sections)))


def demand_file(folder, rows):
    (folder / "trips.csv").write_text(TRIPS + rows)
    return str(folder / "trips.csv")


def test_more_trains_keep_todays_margin(tmp_path):
    report = reported(tmp_path, shuttle(Today(5, 300)), target_headway=200)
    sections = report.sections()
    assert [each.title for each in sections] == [
        "Harbour Line",
        "Frequency against fleet size",
        "Assumptions",
    ]
    text, more = words(*sections), report.tables["more-trains"]
    assert re.search("What runs today.*What more trains buy.*The capacity", text, re.DOTALL)
    assert "margin over the model is 60 s a train, or 5.0 min in a round trip" in text
    assert more["headway_s"].tolist() == approx([1200 / m for m in range(5, 11)])
    assert more["planned_headway_s"].tolist() == approx([1500 / m for m in range(5, 11)])
    assert re.search(r"200 s needs 8 trains, 3 more than today.*no margin, 6 would do", text)
    assert "capacity is given: 45.0 trains an hour" in text
    assert "Left out: <the> depot." in text
    assert not re.search("Skip-stop|technical|braking", text)
    assert fleets_that_matter(report._growth) == range(1, 15)


def test_a_target_past_the_capacity(tmp_path):
    assert "60 s is out of reach." in words(
        reported(tmp_path, shuttle(), target_headway=60).answer()
    )
    text = words(reported(tmp_path, shuttle(), "assumed", target_headway=75).answer())
    assert "out of reach on the assumed times" in text
    with pytest.raises(mm.InputError, match="target_headway is 0"):
        Report(Request("toy-ring", target_headway=0))


@pytest.mark.parametrize(("today", "slowest_s"), [(None, 120), (Today(12, 100), 100)])
def test_an_assumed_capacity_is_a_range_that_starts_at_what_runs(tmp_path, today, slowest_s):
    summary = reported(tmp_path, shuttle(today), "assumed").tables["summary"].iloc[0]
    assert summary["capacity_basis"] == "assumed"
    assert summary["least_capacity_per_h"] == approx(3600 / slowest_s)  # 30 + 30 + 60 s
    assert summary["greatest_capacity_per_h"] == approx(3600 / (15 + 30 + 20))
    assert summary[["least_useful_trains", "greatest_useful_trains"]].tolist() == [
        1200 / slowest_s,
        19,
    ]


@pytest.mark.parametrize(
    ("mark", "market_s", "is_named"),
    [("", 40, True), ("assumed", 40, False), ("assumed", 100, True)],
)
def test_a_bottleneck_is_named_only_if_it_holds_across_the_range(
    tmp_path, mark, market_s, is_named
):
    text = words(*reported(tmp_path, shuttle(market_s=market_s), mark, trains=16).sections())
    assert ("The bottleneck is Market, towards Harbour." in text) == is_named
    assert ("Market" in text) == ("Where a second counts" in text) == is_named


def test_a_measured_capacity_may_be_higher(tmp_path):
    text = words(reported(tmp_path, shuttle(), "measured").answer())
    assert re.search(
        r"capacity is measured: 45\.0 trains an hour.*true capacity may be higher", text
    )


def test_a_demand_says_why_it_is_faster_and_loads_keep_the_margin(tmp_path):
    demand = demand_file(tmp_path, "Harbour,Hill,12000\n")
    report = reported(
        tmp_path,
        shuttle(Today(5, 300)),
        demand=demand,
        crowding=0,
        boarding_rate=1e6,
        alighting_rate=1e6,
    )
    text = words(report.answer())
    assert re.search(r"headway 40 s shorter.* 5 and 0 s on average.* 30 s\..* 3\.3 min", text)
    assert "carries 1,000 on leaving Mill, towards Hill" in text  # 12,000 an hour for 300 s
    assert "comfort load of 720 needs 7 trains, 2 more than today" in text  # 5,000 / 7 = 714


def test_no_room_is_claimed_when_trips_leave_the_line(tmp_path):
    demand = demand_file(tmp_path, "Harbour,Hill,100\nHarbour,Airport,900\n")
    text = words(reported(tmp_path, shuttle(), demand=demand, only_line=True).answer())
    assert "cannot say whether trains have room" in text
    assert not re.search("No train is overfull|comfort load is|comfort load of 720 needs", text)


def test_counts_in_two_files_beside_a_yaml_file_are_called_estimated(tmp_path):
    write_line(shuttle(), tmp_path / "line.csv")
    for side in ("entries", "exits"):
        rows = "".join(f"{name},500\n" for name in dict.fromkeys(CALLS))
        (tmp_path / f"{side}.csv").write_text(f"station,{side}\n{rows}")
    (tmp_path / "a.yaml").write_text(
        "line: line.csv\ndemand: entries.csv\ndemand-exits: exits.csv\n"
    )
    (request,) = cases(read_parameters(tmp_path / "a.yaml")).values()
    assert tmp_path / "exits.csv" in files_read(request)
    assert "The demand is estimated." in words(Report(request).answer())


def test_who_waits_longer_and_the_baseline_of_a_comparison():
    report = Report(Request("toy-ring", trains=4))
    assert re.search(
        "board at Mill and Park.*every 275 s, in place of every 150 s", words(report.answer())
    )
    page, _ = comparison({"four": ("four.html", dict(report.tables["summary"].iloc[0]))}, {})
    assert re.search(r"<h1>toy-ring.*<img.*all-stop baseline, 4 trains.*>150\.0<", page, re.DOTALL)


def test_places_by_station_and_direction():
    names = Places(shuttle()).names
    assert names[4::5] == (
        *("Mill, towards Hill", "Market, towards Hill", "Hill, arriving", "Hill, towards Harbour"),
        *(
            "Market, towards Harbour",
            "Mill, towards Harbour",
            "Harbour, arriving",
            "Harbour, towards Hill",
        ),
    )
    assert (names[0], names[15]) == ("the track from Harbour to Mill", "the turn-back at Hill")
    balloon = Places(mm.Line(["Q", "R", "S", "Q", "P"], 60, 20, 10)).names
    assert (balloon[0], balloon[3]) == ("Q, towards R", "Q, towards P")


@pytest.mark.parametrize(
    "name", ["both-ends", "nested", "short-turn", "skipping", "three-branches"]
)
def test_no_block_number_on_a_line_with_branches(tmp_path, name):
    line = mm.read_line(
        CASES / "branches" / f"{name}.csv",
        sequence="ABC" if name in ("nested", "three-branches") else "AB",
    )
    for trains in (None, line.blocks - 1):
        report = reported(tmp_path, line, trains=trains)
        text = words(*filter(None, [report.answer(), report.best_seconds()]))
        assert not re.search(r"block \d|branch [A-C]", text)


@settings(max_examples=25)
@given(
    st.one_of(lines_with_demand("AB").map(lambda case: case[0]), junctions()),
    st.sampled_from(["", "assumed", "measured"]),
    st.floats(0, 1),
    st.floats(10, 900),
)
def test_any_line_gets_an_answer_whose_range_holds_its_own_capacity(
    tmp_path_factory, line, mark, fullness, headway_s
):
    line = line.replace(today=Today(1 + int(fullness * line.blocks), headway_s))
    report = reported(tmp_path_factory.mktemp("any"), line, mark, target_headway=headway_s / 2)
    assert not re.search(r"block \d|\b(inf|nan)\b", words(report.answer(), report.assumptions()))
    summary = report.tables["summary"].iloc[0]
    own_per_h = report.operation.fullest["frequency_per_h"]
    if summary["capacity_basis"] == "assumed":
        own_per_h = max(own_per_h, 3600 / headway_s)
        assert summary["least_capacity_per_h"] >= 3600 / headway_s
    assert summary["least_capacity_per_h"] <= own_per_h <= summary["greatest_capacity_per_h"]
