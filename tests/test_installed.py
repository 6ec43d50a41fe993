"""The wheel works away from the checkout."""

import json
import os
import subprocess
import sys
import time
import urllib.request
import zipfile

import pytest

from support import ROOT, maxmetro


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Options for a command that sees the unpacked wheel before the checkout."""
    folder = tmp_path_factory.mktemp("installed")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    environment = {"PYTHONPATH": str(folder / "site"), "JUPYTER_RUNTIME_DIR": str(folder / "run")}
    return {"cwd": folder, "env": os.environ | environment}


def test_build(installed):
    where = [sys.executable, "-c", "from maxmetro import bundled; print(bundled.ROOT)"]
    assert str(installed["cwd"]) in subprocess.check_output(where, text=True, **installed)
    result = maxmetro("build", "01", "B", **installed)
    assert result.returncode == 0, result.stderr
    assert "2/2" in result.stderr
    assert "Bastille" in (installed["cwd"] / "build/01_start_here.html").read_text(encoding="utf-8")


def test_lab_copies_the_book_and_serves_it(installed):
    command = [sys.executable, "-m", "maxmetro", "lab", "--no-browser", "--ip=127.0.0.1"]
    server = subprocess.Popen(command, stderr=subprocess.DEVNULL, **installed)
    try:
        served = json.loads(first_answer(installed["cwd"] / "run", server))
    finally:
        server.terminate()
        server.wait(60)
    assert "04_two_services.ipynb" in [file["name"] for file in served["content"]]
    assert (installed["cwd"] / "maxmetro-book" / "04_two_services.ipynb").is_file()


def first_answer(runtime, server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(240):
        assert server.poll() is None, "JupyterLab stopped"
        try:
            about = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            url = f"http://127.0.0.1:{about['port']}/api/contents?token={about['token']}"
            return direct.open(url, timeout=30).read()
        except (StopIteration, OSError, ValueError):
            time.sleep(0.5)
    pytest.fail("JupyterLab did not answer")
