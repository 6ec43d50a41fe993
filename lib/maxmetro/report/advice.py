"""The sections that suggest a change: a better stopping pattern, and where to save time."""

from dataclasses import replace
from math import inf

import pandas as pd

from maxmetro import plots
from maxmetro.dispatch import diagram_by_fleet
from maxmetro.model.terms import CAPACITY, FREE_FLOW
from maxmetro.optimiser import Optimum
from maxmetro.passengers import Indicators
from maxmetro.passengers.dwell import headway_s
from maxmetro.report.gains import Gains
from maxmetro.report.markup import Section, figure, listed, paragraph, table
from maxmetro.report.places import Places, some

_GROUPS_SHOWN = 8
_JUDGED = "So each pattern was judged by the least that it saves."


def pattern_in_words(best: Optimum) -> str:
    how = (
        f"All {best.patterns:,} patterns were tried."
        if best.exhaustive
        else f"A search tried {best.evaluated:,} patterns, so a better one may exist."
    )
    gains = Gains(best.indicators)
    why = " ".join([gains.reason, _JUDGED] if gains.queued else [gains.reason]) * bool(gains.reason)
    if not best.skipped:
        beats = "is sure to beat" if why and gains.queued else "beats"
        return _joined(f"Don't skip: no pattern {beats} stopping everywhere.", why, how)
    against = "All-stop cannot carry this demand."
    if best.indicators.all_stop is not None:
        against = f"That {gains.effect()} over all-stop. {gains.shares()}"
    skip = f"Let some trains skip {listed(best.skipped, len(best.skipped))}."
    trip = f"The mean trip then takes {gains.trip()}."
    return _joined(skip, trip, against, why, _without_a_queue(best.indicators), how)


def _without_a_queue(result: Indicators) -> str:
    """A pattern can also gain by making spare trains queue where few ride. Show it without them."""
    if result.all_stop is None or result.all_stop.cycle.phase != CAPACITY:
        return ""
    all_stop = diagram_by_fleet(result.all_stop.line, result.demand, None, vars(result.options))
    free = [trains for trains in range(1, result.trains) if all_stop.phase(trains) == FREE_FLOW]
    if not free or headway_s(result.line, result.demand, free[-1], **vars(result.options)) == inf:
        return ""
    fewer = Gains(replace(result, trains=free[-1]))
    return (
        f"A pattern can also gain just by changing where spare trains queue. With a fleet of "
        f"{free[-1]}, all-stop has no queue. This pattern then {fewer.effect()}, and the mean "
        f"trip takes {fewer.trip()}."
    )


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def best_pattern(best: Optimum, present: Gains | None) -> Section:
    now = (
        f"Under this report's pattern the mean trip takes {present.trip()}."
        if present and best.skipped
        else ""
    )
    parts = [paragraph(pattern_in_words(best), now)]
    if best.skipped:
        caption = "The best pattern found. A letter names the only services that stop there."
        parts.append(figure(plots.strip_map(best.line), caption))
    return Section("The best stopping pattern", tuple(parts))


def best_seconds(ranked: pd.DataFrame, places: Places, caveat: str) -> Section:
    """The ranked list, with blocks that tie on one row."""
    rows = []
    for (_, time), tie in ranked.groupby(["rank", "time"], sort=False):
        alone = tie["gain_per_h"].iloc[0] > 0
        names = list(dict.fromkeys(places.names[block - 1] for block in tie["block"]))
        where = some(names, 3)
        if len(names) > 1:
            where = f"{'any one' if alone else 'all'} of {len(names)} places: {where}"
        gain_per_h = tie["gain_per_h" if alone else "together_per_h"].iloc[0]
        if gain_per_h > 0:
            rows.append({"a second off the": time, "at": where, "more trains an hour": gain_per_h})
    rows.sort(key=lambda row: -round(row["more trains an hour"], 9))
    words = "One second saved buys this much frequency, best first. Elsewhere it buys none."
    if not rows:
        words = "Several limits are equally tight here, so no single second raises the frequency."
    shown = [table(pd.DataFrame(rows[:_GROUPS_SHOWN]), 3)] if rows else []
    more = "The table best-seconds.csv has the whole list." * (len(rows) > _GROUPS_SHOWN)
    return Section("Where a second counts most", (paragraph(words, caveat, more), *shown))
