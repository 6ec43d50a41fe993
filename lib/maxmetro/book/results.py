"""The results table: what the papers print, beside what the chapters compute."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from maxmetro import bundled
from maxmetro.files.table import csv_text, read_table

COLUMNS = ("source", "item", "chapter", "quantity", "published", "ours", "error", "status", "note")
NUMBERS = ("published", "ours", "error")
STATUSES = ("exact", "fitted", "predicted", "qualitative", "corrected", "differs")
_LEAST_FAVOURABLE_FIRST = ("differs", "corrected", "fitted", "qualitative", "predicted", "exact")
STORED = bundled.FIGURES / "results.csv"


def read_results(path: str | PathLike[str] = "") -> pd.DataFrame:
    """A results table: by default the one stored with the book."""
    rows = read_table(Path(path) if path else STORED, COLUMNS, may_be_empty=True)
    records = [
        [row.value(name, np.nan) if name in NUMBERS else row.text(name) for name in COLUMNS]
        for row in rows
    ]
    return pd.DataFrame(records, columns=COLUMNS)


def status_by_result(results: pd.DataFrame) -> pd.Series:
    """One status for each table, figure or theorem: the least favourable that its rows have."""
    rank = results["status"].map(_LEAST_FAVOURABLE_FIRST.index)
    worst = rank.groupby([results["source"], results["item"]]).min()
    return worst.map(_LEAST_FAVOURABLE_FIRST.__getitem__).rename("status")


def as_text(results: pd.DataFrame) -> str:
    return csv_text(results, digits=5)


def updated(path: Path, fresh: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The table at `path`, if there is one, with the rows of some chapters replaced."""
    old = read_results(path).to_dict("records") if path.exists() else []
    rows = [row for row in old if row["chapter"] not in fresh]
    rows += [row for results in fresh.values() for row in results.to_dict("records")]
    return pd.DataFrame(sorted(rows, key=lambda row: row["chapter"]), columns=COLUMNS)
