"""The steady state of one fleet, with or without a demand, or the reason that there is none."""

from math import floor, inf, log10

from maxmetro.errors import InputError
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.line import Line
from maxmetro.model.terms import DEADLOCK
from maxmetro.passengers.dwell import Loadings
from maxmetro.traffic.split import Split, Splits


class NoSteadyStateError(InputError):
    """The dwells grow without end.

    `trains_needed` is the nearest fleet that would cope, or None if none would. This fleet copes
    with any level below `largest_theta`.
    """

    trains_needed: int | None
    largest_theta: float


def loadings_of(line: Line, demand: Demand | None, options: dict[str, float]) -> Loadings | None:
    settings = DemandOptions.named(options)
    if options and demand is None:
        raise InputError(f"{', '.join(options)} can only be used with a demand.")
    return None if demand is None else Loadings(line, demand, settings)


def steady_split(
    line: Line, trains: int, demand: Demand | None, imbalance: int | None, options: dict[str, float]
) -> tuple[Splits, Split]:
    """The split that is asked for, or else the best. It may deadlock, if there is no demand."""
    loadings = loadings_of(line, demand, options)
    splits = loadings.splits if loadings else Splits(line)
    split = splits.chosen(trains, imbalance)
    if loadings and split.headway_s == inf:
        raise no_steady_state(loadings, split)
    return splits, split


def deadlock(split: Split) -> str:
    name, trains = split.cycle.line.name, sum(split.lags)
    return f"With a fleet of {trains} split in this way, {name} deadlocks: {split.bottleneck}."


def no_steady_state(loadings: Loadings, split: Split) -> NoSteadyStateError:
    loading, trains = loadings(split.lags), sum(split.lags)
    line, theta = loading.line, loading.options.theta
    tried: dict[int, Split] = {}
    for fleet in sorted(range(1, line.blocks), key=lambda fleet: abs(fleet - trains)):
        tried[fleet] = loadings.splits.chosen(fleet)
        if tried[fleet].headway_s < inf:
            break
    needed = fleet if tried[fleet].headway_s < inf else None
    if needed is None:
        limit = min(tried.values(), key=lambda each: abs(each.cycle.laps))
        fleet_advice = f"More trains would not help: no fleet copes with {limit.bottleneck}."
    elif needed > trains:
        fleet_advice = f"More trains would help: {needed} are enough, {needed - trains} more."
    elif needed < trains:
        fleet_advice = f"More trains would not help, but fewer would: {needed} cope."
    else:
        fleet_advice = "Another imbalance would help."
    if split.phase == DEADLOCK:
        error = NoSteadyStateError(f"{deadlock(split)} {fleet_advice}")
        error.trains_needed, error.largest_theta = needed, 0.0
        return error
    largest = loading.largest_theta(split.lags)
    step = 10.0 ** (floor(log10(largest)) - 2)
    error = NoSteadyStateError(
        f"{line.name} has no steady state with a fleet of {trains} at theta = {theta:g}: "
        f"passengers arrive faster than dwells can clear them. {fleet_advice} Less demand would "
        f"help: keep theta below {floor(largest / step + 1e-9) * step:g}."
    )
    error.trains_needed, error.largest_theta = needed, largest
    return error
