"""The line and the demand that a request names, with its pattern applied."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from maxmetro.dispatch import signalled
from maxmetro.errors import InputError
from maxmetro.files.demand_file import demand_and_doubt
from maxmetro.files.line_file import read_line
from maxmetro.files.table import bundled_or_own
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.fleet import fleet_on
from maxmetro.model.imbalance import lags_of_imbalance
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.indicators import COMFORT_CAPACITY, CRUSH_CAPACITY
from maxmetro.passengers.kappa import quietest_first
from maxmetro.report.request import Request
from maxmetro.traffic.run import check_merge

DEMAND_OPTIONS = ("theta", "boarding_rate", "alighting_rate", "crowding", "zeta")
CAPACITIES = ("comfort_capacity", "crush_capacity")
_READING = (
    "demand_sheet",
    "demand_rows",
    "demand_scale",
    "demand_names",
    "only_line",
    "demand_column",
    "demand_hours",
    "demand_exits",
    "demand_mean_trip_km",
)


@dataclass(frozen=True)
class Inputs:
    """`as_read` is the line before any pattern, which can be a Junction."""

    as_read: Line | Junction
    line: Line
    demand: Demand | None
    options: dict[str, float]
    notes: tuple[str, ...]


def load(request: Request) -> Inputs:
    """Read the files, and refuse a parameter that would otherwise have no effect."""
    as_read = read_line(request.line, **request.given("sheet", "sequence"))
    as_read = signalled(as_read, request.clear_blocks)
    line = as_read.general
    demand = None
    notes: list[str] = []
    if request.demand is None:
        _refuse(request, (*DEMAND_OPTIONS, *CAPACITIES, *_READING, "optimise"), "with a demand")
    else:
        reading = {k.removeprefix("demand_"): v for k, v in request.given(*_READING).items()}
        demand, doubt = demand_and_doubt(request.demand, line, **reading)
        notes += dict.fromkeys(filter(None, [doubt, *demand.notes]))
        both_ways = demand.passengers_per_h + demand.passengers_per_h.T
        unused = [name for i, name in enumerate(demand.stations) if not both_ways[i].any()]
        if request.only_line and unused:
            notes.append(
                f"No trip starts or ends at {', '.join(unused)}. "
                "If the demand spells one of these another way, its trips were left out."
            )
    options = request.given(*DEMAND_OPTIONS)
    DemandOptions(**options)
    comfort, crush = capacities(request)
    if not 0 < comfort <= crush:
        raise InputError(
            f"comfort_capacity is {comfort:g}. It must be over 0 and at most {crush:g}."
        )
    if request.target_headway is not None and not request.target_headway > 0:
        raise InputError(f"target_headway is {request.target_headway:g}. It must be over 0 s.")
    if line.branches:
        check_merge(request.merge or "alternate")
    else:
        _refuse(request, ("merge", "imbalance"), "on a line with a junction")
    if request.trains is not None:
        fleet_on(line, request.trains)
        if request.imbalance is not None:
            lags_of_imbalance(line, request.trains, request.imbalance)
    if demand is not None and not line.technical_s.any():
        notes.append("The line has no technical_s, so a stop takes only the passengers' time.")
    if line.clear_blocks > 1:
        notes.append(
            f"Every figure of the model is for trains that must see {line.clear_blocks} clear "
            "blocks. That rule costs more where blocks are long, so it needs the line's real ones. "
            "Separations that were measured or fitted already allow for today's signals."
        )
    line = _with_pattern(line, demand, request, notes)
    return Inputs(as_read, line, demand, options, tuple(notes))


def files_read(request: Request) -> list[Path]:
    """The line's file, then any others, for work that reads them more than once."""
    folders = {"line": "lines", "demand": "demand", "demand_names": "", "demand_exits": ""}
    paths = [bundled_or_own(name, folders[key]) for key, name in request.given(*folders).items()]
    if pipe := next((path for path in paths if path.is_fifo()), None):
        raise InputError(f"{pipe}: a pipe can be read only once. Save it as a file first.")
    return paths


def capacities(request: Request) -> tuple[float, float]:
    """A train's capacity in comfort and in a crush."""
    given = request.given(*CAPACITIES)
    return given.get(CAPACITIES[0], COMFORT_CAPACITY), given.get(CAPACITIES[1], CRUSH_CAPACITY)


def _refuse(request: Request, names: tuple[str, ...], unless: str) -> None:
    if used := [name for name, value in request.given(*names).items() if value is not False]:
        raise InputError(f"{', '.join(used)} can only be used {unless}.")


def _with_pattern(line: Line, demand: Demand | None, request: Request, notes: list[str]) -> Line:
    if request.skippable is None and request.pattern is None:
        return line
    pattern = (request.pattern or "".join(sorted(set(line.sequence)))).upper()
    inner = line.free_stations
    count = request.skippable
    if count is None:
        chosen, which = [line.station[j] for j in np.flatnonzero(line.is_skippable)], "the file's"
        if not chosen:
            raise InputError(f"{line.name} skips no station, so a pattern needs skippable too.")
    elif not 0 <= count <= len(inner):
        raise InputError(f"{line.name} can skip 0 to {len(inner)} stations, not {count}.")
    elif demand is not None:
        chosen, which = quietest_first(line, demand)[:count], "the quietest"
    else:
        chosen = [inner[int((k + 0.5) * len(inner) / count)] for k in range(count)]
        which = "evenly spaced, since there is no demand to find the quietest"
    if chosen:
        notes.append(
            f"The skipped stations are {which}. The services stop at their platforms in the "
            f"pattern {pattern}, in running order."
        )
    return line.with_pattern(chosen, pattern)


def title_of(line: Line, request: Request) -> str:
    return request.title or line.title or line.name
