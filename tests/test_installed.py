"""The wheel works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, fetch, lab_server, maxmetro


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Options for a command that sees the unpacked wheel before the checkout."""
    folder = tmp_path_factory.mktemp("installed")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    environment = {"PYTHONPATH": str(folder / "site")}
    return {"cwd": folder, "env": os.environ | environment}


def test_build(installed):
    where = [sys.executable, "-c", "from maxmetro import bundled; print(bundled.ROOT)"]
    assert str(installed["cwd"]) in subprocess.check_output(where, text=True, **installed)
    result = maxmetro("build", "01", "B", **installed)
    assert result.returncode == 0, result.stderr
    assert "2/2" in result.stderr
    assert "WARNING" not in result.stderr  # Sphinx's, as for a docstring that it cannot read
    for name, text in {
        "01_start_here.html": "Bastille",
        "docs/bibliography.html": "Farrando",
        "reference/maxmetro.algebra.html": "max_cycle_ratio",
        "_static/controls.js": "showFrame",
    }.items():
        assert text in (installed["cwd"] / "build" / name).read_text(encoding="utf-8")


def test_lab_copies_the_book_and_serves_it(installed):
    with lab_server(installed["cwd"], env=installed["env"]) as (url, token):
        served = json.loads(fetch(f"{url}/api/contents?token={token}"))
    assert "04_two_services.ipynb" in [file["name"] for file in served["content"]]
    assert (installed["cwd"] / "maxmetro-book" / "04_two_services.ipynb").is_file()


def test_report(installed):
    assert maxmetro("report", "toy-ring", "-o", "toy.html", **installed).returncode == 0
    assert "Market" in (installed["cwd"] / "toy.html").read_text(encoding="utf-8")
