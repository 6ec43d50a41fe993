"""Every part of a report honours clear_blocks."""

import io

import pandas as pd
import pytest
from typer.testing import CliRunner

import maxmetro as mm
from maxmetro.cli import app
from maxmetro.report import Report, Request


def words(report):
    return " ".join(part for section in report.sections() for part in section.parts)


def test_the_diagram_command():
    result = CliRunner().invoke(app, ["diagram", "toy-ring", "--clear-blocks", "2"])
    rows = pd.read_csv(io.StringIO(result.stdout)).set_index("trains")
    exact = mm.diagram(mm.read_line("toy-ring"), clear_blocks=2)
    assert rows["headway_s"][5] == pytest.approx(exact.headway_s(5))
    assert set(rows["phase"][5:]) == {"deadlock"}


def test_every_table_has_the_longer_headway():
    report = Report(Request("paris-1", "paris-1-short", trains=70, clear_blocks=2))
    line, demand = report.inputs.line.replace(clear_blocks=1), report.inputs.demand
    headway_s = mm.diagram(line, demand, clear_blocks=2).headway_s(70)
    assert headway_s > mm.diagram(line, demand).headway_s(70) + 5
    assert report.tables["summary"]["headway_s"][0] == pytest.approx(headway_s)
    assert report.tables["timetable"]["period_s"][0] == pytest.approx(2 * headway_s)
    assert report.passengers.headway_s == pytest.approx(headway_s)
    assert report.operation.run.steady_state.headway_s == pytest.approx(headway_s, rel=1e-3)
    assert "must see 2 clear blocks" in words(report)


def test_a_junction_and_a_locked_fleet():
    report = Report(Request("paris-13", trains=45, clear_blocks=2))
    exact = mm.diagram(mm.read_line("paris-13"), clear_blocks=2)
    assert report.operation.headway_s == pytest.approx(
        exact.headway_s(45, exact.best_imbalance(45))
    )
    assert "The route is locked" in words(report)
    assert "deadlock" in words(Report(Request("toy-ring", trains=6, clear_blocks=2)))


def test_one_clear_block_changes_nothing():
    asked, plain = (Report(Request("toy-ring", clear_blocks=each)) for each in (1, None))
    assert asked.answer() == plain.answer()
    assert asked.assumptions() == plain.assumptions()


def test_a_locked_fleet_is_not_said_to_overfill_its_trains():
    report = Report(Request("paris-1", "paris-1-short", trains=100, clear_blocks=2))
    assert "overfill" not in " ".join(report.answer().parts)
