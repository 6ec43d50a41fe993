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
    ["arrays", "bundled", "errors", "interrupts"],
    ["algebra", "model"],
    ["crowding", "files", "fluid", "junction", "loop"],
    [
        "control",
        "dispatch",
        "noise",
        "optimiser",
        "passengers",
        "recovery",
        "requests",
        "studies",
        "symbolic",
    ],
    ["plots", "report", "widgets"],
    ["book", "cli", "__init__", "__main__"],
]
FLOOR = {part: floor for floor, parts in enumerate(FLOORS) for part in parts}
ONLY_FROM_FLOOR = {"sympy": 3, "matplotlib": 4, "ipywidgets": 4, "IPython": 4, "papermill": 5}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_run_down_the_floors():
    for path in LIBRARY.rglob("*.py"):
        part = path.relative_to(LIBRARY).with_suffix("").parts[0]
        for package, *rest in imports(path):
            assert FLOOR[part] >= ONLY_FROM_FLOOR.get(package, 0), (path, package)
            if package == "maxmetro":
                other = rest[0] if rest else "__init__"
                # From floor 3 up, the parts of one floor may share.
                beside = FLOOR[other] == FLOOR[part] and (other == part or FLOOR[part] >= 3)
                assert FLOOR[other] < FLOOR[part] or beside, (path, other)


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
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert sorted(listed) == sorted(["python>=3.11", "pip", *requirements(["dev"])])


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
