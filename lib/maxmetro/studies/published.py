"""The papers' printed tables. They serve calibration and comparison, and no model reads them."""

import pandas as pd

from maxmetro import bundled
from maxmetro.files.table import read_table

__all__ = ["table_4_9"]


def table_4_9() -> pd.DataFrame:
    """Farrando 2023, Table 4.9, in the shape of `gains.gain_table`."""
    columns = [name for m in ("m_E", "m_star", "m_F") for name in (m, f"gain_at_{m}")]
    keys = ["scenario", "fleet"]
    rows = read_table(bundled.DATA / "published" / "thesis-table-4.9.csv", keys + columns)
    records = [
        (int(row.value("scenario")), row.text("fleet"), *map(row.value, columns)) for row in rows
    ]
    return pd.DataFrame(records, columns=keys + columns).set_index(keys)
