"""No command loses a file, and each works on a machine that is not as tidy as ours."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import maxmetro as mm
from maxmetro.files.output import LEDGER
from support import CASES, ROOT, maxmetro

posix = pytest.mark.skipif(os.name != "posix", reason="this needs pipes and signals")
OPTIMISE = "optimise line.csv --demand trips.csv --trains 3 -o"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "data" / "lines" / "toy-ring.csv", "line.csv")
    shutil.copytree(CASES / "faults" / "shape-dist", "feed")
    Path("trips.csv").write_text("origin,destination,passengers_per_h\nHarbour,Park,9000\n")


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("report line.csv --trains 2 --trains 3 -o line.html", "line.csv"),
        ("report line.csv --trains 2 --trains 3 -o mine.html", "mine.csv"),
        ("report line.csv --trains 2 --trains 3 -o r.html", "r-2-trains-3.html"),
        ("report line.csv --keep-notebook -o mine.html", "mine.ipynb"),
        ("report line.csv -o site", "site/index.html"),
        ("report line.csv -o r.html", "r-tables/summary.csv"),
        ("report line.csv -f study.html -o study.html", "study.html"),
        (f"{OPTIMISE} trips.csv", "trips.csv"),
        (f"{OPTIMISE} codes.csv --demand-names codes.csv", "codes.csv"),
        ("import-gtfs feed --route R -o feed/stops.txt", "feed/stops.txt"),
        ("build 01 -o site", "site/index.html"),
        ("build 01 -o .", "figures/fundamental-diagram.png"),
    ],
)
def test_a_users_file_in_the_way_stops_the_command(command, name):
    if not Path(name).exists():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("trains: 3")
    before = snapshot()
    result = maxmetro(*command.split())
    assert (result.returncode, snapshot()) == (2, before)
    assert result.stderr.startswith(f"maxmetro: {Path(name)}: ")  # with no progress bar before it
    assert "another" in result.stderr


def test_a_feeds_zip_is_safe_in_python_too():
    feed = shutil.make_archive("feed", "zip", "feed")
    with pytest.raises(mm.InputError, match="this is an input"):
        mm.gtfs.import_gtfs(feed, "R").save("feed.zip")


def with_notes():
    rows = Path("line.csv").read_text().splitlines()
    noted = [f"{row},{'notes' if not k else f'note {k}'}" for k, row in enumerate(rows)]
    Path("line.csv").write_text("\n".join(["# Surveyed in May", *noted, "", "Ask the depot."]))


def test_optimise_in_place_keeps_the_users_columns_and_remarks():
    with_notes()
    before = Path("line.csv").read_text().splitlines()
    assert maxmetro(*OPTIMISE.split(), "./line.csv").returncode == 0
    after = Path("line.csv").read_text().splitlines()
    assert after != before
    for old, new in zip(before, after, strict=True):
        assert old.split(",")[:4] + old.split(",")[5:] == new.split(",")[:4] + new.split(",")[5:]


def test_a_report_replaces_its_own_files_and_keeps_its_input():
    with_notes()
    words = ["--trains", 3, "--keep-notebook", "-o", "r.html"]
    assert (
        maxmetro("report", "line.csv", "--demand", "trips.csv", "--optimise", *words).returncode
        == 0
    )
    best = Path("r-tables/best-pattern.csv")
    assert "note 12" in (text := best.read_text())
    assert maxmetro("report", best, *words).returncode == 0
    assert best.read_text() == text
    assert not Path("r-tables/trips.csv").exists()
    assert maxmetro("report", "r-tables/blocks.csv", *words).returncode == 2


def test_output_of_the_first_release_is_recognised():
    Path("r-tables").mkdir()
    page = '<link rel="icon" href="data:,">\n<title>a · maxmetro</title>'
    # The user saved the platforms since, and copied in the trips and r.csv with their older dates.
    ages_s = {"summary": 0.1, "best-pattern": 0.1, "platforms": -60, "trips": 60, "../r": 60}
    files = {Path(f"r-tables/{name}.csv"): age_s for name, age_s in ages_s.items()}
    for path, age_s in (files | {Path("r.html"): 0}).items():
        path.write_text(page, encoding="utf-8")
        os.utime(path, (1e9 - age_s, 1e9 - age_s))
    assert (
        maxmetro("report", "line.csv", "--trains", 2, "--trains", 3, "-o", "r.html").returncode == 2
    )
    assert maxmetro("report", "line.csv", "-o", "r.html").returncode == 0
    kept = [path.exists() and path.read_text(encoding="utf-8") == page for path in files]
    assert kept == [False, False, True, True, True]


@posix
def test_a_pipe_that_would_be_read_twice_is_refused():
    result = maxmetro("report", "/dev/stdin", "-o", "r.html", input=Path("line.csv").read_text())
    assert (result.returncode, "read only once" in result.stderr) == (2, True)


@posix
@pytest.mark.parametrize(
    ("command", "start", "end"),
    [
        ("import-gtfs feed --route R -o", "# maxmetro-2 title", "\n"),
        (OPTIMISE, "station,", "\n"),
        ("report line.csv -o", "<!DOCTYPE", "</html>"),
    ],
)
def test_a_pipe_gets_the_file_and_nothing_else(command, start, end):
    before = snapshot()
    result = maxmetro(*command.split(), "/dev/stdout")
    assert result.stdout.startswith(start) and result.stdout.endswith(end)
    assert ("/dev/stdout" in result.stdout, "/dev/stdout" in result.stderr) == (False, True)
    assert snapshot() == before


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_batch_and_keeps_the_finished_reports(tmp_path, number):
    Path("scratch").mkdir()
    fleets = [word for trains in range(1, 12) for word in ("--trains", str(trains))]
    process = subprocess.Popen(
        [sys.executable, "-m", "maxmetro", "report", "line.csv", *fleets, "-o", "out"],
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        stderr=subprocess.PIPE,
        text=True,
    )
    while process.poll() is None and not any(Path().glob("out/*.html")):
        time.sleep(0.05)
    process.send_signal(number)
    _, messages = process.communicate(timeout=300)
    pages = list(Path("out").glob("*.html"))
    assert process.returncode == 128 + number
    assert "Traceback" not in messages
    assert f"Stopped. Reports finished and kept: {len(pages)} of 11" in messages
    assert 1 <= len(pages) <= 2  # only the two that were under way can have finished
    assert all(page.read_text(encoding="utf-8").endswith("</html>") for page in pages)
    assert len(list(Path("out").glob(f"*/{LEDGER}"))) == len(pages)
    assert [*Path("scratch").iterdir(), *Path("out").rglob(".*")] == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_inside_a_callback_from_c_still_stops_the_command(number):
    script = f"""
