"""The page and the table that compare several reports."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from maxmetro.files.table import csv_text
from maxmetro.report.pages import page_from

_COMPARED = {
    "trains": ("trains", "{:.0f}"),
    "headway_s": ("headway (s)", "{:.1f}"),
    "frequency_per_h": ("trains an hour", "{:.1f}"),
    "phase": ("phase", "{}"),
    "useful_trains": ("useful fleet", "{:.0f}"),
    "least_travel_s": ("mean trip (s)", "{:.0f}"),
    "least_gain_s": ("saved by skip-stop (s)", "{:.0f}"),
    "share_sure_to_lose": ("sure to lose", "{:.0%}"),
    "largest_load": ("fullest train", "{:,.0f}"),
}


def comparison(
    reports: Mapping[str, tuple[str, dict[str, Any]]], failures: Mapping[str, str]
) -> tuple[str, str]:
    """HTML and CSV, from each report's file name and summary by label, and why others failed."""
    summaries = {label: summary for label, (_, summary) in reports.items()}
    keys = [key for key in _COMPARED if any(key in summary for summary in summaries.values())]
    rows = [
        (label, file, [_cell(summary, key) for key in keys])
        for label, (file, summary) in reports.items()
    ]
    headings = [_COMPARED[key][0] for key in keys]
    page = page_from(
        "comparison.html",
        title="Reports compared",
        headings=headings,
        rows=rows,
        has_gains="least_gain_s" in keys,
        failures=failures,
    )
    frame = pd.DataFrame([{"case": label} | summary for label, summary in summaries.items()])
    return page, csv_text(frame, digits=10)


def _cell(summary: dict[str, Any], key: str) -> str:
    if key not in summary:
        return ""
    ends = (summary[each] for each in (key, key.replace("least_", "greatest_")))
    return " to ".join(dict.fromkeys(map(_COMPARED[key][1].format, ends))).replace("inf", "–")
