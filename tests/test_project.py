"""The rules of the project as a whole."""

import ast
import importlib
import pkgutil
import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import maxmetro
from support import ROOT

LIBRARY = ROOT / "lib" / "maxmetro"
FLOORS = [
    ["arrays", "bundled", "checks", "errors", "interrupts", "parallel", "progress"],
    ["algebra", "model"],
    ["files", "traffic"],
    ["crowding", "dispatch", "fluid", "gtfs", "junction", "loop", "observed", "passengers"],
    ["control", "noise", "optimiser", "recovery", "symbolic"],
    ["plots", "widgets"],
    ["book", "report", "studies"],
    ["cli", "__init__", "__main__"],
]
FLOOR = {part: floor for floor, parts in enumerate(FLOORS) for part in parts}
SIDEWAYS = {
    ("arrays", "progress"),
    ("checks", "arrays"),
    ("checks", "errors"),
    ("parallel", "checks"),
    ("passengers", "loop"),  # the thesis's closed forms with a demand
    ("observed", "gtfs"),  # the same code for stations and shape
    ("dispatch", "junction"),
    ("dispatch", "loop"),
    ("dispatch", "passengers"),
    ("widgets", "plots"),
    ("report", "book"),  # to run a notebook
    ("__main__", "cli"),
}
# Released import paths whose code has moved up. Each only passes its names on.
RE_EXPORTS = {("files/gtfs.py", "gtfs"), ("plots/crowds.py", "studies")}
ONLY_FROM_FLOOR = {"sympy": 4, "matplotlib": 5, "ipywidgets": 5, "IPython": 5, "papermill": 6}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_run_down_the_floors():
    sideways, upwards = set(), set()
    for path in LIBRARY.rglob("*.py"):
        file = path.relative_to(LIBRARY)
        part = file.with_suffix("").parts[0]
        for package, *rest in imports(path):
            assert FLOOR[part] >= ONLY_FROM_FLOOR.get(package, 0), (path, package)
            other = [*rest, "__init__"][0] if package == "maxmetro" else part
            if other != part and FLOOR[other] == FLOOR[part]:
                sideways.add((part, other))
            if FLOOR[other] > FLOOR[part] or (other == "studies" and part != other):
                upwards.add((file.as_posix(), other))
    assert sideways == SIDEWAYS
    assert upwards == RE_EXPORTS


def test_no_analysis_asks_for_a_junction():
    asking = {
        path.relative_to(LIBRARY).with_suffix("").parts[0]
        for path in LIBRARY.rglob("*.py")
        if re.search(r"isinstance\([^)]*(Junction|Forked)\)", path.read_text(encoding="utf-8"))
    }
    assert asking <= {"model", "dispatch", "junction", "crowding", "studies"}


def test_only_calibration_reads_the_published_tables():
    readers = {
        path for path in LIBRARY.rglob("*.py") for name in imports(path) if "published" in str(name)
    }
    assert readers
    assert all("calibration" in path.name for path in readers)


def test_importing_the_library_is_light():
    code = "import sys, maxmetro; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sympy", "matplotlib", "IPython", "ipywidgets", "nbformat"} & set(loaded)


def requirements(only=None):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    return project["dependencies"] + [each for name in only or extras for each in extras[name]]


def test_conda_gets_the_same_dependencies():
    *listed, last = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert sorted(listed + last["pip"]) == sorted(["python>=3.11", "pip", *requirements(["dev"])])


def test_every_dependency_is_pinned_within_its_range():
    pins = (line.split("==") for line in (ROOT / "constraints.txt").read_text().split())
    versions = {canonicalize_name(name): version for name, version in pins}
    for requirement in map(Requirement, requirements()):
        assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_every_public_name_is_documented():
    documented = set(re.findall(r"\w+", (ROOT / "docs" / "library.md").read_text(encoding="utf-8")))
    found = pkgutil.walk_packages(maxmetro.__path__, "maxmetro.")
    for name in ["maxmetro", *(module.name for module in found if "__" not in module.name)]:
        assert set(getattr(importlib.import_module(name), "__all__", [])) <= documented, name


def test_the_readme_counts_the_results_table_by_published_result():
    from maxmetro.book import read_results, status_by_result

    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for status, count in status_by_result(read_results()).value_counts().items():
        assert f" {count} `{status}`" in readme


def test_a_status_says_what_it_rests_on():
    from maxmetro.book import read_results

    rows = read_results()
    assert rows.query("status == 'fitted'")["note"].str.match("By (the fit|a choice): ").all()
    assert rows.query("status == 'predicted'")["note"].ne("").all()
    proved = rows[rows["item"].str.match("Proposition|Theorem|Corollary")]
    assert proved.groupby(["source", "item"])["status"].nunique().eq(1).all()
