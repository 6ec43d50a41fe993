"""The papers' printed tables. They serve calibration and comparison, and no model reads them."""

import numpy as np
import pandas as pd

from maxmetro import bundled
from maxmetro.files.table import read_table

__all__ = ["line_13_figures", "table_4_9", "tables_5"]


def table_4_9() -> pd.DataFrame:
    """Farrando 2023, Table 4.9, in the shape of `gains.gain_table`."""
    columns = [name for m in ("m_E", "m_star", "m_F") for name in (m, f"gain_at_{m}")]
    keys = ["scenario", "fleet"]
    rows = read_table(bundled.DATA / "published" / "thesis-table-4.9.csv", keys + columns)
    records = [
        (int(row.value("scenario")), row.text("fleet"), *map(row.value, columns)) for row in rows
    ]
    return pd.DataFrame(records, columns=keys + columns).set_index(keys)


def tables_5(*, corrected: bool = False) -> pd.DataFrame:
    """Farrando 2023, Tables 5.5 to 5.9, in seconds, by profile, level and fleet.

    Three cells of Table 5.7 are unreadable in our copy, and are NaN. `corrected` replaces the
    misprinted row of Table 5.6 with the values that Table 5.5 implies.
    """
    keys = ["profile", "theta", "trains"]
    columns = [f"table_5_{n}" for n in ("5", "6_all_stop", "6_skip_stop", "7", "8", "9")]
    rows = read_table(bundled.DATA / "published" / "thesis-tables-5.5-to-5.9.csv", keys + columns)
    index = [(r.text("profile"), int(r.value("theta")), int(r.value("trains"))) for r in rows]
    values = [[row.value(column, np.nan) for column in columns] for row in rows]
    printed = pd.DataFrame(values, pd.MultiIndex.from_tuples(index, names=keys), columns)
    if corrected:
        misprinted = [key[:2] == ("short", 1) for key in index]
        implied_s = printed["table_5_6_all_stop"] - printed["table_5_5"]
        printed.loc[misprinted, "table_5_6_skip_stop"] = implied_s.round(2)
    return printed


def line_13_figures() -> dict[str, float]:
    """Farrando 2023, sections 6.2 to 6.4: line 13 with 51 trains."""
    rows = read_table(bundled.DATA / "published" / "thesis-chapter-6.csv", ["quantity", "value"])
    return {row.text("quantity"): row.value("value") for row in rows}
