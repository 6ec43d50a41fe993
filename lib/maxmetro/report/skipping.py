"""What skip-stop gives, and who waits longer for it."""

from collections import defaultdict
from math import inf

import numpy as np
import pandas as pd

from maxmetro.report.gains import Gains, span
from maxmetro.report.markup import Point, listed
from maxmetro.report.operation import Operation
from maxmetro.report.places import Places, some


def about_skipping(
    operation: Operation, gains: Gains | None, places: Places, *, is_assumed: bool
) -> list[Point]:
    if operation.all_stop is None or not operation.runs:
        return []
    before_per_h = operation.all_stop.frequency_per_h(operation.trains)
    added_per_h = round(operation.row["frequency_per_h"], 1) - round(before_per_h, 1)
    verb = "adds" if added_per_h >= 0 else "costs"
    text = f"If every train stopped everywhere, the model would run {before_per_h:.1f}."
    text += " What a skipped stop saves is assumed, so this is an estimate." * is_assumed
    effect = f"{verb} {abs(added_per_h):.1f} trains an hour"
    points = [(f"Skip-stop {effect if added_per_h else 'hardly changes the frequency'}.", text)]
    if gains is not None and gains.result.all_stop is None:
        points.append(("Everyone gains by skip-stop.", "All-stop could not carry this demand."))
    elif gains is not None:
        changing = f"{gains.result.share_changing:.0%} must change trains."
        text = " ".join([gains.shares(), changing, *gains.records()])
        points.append((f"Skip-stop {gains.effect('the mean passenger ')}.", text))
    if before_per_h:
        points.append(("Who waits longer:", _platforms(operation, places) + _passengers(gains)))
    return points


def _platforms(operation: Operation, places: Places) -> str:
    """Where trains stop less often than they would under all-stop."""
    line = operation.inputs.line
    assert operation.all_stop is not None
    stopping, passing = (line.uses & ~line.skips).mean(axis=0), line.uses.mean(axis=0)
    gap_s = operation.headway_s / stopping
    before_s = operation.all_stop.headway_s(operation.trains) / passing
    worse = np.flatnonzero(line.is_skippable & (gap_s > before_s + 0.5) & (gap_s < inf))
    if not len(worse):
        return "trains stop no less often at the skipped platforms than under all-stop."
    chosen = {line.station[block] for block in worse}
    if len(worse) == sum(name in chosen for name in line.station):
        where = listed((name for name in line.stations if name in chosen), 12)
    else:
        by_way = defaultdict(list)
        for block in worse.tolist():
            station = line.station[block]
            by_way[places.names[block].removeprefix(station)].append(station)
        where = some(listed(stations, 12) + way for way, stations in by_way.items())
    now, before = (span(each[worse].min(), each[worse].max()) for each in (gap_s, before_s))
    return (
        f"those who board at {where}. In the model a train stops there every {now} s, "
        f"in place of every {before} s."
    )


def _passengers(gains: Gains | None) -> str:
    """The origin whose passengers' wait grows most, a change of trains included."""
    if gains is None or (all_stop := gains.result.all_stop) is None:
        return ""
    result = gains.result
    flows = result.demand.to_frame().reindex_like(result.waiting_s).fillna(0)
    flows = flows[flows.sum(axis=1) > 0]
    now_s, before_s = (
        each.range_of(
            lambda r: (r.waiting_s.loc[flows.index] * flows).sum(axis=1) / flows.sum(axis=1)
        )
        for each in (result, all_stop)
    )
    least_s, most_s = (pd.Series(now_s[k] - before_s[1 - k], flows.index) for k in (0, 1))
    if least_s.max() < 0.5:
        return ""
    first, *level = least_s.index[least_s > least_s.max() - 0.5]
    return (
        f" Those who are bound there wait longer too. The mean wait grows most for trips from "
        f"{listed([first, *level], 3)}, by {span(least_s[first], most_s[first])} s."
    )
