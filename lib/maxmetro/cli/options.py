"""The options that several commands share. Their names are those of `Request`."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from maxmetro.model.demand import DemandOptions

LINE_HELP = "A line file, or a bundled line such as paris-1."
LineName = Annotated[str, typer.Argument(help=LINE_HELP)]
_Options = dict[str, tuple[Any, str, str]]  # name: type, placeholder, help


def _rate(name: str, meaning: str) -> _Options:
    return {name: (float, "X", f"{meaning} Default: {getattr(DemandOptions, name):g}.")}


LINE: _Options = {
    "sheet": (str, "NAME", "The line's sheet, in a workbook."),
    "sequence": (
        str,
        "LETTERS",
        "The order of the services, such as AAB. Default: the file's, or AB.",
    ),
}
DEMAND: _Options = {
    "demand": (str, "FILE", "A demand file, or a bundled one such as paris-1-short."),
    **_rate("theta", "The level: it multiplies the demand."),
    **_rate("boarding_rate", "Passengers a second, for the whole train."),
    **_rate("alighting_rate", "Passengers a second, for the whole train."),
    **_rate("crowding", "Seconds of dwell for each passenger on board."),
    **_rate("zeta", "The share taking A, of those who can take either."),
    "demand_sheet": (str, "NAME", "The demand's sheet, in a workbook."),
    "demand_rows": (str, "origins|destinations", "What a matrix's rows are. Default: origins."),
    "demand_scale": (float, "X", "Turns the file's flows into passengers an hour."),
    "demand_names": (str, "FILE", "A table of code and station, for a demand that uses codes."),
    "demand_column": (str, "NAME", "The column of flows to read, where there are several."),
    "demand_hours": (str, "FROM-TO", "The hours to read, such as 07:00-09:00."),
    "demand_exits": (str, "FILE", "Exits by station, if the demand file has only the entries."),
    "demand_mean_trip_km": (float, "KM", "The mean trip, for a demand estimated from counts."),
    "only_line": (bool, "", "Leave out trips to or from stations that are not on the line."),
}
MERGE: _Options = {"merge": (str, "alternate|fifo", "Who enters a merge next. Default: alternate.")}
REPORT: _Options = {
    "trains": (int, "M", "The fleet. Default: today's, or else the smallest that gives the most."),
    "target_headway": (float, "SECONDS", "Say how many trains this headway needs."),
    "skippable": (int, "N", "Try skipping the N quietest stations."),
    "pattern": (str, "LETTERS", "Who stops at the skippable platforms, such as AABB."),
    "imbalance": (int, "N", "Trains on branch 2 less those on branch 1. Default: the best."),
    "comfort_capacity": (float, "X", "Passengers a train, in comfort. Default: 720."),
    "crush_capacity": (float, "X", "Passengers a train, in a crush. Default: 1000."),
    "optimise": (bool, "", "Add the best stopping pattern for this demand and fleet."),
    "title": (str, "TEXT", "The report's heading. Default: the route's name."),
}


def with_options(*groups: _Options, repeatable: tuple[str, ...] = ()) -> Callable[[Any], Any]:
    """Give a command these options, in place of its `**options`. One that is not used is None."""

    def decorate(command: Any) -> Any:
        signature = inspect.signature(command)
        parameters = list(signature.parameters.values())[:-1]
        for name, (kind, placeholder, meaning) in (item for g in groups for item in g.items()):
            many = name in repeatable
            flag = f"--{name.replace('_', '-')}"
            option = typer.Option(
                flag, metavar=placeholder or None, help=meaning + " Repeatable." * many
            )
            annotation: Any = Annotated[(list[kind] if many else kind) | None, option]  # type: ignore[valid-type]
            keyword = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
        command.__signature__ = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate
