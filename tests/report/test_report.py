import io
import re
import subprocess
import sys
from dataclasses import fields
from datetime import datetime

import matplotlib as mpl
import nbformat
import pandas as pd
import papermill
import pytest
from matplotlib.image import imread

import maxmetro as mm
from maxmetro.plots.style import png
from maxmetro.report import Report, Request
from maxmetro.report.request import cases, read_parameters
from maxmetro.report.style import use_page_style
from maxmetro.widgets import upload
from support import CASES, ROOT, maxmetro, trips

TEMPLATE = ROOT / "notebooks" / "report.ipynb"
FORK = str(CASES / "fork.csv")


def answer(**parameters):
    return re.sub("<[^>]*>", "", Report(Request.of(parameters)).answer()._repr_html_())


def test_the_answer_for_a_loop():
    text = answer(line="toy-ring", trains=4)
    assert "With 4 trains the headway is 137.5 s" in text
    assert "free flow" in text
    assert "Trains past 6 are wasted" in text
    assert "The bottleneck is Market" in text
    assert "Skip-stop adds 2.2 trains an hour" in text


def test_the_answer_for_a_junction():
    assert "headway on the trunk is 98.0 s" in answer(line=FORK)
    assert "An imbalance of 0 would give 27.9" in answer(line=FORK, trains=4, imbalance=2)
    assert "deadlock" in answer(line=FORK, trains=2, imbalance=2)
    assert "258.0 s" in answer(line=FORK, trains=2, imbalance=2, merge="fifo")


def test_the_answer_with_a_demand():
    options = {"line": "paris-1", "demand": "paris-1-long"}
    text = answer(**options, trains=50, theta=3)
    assert re.search(r"(?s)crush.*reconstructed.*saves the mean passenger \d+ s", text)
    assert re.search(r"cannot run.*More trains would help", answer(**options, trains=3, theta=3))


def test_the_report_ranks_the_seconds_and_draws_the_best_pattern(tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,passengers_per_h\nHarbour,Park,9000\n")
    seconds = Report(Request("toy-ring", trains=8)).best_seconds()
    assert "Market, towards Park" in seconds._repr_html_()
    report = Report(Request("toy-ring", str(tmp_path / "trips.csv"), trains=3, optimise=True))
    assert re.search(
        "skip Mill and Market.*All .* tried.*<img", report.best_pattern()._repr_html_()
    )


def test_a_pattern_is_tried_without_editing_the_file():
    line = Report(Request("paris-1", "paris-1-short", skippable=4, pattern="aabb")).inputs.line
    assert "".join(line.service) == "AABBAABB"
    assert line.service[line.platform("Concorde")]


def test_loads_at_a_junction_by_hand():
    names = ["F", "P", "F", "X", "X", "Y", "Y"]
    line = mm.Junction(mm.Line(names, 60, 0, 10), ["trunk"] * 3 + ["x"] * 2 + ["y"] * 2)
    result = mm.indicators(line, trips(line, X_P=360, F_P=360, X_Y=36), 2)
    per_100_s = result.platforms[["largest_load", "mean_load"]] * 100 / result.headway_s
    # The emptier train catches up, and follows by a block's 70 s. The other collects the rest at F.
    at_f = 10 * (2 * result.headway_s - 70) / result.headway_s
    assert per_100_s["largest_load"].iloc[0] == pytest.approx(20 + at_f, abs=0.15)
    assert per_100_s["largest_load"].iloc[1:].tolist() == pytest.approx([0, 2, 0, 22, 0, 0])
    assert per_100_s["mean_load"].iloc[0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"trians": 3}, "Did you mean 'trains'"),
        ({"trains": "many"}, "trains must be a whole number"),
        ({"trains": 2.5}, "whole number"),
        ({"theta": 2}, "only be used with a demand"),
        ({"merge": "fifo"}, "with a junction"),
        ({"skippable": 9}, "0 to 3 stations"),
        ({"line": FORK, "sequence": "AAB", "imbalance": 1}, "takes no imbalance"),
    ],
)
def test_a_wrong_parameter(parameters, message):
    with pytest.raises(mm.InputError, match=message):
        Report(Request.of({"line": "toy-ring"} | parameters))


def test_yaml_lists_and_scenarios_multiply(tmp_path):
    (tmp_path / "007").write_text("")
    text = "line: 007\ntrains: [3, 4]\nscenarios:\n- {name: today}\n- {name: new, skippable: 2}\n"
    (tmp_path / "study.yaml").write_text(text)
    found = cases(read_parameters(tmp_path / "study.yaml"))
    assert list(found) == ["today, trains 3", "today, trains 4", "new, trains 3", "new, trains 4"]
    assert found["new, trains 4"] == Request(str(tmp_path / "007"), trains=4, skippable=2)
    (tmp_path / "study.yaml").write_text("thetta: 2")
    with pytest.raises(mm.InputError, match=r"study\.yaml.*Did you mean 'theta'"):
        read_parameters(tmp_path / "study.yaml")


def test_the_template_has_every_parameter():
    names = [field.name for field in fields(Request)]
    assert list(papermill.inspect_notebook(TEMPLATE)) == [*names, "output_dir"]


