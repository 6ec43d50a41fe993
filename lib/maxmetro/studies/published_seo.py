"""The printed table of Seo, Wada and Fukuda 2023. It serves comparison, and no model reads it."""

import pandas as pd

from maxmetro import bundled
from maxmetro.files.table import read_table

__all__ = ["table_2"]


def table_2() -> pd.DataFrame:
    """Total travel time in train-hours, by model, for each peak supply and peak demand."""
    keys = ["peak_trains_per_h", "peak_passengers_per_h"]
    columns = [*keys, "macro_h", "micro_h"]
    rows = read_table(bundled.DATA / "published" / "seo-2023-table-2.csv", columns)
    records = [[row.value(column) for column in columns] for row in rows]
    return pd.DataFrame(records, columns=columns).set_index(keys)