import ctypes, signal, time
from maxmetro.interrupts import exit_on_signals
exit_on_signals()
ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal({int(number)}))()
for _ in range(600):
    time.sleep(0.1)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (result.returncode, result.stderr) == (128 + number, b"")


def test_the_users_ipython_settings_do_not_reach_a_report(tmp_path):
    startup = tmp_path / "ipython" / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "mine.py").write_text("answer = 42\nopen('ran', 'w').close()")
    Path("pandas.py").write_text("raise SystemExit")
    settings = {"IPYTHONDIR": str(tmp_path / "ipython"), "PYTHONSTARTUP": str(startup / "mine.py")}
    environment = os.environ | settings | {"PYTHONSAFEPATH": "1"}
    result = maxmetro("report", "line.csv", "--keep-notebook", "-o", "r.html", env=environment)
    assert (result.returncode, Path("ran").exists()) == (0, False)
    Path("pandas.py").unlink()
    template = ROOT / "notebooks" / "report.ipynb"
    command = [sys.executable, "-m", "papermill", template, "out.ipynb"]
    assert subprocess.run(command, env=environment, capture_output=True).returncode == 0
    assert Path("ran").exists()


def test_the_users_plot_settings_do_not_reach_a_report(tmp_path):
    assert maxmetro("report", "line.csv", "--trains", 3, "-o", "plain.html").returncode == 0
    Path("matplotlibrc").write_text("text.usetex: True\naxes.facecolor: black\nno.such.key: 1\n")
    environment = os.environ | {"MPLCONFIGDIR": str(tmp_path / "line.csv" / "not a folder")}
    one = maxmetro("report", "line.csv", "--trains", 3, "-o", "one.html", env=environment)
    assert (one.returncode, one.stderr) == (0, "")
    Path("study.yaml").write_text("scenarios: [{name: 東, trains: 3}, {trains: 4}]", "utf-8")
    several = maxmetro("report", "line.csv", "-f", "study.yaml", "-o", "several.html")
    assert (several.returncode, "Warning" in several.stderr) == (0, False)
    pages = ("plain.html", "one.html", "several-1-東.html")
    assert len({Path(name).read_bytes() for name in pages}) == 1


def test_no_cache_folder_can_be_written(tmp_path):
    """A file stands wherever a cache folder would go, which stops even root."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "lib", "site/lib", ignore=ignored)
    for package in Path("site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    homes = ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR")
    environment = os.environ | dict.fromkeys(homes, str(tmp_path / "line.csv"))
    environment["PYTHONPATH"] = str(tmp_path / "site" / "lib")
    result = maxmetro("diagram", "line.csv", env=environment)
    assert (result.returncode, result.stderr) == (0, "")
    assert "\n4,137.5," in result.stdout