@pytest.mark.parametrize(("name", "expected"), [("trains", "137.5 s"), ("trians", "mean 'trains'")])
def test_plain_papermill(tmp_path, name, expected):
    command = [sys.executable, "-m", "papermill", TEMPLATE, tmp_path / "out.ipynb", "-p", name, "4"]
    result = subprocess.run(command, capture_output=True, check=False)
    assert (result.returncode == 0) == (name == "trains")
    assert expected in (tmp_path / "out.ipynb").read_text(encoding="utf-8")


def test_several_reports_keep_names_as_text_and_survive_one_failure(tmp_path):
    toy = (ROOT / "data" / "lines" / "toy-ring.csv").read_text()
    (tmp_path / "line.csv").write_text(toy.replace("Market", "<b>$x$</b>").replace("Mill", "=1+1"))
    (tmp_path / "trips.csv").write_text(
        "origin,destination,passengers_per_h\n=1+1,<b>$x$</b>,900\n"
    )
    words = ["line.csv", "--demand", "trips.csv", "--keep-notebook", "-o", "out"]
    result = maxmetro("report", *words, "--trains", 7, "--trains", 99, cwd=tmp_path)
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    index = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "from 1 to 11, not 99" in index
    (page,) = (tmp_path / "out" / link for link in re.findall(r'<a href="([^"]*)"', index))
    text = page.read_text(encoding="utf-8")
    assert "&lt;b&gt;$x$&lt;/b&gt;" in text
    assert not re.search(r"<b>\$x|<script|https?:|import |report\.", text)
    assert text.count("<img") >= 5
    trips_table = pd.read_csv(page.with_name(f"{page.stem}-tables") / "trips.csv")
    assert trips_table["origin"].tolist() == ["'=1+1"]
    assert nbformat.read(page.with_suffix(".ipynb"), 4).cells[-2].outputs


def test_a_report_is_the_same_with_and_without_its_notebook(tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,passengers_per_h\nHarbour,Park,9000\n")
    words = ["toy-ring", "--demand", "trips.csv", "--trains", 8, "--optimise"]
    written = []
    for folder, more in (("plain", []), ("kept", ["--keep-notebook"])):
        result = maxmetro("report", *words, *more, "-o", folder, cwd=tmp_path)
        assert (result.returncode, result.stderr) == (0, "")
        paths = (p for p in (tmp_path / folder).rglob("*") if p.suffix in (".html", ".csv"))
        written.append({path.name: path.read_bytes() for path in paths})
    assert {"index.html", "best-pattern.csv", "trips.csv"} <= set(written[0])
    assert written[0] == written[1]


def test_a_page_keeps_only_the_fonts_of_the_users_settings():
    with mpl.rc_context({"font.family": "Noto Sans JP", "font.weight": "bold"}):
        use_page_style()
        assert [mpl.rcParams[f"font.{key}"] for key in ("family", "weight")] == [
            ["Noto Sans JP"],
            "normal",
        ]


def test_the_end_of_a_run_draws_the_same_picture(monkeypatch):
    def pixels(report):
        return imread(io.BytesIO(png(report.operation.draw_trains())))

    request = Request("paris-1", trains=80)
    whole = pixels(Report(request))
    monkeypatch.setattr("maxmetro.report.operation._MOST_PASSAGES", 0)
    report = Report(request)
    assert len(report.operation.run.enter_s) < 100
    assert report.operation.holds_trains
    assert abs(pixels(report) - whole).max() < 2.5 / 255  # blended edges may round differently


def test_a_mistake_writes_nothing(tmp_path):
    result = maxmetro("report", "toy-ring", "--trains", 99, "-o", tmp_path / "out" / "a.html")
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize(
    ("content", "expected"), [(None, "headway"), (b"a,b\n", "mine.csv, row 1")]
)
def test_an_upload_shows_a_report_or_its_mistake(content, expected):
    widget = upload(lambda path: [Report(Request(str(path))).answer()])
    data = content or (CASES / "shuttle.csv").read_bytes()
    about = {"type": "text/csv", "size": len(data), "last_modified": datetime.now()}
    widget.button.value = ({"name": "mine.csv", "content": memoryview(data), **about},)
    assert expected in widget.view.value


def test_a_station_that_only_line_leaves_empty_is_named(tmp_path):
    demand = tmp_path / "demand.csv"
    demand.write_text("origin,destination,passengers_per_h\nMill,Park,9\nMkt Square,Harbour,9\n")
    text = answer(line="toy-ring", demand=str(demand), only_line=True)
    assert re.search("No trip starts or ends at [^.]*Market", text)


def test_a_bottleneck_that_ties_is_said_to(tmp_path):
    rows = "".join(f"{name},40,20,10\n,25,0,10\n,25,0,10\n" for name in "PQR")
    (tmp_path / "even.csv").write_text("station,run_s,dwell_s,separation_s\n" + rows)
    assert "one of 3 equally tight places" in answer(line=str(tmp_path / "even.csv"))
    assert "equally tight" not in answer(line="toy-ring")
    assert "equally tight" not in answer(line=str(CASES / "shuttle.csv"))  # two blocks, one cycle
