"""What one fleet does, in plain words."""

from collections.abc import Container

import numpy as np

from maxmetro.model.terms import FREE_FLOW, SAME_FREQUENCY
from maxmetro.report.capacity import Capacity
from maxmetro.report.gains import Gains, is_wide, span
from maxmetro.report.markup import Point, duration, fleet, listed
from maxmetro.report.operation import Operation
from maxmetro.report.places import Places, some

_SAME_LOAD = 0.5
_PEAK = "No other fleet would run more often."
_UNPROVEN = "A search found no better split, but could not rule one out."
_PHASES = {
    "free flow": "The line is in free flow: more trains would run more often.",
    "capacity": "The line is at capacity: more trains would only queue.",
    "congestion": "The line is in congestion: it would run more often with fewer trains.",
    "branch congestion": "One branch is in congestion: it has too many of the trains.",
}
_ESTIMATED = (
    "Its trips were not counted. They come from a model that is balanced to each station's entries "
    "and exits, so the loads and trip times are estimates too."
)
_OFF_LINE = "Trips that start or end off the line are left out, and would add to these loads."
_NO_CLAIM = "So this report cannot say whether trains have room."
_UNEVEN = 1.15  # the fullest train over the mean one


def about_trains(operation: Operation, capacity: Capacity, why_not: str) -> list[Point]:
    row, fullest, places = operation.row, operation.fullest, capacity.places
    has_branches, cause = bool(operation.inputs.line.branches), row["bottleneck"]
    lead = f"With {fleet(operation.trains)}"
    if not operation.runs:
        why = why_not or f"The line ends in a deadlock: {cause}."
        points = [(f"{lead} the line cannot run.", places.reworded(why))]
    else:
        where = " on the trunk" * has_branches
        is_best = row["frequency_per_h"] >= fullest["frequency_per_h"] * (1 - SAME_FREQUENCY)
        # A diagram can have a peak and no plateau.
        phase = _PEAK if is_best and row["phase"] != "capacity" else _PHASES[row["phase"]]
        is_sure = row["phase"] == FREE_FLOW and operation.trains < capacity.useful_trains[0]
        if capacity.sources.leave_doubt and not is_sure:
            phase = f"On the assumed times, {phase[0].lower()}{phase[1:]}"
        text = f"or {row['frequency_per_h']:.1f} trains an hour. {phase}"
        if not (capacity.sources.leave_doubt and (places.blocks_in(cause) or has_branches)):
            text += f" What sets it: {places.reworded(cause)}."
        lead += f" the headway{where} is {duration(operation.headway_s)} in the model,"
        points = [(lead, text)]
    # Where a timetable runs the branches, their split is no news unless it is in doubt.
    is_news = not (operation.inputs.line.today and row.get("proven"))
    if has_branches and ("imbalance" in row or (operation.runs and is_news)):
        points.append(_about_branches(operation, places))
    return points


def about_passengers(gains: Gains, operation: Operation) -> list[Point]:
    result = gains.result
    trip_s = result.travel_range_s
    least_s, most_s = map(float, result.range_of(lambda each: each.mean_waiting_s))
    if not is_wide(trip_s):
        trip_s = (result.mean_travel_s,) * 2
    points = [("The demand is estimated.", _ESTIMATED)] * result.demand.estimated
    points.append(
        (
            f"The mean trip takes {span(trip_s[0] / 60, trip_s[1] / 60, 1)} min",
            f"in the model, of which {span(least_s / 60, most_s / 60, 1)} min is waiting.",
        )
    )
    if gains.reason:
        fewer = operation.first_queue
        remedy = f" With fewer than {fewer} trains none is spare." * (1 < fewer <= result.trains)
        points.append(("Why this is uncertain:", gains.reason + remedy))
    return points


def about_loads(gains: Gains, places: Places, stretch: float, given: Container[str]) -> Point:
    """At the model's headway times `stretch`. `given` names the parameters that were set."""
    result = gains.result
    least, most = (
        stretch * each for each in result.range_of(lambda r: r.platforms["largest_load"])
    )
    names = np.array(places.names)[result.line.is_platform]
    count = " to ".join(dict.fromkeys(f"{each.max():,.0f}" for each in (least, most)))
    kept = ", with today's margin kept," * (stretch > 1.001)
    at = some(names[most > most.max() - _SAME_LOAD], 3)
    fullest = f"The fullest train{kept} carries {count} on leaving {at}."
    mean = stretch * result.platforms["mean_load"].iloc[int(most.argmax())]
    if most.max() > _UNEVEN * mean:
        fullest += f" The model loads its trains unevenly, and the mean there is {mean:,.0f}."
    left_out = f" {_OFF_LINE}" * bool(result.demand.off_line_per_h)
    assumed = {
        word: "assumed " * (f"{word}_capacity" not in given) for word in ("comfort", "crush")
    }
    for limit, word in ((result.crush_capacity, "crush"), (result.comfort_capacity, "comfort")):
        if over := int((most > limit).sum()):
            verb = "are" if least.max() > limit else "can be"
            past = f"past their {assumed[word]}{word} capacity of {limit:,.0f}"
            lead = f"Trains {verb} overfull, {past},"
            return lead, f"on leaving {over} of the {len(most)} platforms. {fullest}{left_out}"
    if left_out:
        return (
            "The loads are incomplete.",
            f"{fullest}{left_out} {_NO_CLAIM}",
        )
    lead = "No train is overfull" + " on this estimate" * result.demand.estimated
    return (
        f"{lead}.",
        f"{fullest} Its {assumed['comfort']}comfort load is {result.comfort_capacity:,.0f}.",
    )


def _about_branches(operation: Operation, places: Places) -> Point:
    line, row = operation.inputs.line, operation.row
    counts = [
        f"{row[f'trains_on_{each.name}']} on {places.branch(each)}"
        for each in line.branches
        if row[f"trains_on_{each.name}"] and line.is_platform[each.blocks].any()
    ]
    split = "all trains on the trunk"
    if counts:
        split = f"{listed(counts, 8)} as a sequence starts, and the rest on the trunk"
    if "imbalance" in row:
        more, fewer = map(places.branch, line.branches[:: -1 if row["imbalance"] > 0 else 1])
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
