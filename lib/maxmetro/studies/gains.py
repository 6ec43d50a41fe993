"""What skip-stop gains over all-stop, at the fleet sizes of Farrando 2023, Table 4.9."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from maxmetro.model.line import Line
from maxmetro.traffic.diagram import diagram
from maxmetro.traffic.envelope import Envelope

__all__ = ["gain_table", "peak_gain_fleet"]


def peak_gain_fleet(skip_stop: Envelope, all_stop: Envelope) -> float:
    """m_*, the fleet at which skip-stop adds the most frequency (Proposition 4.12).

    Both curves are piecewise linear, so their difference peaks at a corner of one of them.
    """
    corners = np.sort([*skip_stop.corners, *all_stop.corners, skip_stop.capacity_onset])
    gain_per_h = skip_stop.frequency_per_h(corners) - all_stop.frequency_per_h(corners)
    return float(corners[gain_per_h.round(9).argmax()])


def gain_table(scenarios: Mapping[int, Line]) -> pd.DataFrame:
    """m_E, m_* and m_F, and the gain in trains an hour at each, by scenario and parity."""
    rows: dict[tuple[int, str], dict[str, float]] = {}
    for scenario, line in scenarios.items():
        all_stop, skip_stop = diagram(line.all_stop()).even, diagram(line)
        for fleet, curve in (("even", skip_stop.even), ("odd", skip_stop.odd)):
            marks = {
                "m_E": curve.interaction_onset,
                "m_star": peak_gain_fleet(curve, all_stop),
                "m_F": curve.capacity_onset,
            }
            row = rows[scenario, fleet] = {}
            for name, trains in marks.items():
                gain_per_h = curve.frequency_per_h(trains) - all_stop.frequency_per_h(trains)
                row |= {name: trains, f"gain_at_{name}": gain_per_h}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["scenario", "fleet"])
