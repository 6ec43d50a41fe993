"""The answer in plain words."""

import pandas as pd

from maxmetro.junction.diagram import JunctionDiagram
from maxmetro.passengers import Indicators
from maxmetro.report.markup import duration, listed
from maxmetro.report.operation import Operation

Point = tuple[str, str]
_PHASES = {
    "free flow": "The line is in free flow: more trains would run more often.",
    "capacity": "The line is at capacity: more trains would only queue.",
    "congestion": "The line is in congestion: it would run more often with fewer trains.",
    "branch congestion": "One branch is in congestion: it has too many of the trains.",
}


def about_trains(operation: Operation, why_not: str) -> list[Point]:
    row, fullest, result = operation.row, operation.fullest, operation.result
    fleet = f"With {operation.trains} train{'s' * (operation.trains > 1)}"
    if not operation.runs:
        cause = why_not or f"There are {row['bottleneck']}, so the line ends in a deadlock."
        points = [(f"{fleet} the line cannot run.", cause)]
    else:
        where = " on the trunk" * isinstance(result, JunctionDiagram)
        points = [
            (
                f"{fleet} the headway{where} is {duration(operation.headway_s)},",
                f"or {row['frequency_per_h']:.1f} trains an hour. {_PHASES[row['phase']]}",
            ),
            ("What sets it:", f"{_brief(row['bottleneck'])}."),
        ]
    if isinstance(result, JunctionDiagram):
        points.append(_about_branches(operation, result))
    if fullest["frequency_per_h"]:
        limit = "The bottleneck is" if fullest["phase"] == "capacity" else "The limit there is:"
        points.append(
            (
                f"Trains past {fullest['trains']} are wasted.",
                f"That fleet gives the most, {fullest['frequency_per_h']:.1f} trains an hour. "
                f"{limit} {_brief(fullest['bottleneck'])}.",
            )
        )
    if operation.all_stop is not None and operation.runs:
        before_per_h = operation.all_stop.frequency_per_h(operation.trains)
        added_per_h = round(row["frequency_per_h"] - before_per_h, 1) + 0.0
        text = f"If every train stopped everywhere, there would be {before_per_h:.1f}."
        verb = "adds" if added_per_h >= 0 else "costs"
        points.append((f"Skip-stop {verb} {abs(added_per_h):.1f} trains an hour.", text))
    return points


def about_passengers(result: Indicators) -> list[Point]:
    trip = (
        f"The mean trip takes {result.mean_travel_s / 60:.1f} min:",
        f"{result.mean_waiting_s / 60:.1f} min of waiting, and the rest on board.",
    )
    if not result.line.is_skippable.any():
        return [trip]
    if result.all_stop is None:
        return [trip, ("Everyone gains by skip-stop.", "All-stop could not carry this demand.")]
    verb = "saves" if result.mean_gain_s >= 0 else "costs"
    text = (
        f"{result.share_gaining:.0%} of passengers gain, {result.share_losing:.0%} lose, and "
        f"{result.share_changing:.0%} must change trains."
    )
    gains_s = result.gain_s.where(result.demand.to_frame().reindex_like(result.gain_s) > 0).stack()
    for words, trip_key in (("gains most", gains_s.idxmax()), ("loses most", gains_s.idxmin())):
        if gains_s[trip_key] * (1 if words == "gains most" else -1) >= 0.5:
            text += f" {trip_key[0]} to {trip_key[1]} {words}, {abs(gains_s[trip_key]):.0f} s."
    return [trip, (f"Skip-stop {verb} the mean passenger {abs(result.mean_gain_s):.0f} s.", text)]


def about_loads(platforms: pd.DataFrame, comfort: float, crush: float) -> Point:
    worst = platforms.loc[platforms["largest_load"].idxmax()]
    fullest = f"The fullest train leaves {worst['station']} with {worst['largest_load']:,.0f}."
    for limit, word in ((crush, "crush"), (comfort, "comfort")):
        over = platforms.loc[platforms["largest_load"] > limit, "station"]
        if len(over):
            lead = f"Trains are overfull, past their {word} capacity of {limit:,.0f},"
            return lead, f"on leaving {listed(over)}. {fullest}"
    return "No train is overfull.", f"{fullest} It holds {comfort:,.0f} in comfort."


def _about_branches(operation: Operation, result: JunctionDiagram) -> Point:
    _, first, second = result.junction.part_names
    imbalance = int(operation.row["imbalance"])
    more, fewer = (second, first) if imbalance > 0 else (first, second)
    split = (
        f"{abs(imbalance)} more on {more} than on {fewer}"
        if imbalance
        else "as many on each branch"
    )
    if result.merge == "fifo":
        doubt = (
            "" if operation.row["settled"] else " The run had not settled: this is its late mean."
        )
        return "The first train to arrive merges first.", f"The trains start with {split}.{doubt}"
    best = operation.rows.iloc[operation.trains - 1]
    verdict = "No other split does better."
    if best["frequency_per_h"] > operation.row["frequency_per_h"] * (1 + 1e-6):
        verdict = (
            f"An imbalance of {best['imbalance']} would give {best['frequency_per_h']:.1f} an hour."
        )
    return "The branches merge in turn,", f"with {split}. {verdict}"


def _brief(bottleneck: str) -> str:
    places = bottleneck.split("; ")
    return bottleneck if len(places) < 5 else f"{'; '.join(places[:3])}; and {len(places) - 3} more"
