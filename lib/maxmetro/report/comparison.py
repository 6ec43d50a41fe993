"""The page and the table that compare several reports."""

from collections.abc import Mapping
from math import inf
from typing import Any

import pandas as pd

from maxmetro.files.table import csv_text
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.report.charts import by_case
from maxmetro.report.markup import figure
from maxmetro.report.pages import page_from
from maxmetro.report.style import use_page_style

_COMPARED = {
    "trains": ("trains", "{:.0f}"),
    "headway_s": ("model's headway (s)", "{:.1f}"),
    "frequency_per_h": ("trains an hour", "{:.1f}"),
    "planned_headway_s": ("headway with today's margin (s)", "{:.0f}"),
    "least_capacity_per_h": ("capacity (trains an hour)", "{:.0f}"),
    "least_travel_s": ("mean trip (s)", "{:.0f}"),
    "least_gain_s": ("saved by skip-stop (s)", "{:.0f}"),
    "share_sure_to_lose": ("sure to lose", "{:.0%}"),
    "planned_largest_load": ("fullest train", "{:,.0f}"),
}
_OF_SKIPPING = ("least_gain_s", "share_sure_to_lose")
_BASES = {
    "assumed": "An assumed capacity is a range over plausible values of the unknown times.",
    "measured": "A measured capacity rests on the closest following seen. It may be higher.",
}
Summary = dict[str, Any]


def comparison(
    reports: Mapping[str, tuple[str, Summary]], failures: Mapping[str, str]
) -> tuple[str, str]:
    """HTML and CSV, from each report's file name and summary by label, and why others failed."""
    summaries = {label: summary for label, (_, summary) in reports.items()}
    cases = list(summaries.values())
    skips = any("all_stop_headway_s" in case for case in cases)
    keys = [k for k in _COMPARED if any(k in c for c in cases) and (skips or k not in _OF_SKIPPING)]
    rows = [(label, "", summary) for label, summary in _baselines(summaries).items()]
    rows += [(label, file, summary) for label, (file, summary) in reports.items()]
    use_page_style()
    caption = "The cases, in the model." + " Those that skip stops are green." * skips
    titles = list(dict.fromkeys(str(case["title"]) for case in cases))
    page = page_from(
        "comparison.html",
        title=f"{titles[0]} – options compared" if len(titles) == 1 else "Options compared",
        today=_today(cases),
        chart=figure(by_case(summaries), caption),
        headings=[_COMPARED[key][0] for key in keys],
        rows=[(label, file, [_cell(case, key) for key in keys]) for label, file, case in rows],
        notes=_notes(cases, skips=skips),
        failures=failures,
    )
    frame = pd.DataFrame([{"case": label} | summary for label, summary in summaries.items()])
    return page, csv_text(frame, digits=10)


def _baselines(summaries: Mapping[str, Summary]) -> dict[str, Summary]:
    """All-stop with the fleet and the demand of each case that skips, each once."""
    found: dict[str, Summary] = {}
    for label, case in summaries.items():
        own = {k.removeprefix("all_stop_"): v for k, v in case.items() if k.startswith("all_stop_")}
        if own and (baseline := own | {"trains": case["trains"]}) not in found.values():
            found[label] = baseline
    fleets = [baseline["trains"] for baseline in found.values()]
    is_plain = len(set(fleets)) == len(fleets)
    return {
        f"all-stop baseline, {each['trains']} trains"
        if is_plain
        else f"all-stop baseline of {label}": each
        for label, each in found.items()
    }


def _today(cases: list[Summary]) -> str:
    services = {(case.get("today_trains"), case.get("today_headway_s")) for case in cases}
    trains, headway_s = services.pop()
    if services or trains is None:
        return ""
    return f"Today a train runs every {headway_s:.0f} s, for which the fleet is {trains}."


def _notes(cases: list[Summary], *, skips: bool) -> list[str]:
    bases = {case["capacity_basis"] for case in cases}
    has_demand = any("least_travel_s" in case for case in cases)
    said = {
        "A baseline has the same fleet and demand, with every train stopping everywhere.": skips,
        "No case skips a stop, so each is its own all-stop baseline.": not skips,
        **{sentence: basis in bases for basis, sentence in _BASES.items()},
        "With a demand, a stop takes its technical time and its passengers' time, in place of the "
        "line file's dwell. So the model can be faster than the timetable.": has_demand,
        "Where a trip or a saving has a range, it depends on where spare trains queue.": any(
            round(c.get("least_travel_s", 0)) != round(c.get("greatest_travel_s", 0)) for c in cases
        ),
        "The demand is estimated from counts by station.": any(c.get("estimated") for c in cases),
        "Trips that start or end off the line are left out, so real loads are higher.": any(
            case.get("off_line_per_h") for case in cases
        ),
        "Each case links to its own report, which lists what it assumes and leaves out.": True,
    }
    return [sentence for sentence, applies in said.items() if applies]


def _cell(summary: Summary, key: str) -> str:
    if key not in summary:
        return ""
    ends = (summary[each] for each in (key, key.replace("least_", "greatest_")))
    text = " to ".join(dict.fromkeys(map(_COMPARED[key][1].format, ends))).replace("inf", "–")
    if key != "least_capacity_per_h":
        return text
    if summary[key] < SECONDS_PER_HOUR / summary.get("today_headway_s", inf) + 0.5:
        text = text.replace(f"{summary[key]:.0f}", f"{summary[key]:.1f}", 1)  # not under today's
    return f"{text}, {summary['capacity_basis']}"
