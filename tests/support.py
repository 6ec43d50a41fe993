"""Paths, random lines and a command runner that the tests share."""

import csv
import json
import os
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
import pytest
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro.studies.random_lines import plain_junction

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "cases"
PUBLIC_DATA = ROOT.parent / "shared" / "data"
needs_public_data = pytest.mark.skipif(
    not PUBLIC_DATA.is_dir(), reason="the public data sets are not beside this checkout"
)


def expected_headways_s(case):
    with (CASES / f"{case}.expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {int(row["trains"]): float(Fraction(row["headway_s"])) for row in rows}


@st.composite
def lines(draw, sequence="AB", most_blocks=12):
    """Half have round times, which tie often. The rest have times with no pattern."""
    blocks = draw(st.integers(2, most_blocks))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    step_s = draw(st.sampled_from([10, None]))

    def times_s(least, most):
        values = rng.uniform(least, most, blocks)
        return (values / step_s).round() * step_s if step_s else values

    at_platform = rng.random(blocks) < 0.6
    stopping = [
        "".join(c for c in sorted(set(sequence)) if rng.random() < 0.5) for _ in at_platform
    ]
    return mm.Line(
        station=[f"S{block}" if at else "" for block, at in enumerate(at_platform)],
        run_s=times_s(30, 60),
        dwell_s=times_s(0, 90) * at_platform,
        separation_s=times_s(0, draw(st.sampled_from([30, 30, 90, 0]))),
        service=np.where(at_platform, stopping, ""),
        brake_s=times_s(0, 10),
        start_s=times_s(0, 10),
        sequence=sequence,
    )


def placements(line, seed):
    """One random placement for each fleet size."""
    rng = np.random.default_rng(seed)
    return {trains: rng.permutation(line.blocks) < trains for trains in range(1, line.blocks)}


def maxmetro(*words, **options):
    command = [sys.executable, "-m", "maxmetro", *map(str, words)]
    # Or on Windows, messages sent to a pipe would be in the locale's code page.
    options.setdefault("env", os.environ | {"PYTHONIOENCODING": "utf-8"})
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)


def write_chapter(path, *code, parameters='output_dir = ""'):
    """A small chapter with a heading, a parameters cell and some code cells."""
    v4 = nbformat.v4
    cells = [v4.new_markdown_cell(f"# {path.stem}\n\nAbout $x^2$.\n\n## A section")]
    cells.append(v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}))
    cells += [v4.new_code_cell(source) for source in code]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@st.composite
def lines_with_demand(draw, sequence="AB"):
    """A ring, or a line out and back with one or two platforms at each end, and trips on it."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = [f"S{number}" for number in range(draw(st.integers(3, 6)))]
    shape = draw(st.sampled_from(["ring", "one platform at an end", "two"]))
    calls = names[1:] + {"ring": [], "two": names[::-1]}.get(shape, names[-2:0:-1]) + names[:1]
    station = [name for call in calls for name in [""] * rng.integers(0, 2) + [call]]
    n, letters = len(station), ["", *sorted(set(sequence))]
    skippable = [name not in ("", names[0], names[-1]) for name in station]
    line = mm.Line(
        station,
        run_s=rng.uniform(30, 60, n),
        dwell_s=0,
        separation_s=rng.uniform(5, 30, n),
        service=np.where(skippable, rng.choice(letters, n), ""),
        brake_s=rng.uniform(0, 10, n),
        start_s=rng.uniform(0, 10, n),
        technical_s=rng.uniform(2, 20, n) * [bool(name) for name in station],
        sequence=sequence,
    )
    flows = rng.uniform(0, draw(st.sampled_from([300, 3000])), (len(names), len(names)))
    np.fill_diagonal(flows, 0)
    return line, mm.Demand(names, flows)


def trips(line, **flows_per_h):
    """A demand from keywords such as West_East=100."""
    flows = np.zeros((len(line.stations),) * 2)
    for trip, flow in flows_per_h.items():
        flows[tuple(map(line.stations.index, trip.split("_")))] = flow
    return mm.Demand(line.stations, flows)


@st.composite
def junctions(draw):
    """Parts of one to six blocks. Half have round times, which tie often."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = [draw(st.integers(1, 6)) for _ in range(3)]
    step_s = draw(st.sampled_from([10, 1e-9]))
    run_s = [(rng.uniform(10, 90, size) / step_s).round() * step_s for size in sizes]
    separation_s = (rng.uniform(0, draw(st.sampled_from([40, 40, 0])), sum(sizes)) / step_s).round()
    return plain_junction(*run_s, separation_s=separation_s * step_s)


def fetch(url):
    """From this machine, so past any proxy."""
    return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30).read()


@contextmanager
def lab_server(folder, *words, env=os.environ):
    """Run `maxmetro lab` in a folder, with settings of its own, and give its address and token."""
    private = ("JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = dict(env) | dict.fromkeys(private, str(folder / "jupyter"))
    quiet = ["--no-browser", "--ip=127.0.0.1", "--LabApp.news_url=None"]
    command = [sys.executable, "-m", "maxmetro", "lab", *map(str, words), *quiet]
    server = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
    try:
        yield _address(folder / "jupyter", server)
    finally:
        server.terminate()
        server.wait(60)


def _address(runtime, server):
    for _ in range(240):
        assert server.poll() is None, "JupyterLab stopped"
        try:
            about = json.loads(next(runtime.glob("jpserver-*.json")).read_bytes())
            url = f"http://127.0.0.1:{about['port']}"
            fetch(f"{url}/api")
            return url, about["token"]
        except (StopIteration, OSError, ValueError):
            time.sleep(0.5)
    pytest.fail("JupyterLab did not answer")
