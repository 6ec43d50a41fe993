import io
import os

import pandas as pd
import pytest

import maxmetro as mm
from support import CASES, expected_headways_s, maxmetro


def test_diagram_prints_every_fleet_to_ten_digits():
    result = maxmetro("diagram", CASES / "shuttle.csv")
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("trains,headway_s,frequency_per_h,phase,bottleneck\n")
    assert "\n12,94.57142857,38.06646526," in result.stdout
    printed = pd.read_csv(io.StringIO(result.stdout), index_col="trains")["headway_s"].to_dict()
    assert printed == pytest.approx(expected_headways_s("shuttle"), rel=1e-9)


def test_diagram_takes_a_demand_and_its_options():
    line = mm.read_line("paris-1")
    options = {"theta": 3, "boarding_rate": 20, "alighting_rate": 25, "crowding": 0.02}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    result = maxmetro("diagram", "paris-1", "--demand", "paris-1-long", *words)
    expected = mm.diagram(line, mm.read_demand("paris-1-long", line), **options).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(result.stdout)), expected, rtol=1e-9)
    assert "\n1,inf,0,no steady state," in result.stdout


@pytest.mark.parametrize(("merge", "row"), [("alternate", "2,inf,0,deadlock,"), ("fifo", "2,258,")])
def test_diagram_of_a_junction(merge, row):
    printed = maxmetro("diagram", CASES / "fork.csv", "--merge", merge).stdout.splitlines()
    assert printed[0].startswith("trains,headway_s,frequency_per_h,phase,bottleneck,imbalance")
    assert len(printed) == 79
    assert printed[4].startswith(row)


@pytest.mark.parametrize("line", ["shuttle.csv", "fork.csv", "branches/short-turn.csv"])
def test_diagram_of_some_fleets_has_their_rows(line):
    header, *rows = maxmetro("diagram", CASES / line).stdout.splitlines()
    wanted = [row for row in rows if row.startswith(("3,", "4,"))]
    assert len(wanted) >= 2
    assert maxmetro("diagram", CASES / line, "--trains", "3-4").stdout.splitlines() == [
        header,
        *wanted,
    ]


def test_optimise_keeps_to_a_budget(tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,passengers_per_h\nHarbour,Park,9000\n")
    words = ["toy-ring", "--demand", "trips.csv", "--trains", 3, "--budget", 10]
    assert "tried 10 patterns" in maxmetro("optimise", *words, "-o", "b.csv", cwd=tmp_path).stdout


def test_optimise_writes_the_pattern_that_it_describes(tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,passengers_per_h\nHarbour,Park,9000\n")
    words = ["toy-ring", "--demand", "trips.csv", "--trains", 3, "--must-serve", "MILL"]
    result = maxmetro("optimise", *words, "-o", "best.csv", cwd=tmp_path)
    assert result.stdout.startswith("Let some trains skip Market.")
    best = mm.read_line(tmp_path / "best.csv")
    trip_s = mm.indicators(best, mm.read_demand(tmp_path / "trips.csv", best), 3).mean_travel_s
    assert f"takes {trip_s:.0f} s" in result.stdout


def test_a_name_is_not_a_spreadsheet_formula(tmp_path):
    rows = "station,run_s,dwell_s,separation_s\n=1+1,10,90,10\n,10,0,10\n,10,0,10\n"
    (tmp_path / "line.csv").write_text(rows)
    assert "capacity,'=1+1 (block 1)" in maxmetro("diagram", tmp_path / "line.csv").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["diagram", "nowhere.csv"], "nowhere.csv: no such file"),
        (["diagram", CASES], "cannot be read"),
        (["build", "04_two_service"], "Did you mean '04_two_services'"),
        (["build", "-o", CASES / "shuttle.csv" / "book"], "needs a folder"),
        (["lab", CASES / "shuttle.csv"], "needs a folder"),
        (["diagram", "paris-1", "--theta", "2"], "with a demand"),
        (["diagram", "toy-ring", "--demand", "paris-1-short"], "no station 'La Défense'"),
        (["diagram", "toy-ring", "--trains", "5-12"], "within 1-11, not '5-12'"),
        (["diagram"], "Missing argument"),
    ],
)
def test_a_mistake_exits_with_2_and_no_traceback(words, message):
    result = maxmetro(*words)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(("options", "status"), [([], 2), (["--only-line"], 0)])
def test_errors_and_notes_are_in_utf_8_whatever_the_code_page(tmp_path, options, status):
    line = "station,run_s,dwell_s,separation_s\nMill,9,9,9\nPark,9,9,9\nŁódź,9,9,9\n"
    (tmp_path / "line.csv").write_text(line, encoding="utf-8")
    (tmp_path / "trips.csv").write_text(
        "origin,destination,trips\nMill,Park,9\nMill,Łódźx,9\n", "utf-8"
    )
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    words = ["line.csv", "--demand", "trips.csv", *options]
    result = maxmetro("diagram", *words, cwd=tmp_path, env=environment)
    assert (result.returncode, "Łódź" in result.stderr) == (status, True)
