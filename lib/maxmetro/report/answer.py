"""The answer in plain words."""

import pandas as pd

from maxmetro.arrays import Floats
from maxmetro.model.terms import SAME_FREQUENCY
from maxmetro.report.gains import Gains, is_wide, span
from maxmetro.report.markup import duration, listed
from maxmetro.report.operation import Operation

Point = tuple[str, str]
_SAME_LOAD = 0.5
_PEAK = "No other fleet would run more often."
_UNPROVEN = "A search found no better split, but could not rule one out."
_PHASES = {
    "free flow": "The line is in free flow: more trains would run more often.",
    "capacity": "The line is at capacity: more trains would only queue.",
    "congestion": "The line is in congestion: it would run more often with fewer trains.",
    "branch congestion": "One branch is in congestion: it has too many of the trains.",
}


def about_trains(operation: Operation, why_not: str) -> list[Point]:
    row, fullest, has_branches = (
        operation.row,
        operation.fullest,
        bool(operation.inputs.line.branches),
    )
    fleet = f"With {operation.trains} train{'s' * (operation.trains > 1)}"
    if not operation.runs:
        cause = why_not or f"The line ends in a deadlock: {row['bottleneck']}."
        points = [(f"{fleet} the line cannot run.", cause)]
    else:
        where = " on the trunk" * has_branches
        is_best = row["frequency_per_h"] >= fullest["frequency_per_h"] * (1 - SAME_FREQUENCY)
        # A diagram can have a peak and no plateau.
        phase = _PEAK if is_best and row["phase"] != "capacity" else _PHASES[row["phase"]]
        points = [
            (
                f"{fleet} the headway{where} is {duration(operation.headway_s)},",
                f"or {row['frequency_per_h']:.1f} trains an hour. {phase}",
            ),
            ("What sets it:", f"{_brief(row['bottleneck'])}."),
        ]
    if has_branches and (operation.runs or "imbalance" in row):
        points.append(_about_branches(operation))
    if fullest["frequency_per_h"]:
        doubt = " Its run had not settled." * (not fullest.get("settled", True))
        limit = "The bottleneck is" if fullest["phase"] == "capacity" else "The limit there is:"
        points.append(
            (
                f"Trains past {fullest['trains']} are wasted.",
                f"That fleet gives the most, {fullest['frequency_per_h']:.1f} trains an hour. "
                f"{limit} {_brief(fullest['bottleneck'])}.{doubt}",
            )
        )
    if operation.all_stop is not None and operation.runs:
        before_per_h = operation.all_stop.frequency_per_h(operation.trains)
        added_per_h = round(row["frequency_per_h"] - before_per_h, 1) + 0.0
        text = f"If every train stopped everywhere, there would be {before_per_h:.1f}."
        verb = "adds" if added_per_h >= 0 else "costs"
        points.append((f"Skip-stop {verb} {abs(added_per_h):.1f} trains an hour.", text))
    return points


def about_passengers(gains: Gains, operation: Operation) -> list[Point]:
    result = gains.result
    trip_s = result.travel_range_s
    least_s, most_s = map(float, result.range_of(lambda each: each.mean_waiting_s))
    if not is_wide(trip_s):
        trip_s = (result.mean_travel_s,) * 2
    points = [
        (
            f"The mean trip takes {span(trip_s[0] / 60, trip_s[1] / 60, 1)} min:",
            f"{span(least_s / 60, most_s / 60, 1)} min of waiting, and the rest on board.",
        )
    ]
    if result.all_stop is None and result.line.is_skippable.any():
        points.append(("Everyone gains by skip-stop.", "All-stop could not carry this demand."))
    elif result.line.is_skippable.any():
        changing = f"{result.share_changing:.0%} must change trains."
        text = " ".join([gains.shares(), changing, *gains.records()])
        points.append((f"Skip-stop {gains.effect('the mean passenger ')}.", text))
    if gains.reason:
        fewer = operation.first_queue
        remedy = f" With fewer than {fewer} trains none is spare." * (1 < fewer <= result.trains)
        points.append(("Why this is uncertain:", gains.reason + remedy))
    return points


def about_loads(
    stations: pd.Series, loads: tuple[Floats, Floats], comfort: float, crush: float
) -> Point:
    """`loads` has the fullest train's least and greatest load, by platform."""
    least, most = loads
    at = listed(stations[most > most.max() - _SAME_LOAD], 3, "or")
    count = " to ".join(dict.fromkeys(f"{each.max():,.0f}" for each in loads))
    fullest = f"The fullest train leaves {at} with {count}."
    for limit, word in ((crush, "crush"), (comfort, "comfort")):
        if (most > limit).any():
            verb = "are" if least.max() > limit else "can be"
            lead = f"Trains {verb} overfull, past their {word} capacity of {limit:,.0f},"
            return lead, f"on leaving {listed(stations[most > limit])}. {fullest}"
    return "No train is overfull.", f"{fullest} It holds {comfort:,.0f} in comfort."


def _about_branches(operation: Operation) -> Point:
    line, row = operation.inputs.line, operation.row
    counts = [
        f"{row[f'trains_on_{each.name}']} on {line.branch_name(each)}" for each in line.branches
    ]
    split = f"{listed(counts, 8)} at the moment when a sequence starts, and the rest on the trunk"
    if "imbalance" in row:
        more, fewer = map(line.branch_name, line.branches[:: -1 if row["imbalance"] > 0 else 1])
        uneven = f"{abs(row['imbalance'])} more on {more} than on {fewer}"
        split = uneven if row["imbalance"] else "as many on each branch"
    if operation.merge == "fifo":
        doubt = " The run had not settled: this is its late mean." * (not row.get("settled", True))
        return "The first train to arrive merges first.", f"The trains start with {split}.{doubt}"
    best = operation.rows.iloc[operation.trains - 1]
    verdict = "No other split does better." if best["proven"] else _UNPROVEN
    if len(level := operation.best_imbalances) > 1 and operation.runs:
        verdict += f" Imbalances of {listed(map(str, level), 6)} do equally well."
    if best["frequency_per_h"] > row["frequency_per_h"] * (1 + SAME_FREQUENCY):
        verdict = (
            f"An imbalance of {best['imbalance']} would give {best['frequency_per_h']:.1f} an hour."
        )
    order = "in turn" if "imbalance" in row else f"in the order {line.sequence}"
    return f"The branches merge {order},", f"with {split}. {verdict}"


def _brief(bottleneck: str) -> str:
    places = bottleneck.split("; ")
    return bottleneck if len(places) < 5 else f"{'; '.join(places[:3])}; and {len(places) - 3} more"
