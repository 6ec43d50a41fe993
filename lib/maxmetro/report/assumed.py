"""What a report rests on."""

from collections.abc import Iterable
from pathlib import Path

from maxmetro import bundled
from maxmetro.files.line_file import read_line, read_marks
from maxmetro.files.table import locate
from maxmetro.model.demand import DemandOptions
from maxmetro.report.answer import Point
from maxmetro.report.inputs import Inputs, capacities
from maxmetro.report.markup import listed
from maxmetro.report.request import Request

_KINDS = {
    "dwell_s": "dwells",
    "separation_s": "separations",
    "technical_s": "technical times",
    "brake_s": "braking times",
    "start_s": "starting times",
}
_MODEL = (
    "times are fixed, a block holds one train, no train overtakes, and each leaves as soon as it "
    "may. A real service needs a margin on top of this headway."
)
_GAPS = (
    "no train is held to even them out, so the branches' trains can run in pairs. Waits and loads "
    "then jump from one fleet size to the next, and a regulated service would do better."
)
_FIFO = (
    "first-come merges have no periodic timetable. So the dwells, and all that is said of "
    "passengers, are those of merges in the order of the sequence."
)


def provenance(request: Request) -> str:
    """A warning for a line whose times are not all the operator's."""
    path = locate(request.line, "lines")
    if path.parent == bundled.DATA / "lines" and path.stem.startswith("paris"):
        return "The times of this line are reconstructed, and are not the operator's."
    line = read_line(path, **request.given("sheet", "sequence")).general
    values = {c: getattr(line, c)[at] for c, at in read_marks(path, request.sheet).items()}
    kinds = [
        f"{kind} ({_span(values[column])})" for column, kind in _KINDS.items() if column in values
    ]
    kinds += ["turn-back times"] * ("run_s" in values)
    if not kinds:
        return ""
    return f"The timetable did not give these, so they were assumed: {listed(kinds, len(kinds))}."


def listing(inputs: Inputs, request: Request) -> list[Point]:
    line, demand = inputs.line, inputs.demand
    about_line = (
        f"{Path(request.line).name}, with {len(line.stations)} stations and {line.blocks} blocks. "
        f"Its dwells are {_span(line.dwell_s[line.is_platform])}, and its separations "
        f"{_span(line.separation_s)}. {provenance(request)}"
    )
    found = [("The line:", about_line), ("The model:", _MODEL)]
    if line.branches and demand is not None:
        found.append(("The gaps:", _GAPS))
    if request.merge == "fifo" and demand is not None:
        found.append(("The merges:", _FIFO))
    if demand is None:
        return found
    options, (comfort, crush) = DemandOptions(**inputs.options), capacities(request)
    dwells = (
        f"In place of the file's dwell, a stop takes its technical time "
        f"({_span(line.technical_s[line.is_platform])}) and the passengers' time. They board "
        f"at {options.boarding_rate:g} a second and alight at {options.alighting_rate:g}, and "
        f"each one on board adds {options.crowding:g} s."
    )
    total = f"{options.theta * demand.total_per_h:,.0f} passengers an hour"
    trains = (
        f"{comfort:,.0f} passengers in comfort and {crush:,.0f} in a crush. Everyone is assumed "
        "to board, so a load over crush means that people would be left behind."
    )
    about_demand = f"{demand.name} at level {options.theta:g}, or {total}. {dwells}"
    return [*found, ("The demand:", about_demand), ("The trains:", trains)]


def _span(times_s: Iterable[float]) -> str:
    values = sorted(round(time_s, 1) for time_s in times_s) or [0]
    return f"{values[0]:g} s" if values[0] == values[-1] else f"{values[0]:g} to {values[-1]:g} s"
