"""What a release promises. `python tests/released/surface.py FOLDER` records it for this checkout.

The folder holds files as users stored them: `NAME.csv` is a line, and `NAME.demand.csv` its demand.
"""

import importlib
import inspect
import json
import re
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import papermill
import typer

import maxmetro as mm
from maxmetro import bundled
from maxmetro.cli import app


def public_names():
    """(module, name) for all that docs/library.md makes public."""
    modules = [mm, *filter(inspect.ismodule, (getattr(mm, name) for name in mm.__all__))]
    found = [(module.__name__, name) for module in modules for name in module.__all__]
    page = (bundled.ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    for part, text in re.findall(r"(?m)^\| `([\w.]+)` \| (.*)", page.split("## For notebooks")[1]):
        module = importlib.import_module(f"maxmetro.{part}")
        found += [(module.__name__, n) for n in re.findall(r"`(\w+)", text) if hasattr(module, n)]
    return list(dict.fromkeys(found))


def arguments(thing):
    """A signature without its annotations, as a list such as ["line", "*", "seed=0"]."""
    if not inspect.isfunction(thing.__init__ if inspect.isclass(thing) else thing):
        return None
    found, is_positional = [], True
    for each in inspect.signature(thing).parameters.values():
        if each.kind == each.KEYWORD_ONLY and is_positional:
            found.append("*")
        is_positional = each.kind < each.VAR_POSITIONAL
        text = str(each.replace(annotation=each.empty))
        found.append(re.sub(r"=.*(<|Path\().*", "=...", text))  # these print differently each time
    return found


def signatures(module, name):
    """The arguments of a name and, for a class, of each of its public members."""
    thing = getattr(importlib.import_module(module), name)
    found = {f"{module}:{name}": arguments(thing)}
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        members = {
            *dir(thing),
            *(each.name for each in (fields(thing) if is_dataclass(thing) else ())),
        }
        for member in sorted(each for each in members if not each.startswith("_")):
            found[f"{module}:{name}.{member}"] = arguments(getattr(thing, member, None))
    return found


def options():
    """Each command's flags and each notebook's parameters, with their defaults."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            found |= {f"{name} {flag}": str(option.default) for flag in option.opts}
    for path in sorted(bundled.NOTEBOOKS.glob("*.ipynb")):
        parameters = papermill.inspect_notebook(path)
        found |= {f"{path.name} {name}": about["default"] for name, about in parameters.items()}
    return found


def answers(path):
    """What a stored file holds, and the frequencies that it gives."""
    line = mm.read_line(path.with_name(path.name.replace(".demand", "")))
    demand = mm.read_demand(path, line) if ".demand" in path.name else None
    table = (demand or line).to_frame()
    frequencies = mm.diagram(line, demand).to_frame()["frequency_per_h"]
    sums = [*table.select_dtypes("number").sum(), frequencies.sum()]
    return {
        "stations": list(line.stations),
        "rows": len(frequencies),
        "sums": list(map(float, sums)),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    record = {
        "signatures": {k: v for each in public_names() for k, v in signatures(*each).items()},
        "options": options(),
        "files": {path.name: answers(path) for path in sorted(folder.glob("*.csv"))},
    }
    rows = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items())
        + "\n}"
        for part, items in record.items()
    )
    (folder / "surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8", newline="\n")
