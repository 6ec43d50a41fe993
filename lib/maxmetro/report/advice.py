"""The sections that suggest a change: a better stopping pattern, and where to save time."""

import pandas as pd

from maxmetro import plots
from maxmetro.optimiser import Optimum
from maxmetro.report.gains import Gains
from maxmetro.report.markup import Section, figure, listed, paragraph, table

_GROUPS_SHOWN = 8
_JUDGED = "So each pattern was judged by the least that it saves."


def pattern_in_words(best: Optimum) -> str:
    how = (
        f"All {best.patterns:,} patterns were tried."
        if best.exhaustive
        else f"A search tried {best.evaluated:,} patterns, so a better one may exist."
    )
    gains = Gains(best.indicators)
    why = f"{gains.reason} {_JUDGED} " * bool(gains.reason)
    if not best.skipped:
        beats = "is sure to beat" if why else "beats"
        return f"Don't skip: no pattern {beats} stopping everywhere. {why}{how}"
    against = "All-stop cannot carry this demand."
    if best.indicators.all_stop is not None:
        against = f"That {gains.effect()} over all-stop. {gains.shares()}"
    return (
        f"Let some trains skip {listed(best.skipped, len(best.skipped))}. "
        f"The mean trip then takes {gains.trip_s()}. {against} {why}{how}"
    )


def best_pattern(best: Optimum, present: Gains | None) -> Section:
    now = (
        f"Under this report's pattern the mean trip takes {present.trip_s()}."
        if present and best.skipped
        else ""
    )
    parts = [paragraph(pattern_in_words(best), now)]
    if best.skipped:
        caption = "The best pattern found. A letter names the only services that stop there."
        parts.append(figure(plots.strip_map(best.line), caption))
    return Section("The best stopping pattern", tuple(parts))


def best_seconds(ranked: pd.DataFrame) -> Section:
    """The ranked list, with blocks that tie on one row."""
    rows = []
    for (_, time), tie in ranked.groupby(["rank", "time"], sort=False):
        alone = tie["gain_per_h"].iloc[0] > 0
        where = tie["place"].iloc[0]
        if len(tie) > 1:
            some = "; ".join(tie["place"][:2]) + "; …" * (len(tie) > 2)
            where = f"{'any one' if alone else 'all'} of {len(tie)} blocks: {some}"
        gain_per_h = tie["gain_per_h" if alone else "together_per_h"].iloc[0]
        if gain_per_h > 0:
            rows.append({"off the": time, "in": where, "more trains an hour": gain_per_h})
    rows.sort(key=lambda row: -round(row["more trains an hour"], 9))
    words = "One second saved buys this much frequency, best first. Elsewhere it buys none."
    if not rows:
        words = "Several limits are equally tight here, so no single second raises the frequency."
    shown = [table(pd.DataFrame(rows[:_GROUPS_SHOWN]), 3)] if rows else []
    more = "The table best-seconds.csv has the whole list." * (len(rows) > _GROUPS_SHOWN)
    return Section("Where a second counts most", (paragraph(words, more), *shown))
