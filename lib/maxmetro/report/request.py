"""The parameters of one report, from the command line, a YAML file or papermill."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from itertools import product
from math import isfinite
from pathlib import Path
from typing import Any

from maxmetro.errors import InputError, suggestion
from maxmetro.files.text import decode

MOST_CASES = 100
_KINDS = {"int": "a whole number", "float": "a number", "bool": "true or false", "str": "text"}
_FILES = ("line", "demand", "demand_names", "demand_exits")


@dataclass(frozen=True)
class Request:
    """None leaves a value to the line file or to its default. docs/commands.md explains each."""

    line: str
    demand: str | None = None
    trains: int | None = None
    theta: float | None = None
    boarding_rate: float | None = None
    alighting_rate: float | None = None
    crowding: float | None = None
    zeta: float | None = None
    comfort_capacity: float | None = None
    crush_capacity: float | None = None
    skippable: int | None = None
    pattern: str | None = None
    sequence: str | None = None
    merge: str | None = None
    imbalance: int | None = None
    optimise: bool | None = None
    sheet: str | None = None
    demand_sheet: str | None = None
    demand_rows: str | None = None
    demand_scale: float | None = None
    demand_names: str | None = None
    only_line: bool | None = None
    title: str | None = None
    target_headway: float | None = None
    demand_column: str | None = None
    demand_hours: str | None = None
    demand_exits: str | None = None
    demand_mean_trip_km: float | None = None

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> Request:
        """Refuse a name or a type that is wrong."""
        kinds = {field.name: str(field.type).removesuffix(" | None") for field in fields(cls)}
        for name in parameters:
            if name not in kinds:
                raise InputError(f"There is no parameter {name!r}.{suggestion(str(name), kinds)}")
        values = {k: _typed(k, v, kinds[k]) for k, v in parameters.items() if v is not None}
        if "line" not in values:
            raise InputError("Name a line: a file, or a bundled one such as paris-1.")
        return cls(**values)

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these parameters that are set, or all that are."""
        return {k: v for k, v in vars(self).items() if v is not None and (k in names or not names)}


def read_parameters(path: Path) -> dict[str, Any]:
    """A YAML file's parameters. Its file names are looked for beside it first."""
    import yaml

    try:
        text = decode(path.read_bytes(), str(path))
        # Every value is read as text, so that 007 stays 007 and a pattern NO is not false.
        content = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", row {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(
            f"{path}{where}: this is not YAML ({getattr(error, 'problem', error)})."
        ) from None

    def cleaned(mapping: Any) -> dict[str, Any]:
        if not isinstance(mapping, dict):
            raise InputError(f"{path}: write one parameter to a row, such as 'trains: 40'.")
        values = {key.replace("-", "_"): value for key, value in mapping.items()}
        for key in set(_FILES) & set(values):
            names = values[key] if isinstance(values[key], list) else [values[key]]
            beside = [path.parent / str(name) for name in names]
            values[key] = [str(f) if f.is_file() else n for f, n in zip(beside, names, strict=True)]
        return values

    parameters = cleaned(content)
    if "scenarios" in parameters:
        parameters["scenarios"] = [cleaned(each) for each in parameters["scenarios"]]
    try:
        cases({"line": "any"} | parameters)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return parameters


def cases(parameters: Mapping[str, Any]) -> dict[str, Request]:
    """A request for each scenario and each combination of the values that are lists, by label."""
    shared = {key: value for key, value in parameters.items() if key != "scenarios"}
    scenarios = parameters.get("scenarios") or [{}]
    found: dict[str, Request] = {}
    for number, scenario in enumerate(scenarios, start=1):
        own = {key: value for key, value in scenario.items() if key != "name"}
        options = {k: v if isinstance(v, list) else [v] for k, v in (shared | own).items()}
        if empty := [key for key, values in options.items() if not values]:
            raise InputError(f"{empty[0]} is an empty list.")
        name = [str(scenario.get("name", f"scenario {number}"))] * bool(scenario)
        for values in product(*options.values()):
            request = Request.of(dict(zip(options, values, strict=True)))
            varied = [
                f"{k} {_shown(k, getattr(request, k))}" for k in options if len(options[k]) > 1
            ]
            label = ", ".join(name + varied)
            if found.setdefault(label, request) != request:
                raise InputError(f"Two different cases are both called {label!r}.")
            if len(found) > MOST_CASES:
                raise InputError(f"That is over the limit of {MOST_CASES} reports at once.")
    return found


def _shown(name: str, value: Any) -> str:
    return (
        f"{value:g}"
        if isinstance(value, float)
        else Path(value).stem
        if name in _FILES and value
        else str(value)
    )


def _typed(name: str, value: Any, kind: str) -> Any:
    """papermill and YAML pass some numbers and truth values as text, and some text as numbers."""
    text = str(value).strip()
    if text in ("null", "~", "None"):
        return None
    if isinstance(value, str | int | float | Path):
        if kind == "bool" and text.lower() in ("true", "yes", "false", "no"):
            return text.lower() in ("true", "yes")
        if kind == "str" and text and not isinstance(value, bool):
            return text
        try:
            number = float(text)
            if kind == "float" and isfinite(number):
                return number
            if kind == "int" and number.is_integer():
                return int(number)
        except ValueError:
            pass
    raise InputError(f"{name} must be {_KINDS[kind]}, not {value!r}.")
