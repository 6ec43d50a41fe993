"""Where one second saved buys the most frequency."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.recovery.plan import Plan, plan

if TYPE_CHECKING:
    import pandas as pd

_SAME_PER_H = 1e-9


def best_seconds(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    imbalance: int | None = None,
    **options: float,
) -> pd.DataFrame:
    """Every time that limits the frequency, best first. A time that is not listed buys nothing.

    - `time` is "run", "dwell" or "separation". With a demand, a dwell's second comes off its
      technical time, and passengers keep their routes. `saved_s` is 1, or all there is if less.
    - `gain_per_h` is the trains an hour gained by that saving alone. The headway is solved again,
      so a bottleneck that takes over within the second counts.
    - Equal gains share a `rank`, and `tied` is the number of rows that share it.
    - A gain of 0 means that another bottleneck is just as tight, to a fortieth of a second. Those
      rows have `together_per_h`: the gain if the same kind of time is saved in all of them at once.
      Elsewhere it is NaN.
    """
    import pandas as pd

    exact = plan(line, trains, demand, imbalance, options)
    made = exact.with_exact_ties()
    # Solved as the savings are, so that the same cycle gives the same digits.
    usual_per_h = SECONDS_PER_HOUR / made.solve(np.zeros(len(made.block)))[0]

    def gain_per_h(saved_s: Floats) -> float:
        gain = SECONDS_PER_HOUR / made.solve(-saved_s)[0] - usual_per_h
        return gain if gain > _SAME_PER_H else 0.0

    rows = []
    for time, saved_s in _savings_s(exact).items():
        blocks = np.unique(made.block[made.critical & (saved_s > 0)])
        alone_s = [saved_s * (made.block == block) for block in blocks]
        gains = np.array([gain_per_h(each_s) for each_s in alone_s])
        together = gain_per_h(saved_s * np.isin(made.block, blocks[gains == 0]))
        rows += [
            (block + 1, line.place(block), time, each_s.max(), gain, np.nan if gain else together)
            for block, each_s, gain in zip(blocks.tolist(), alone_s, gains, strict=True)
        ]
    columns = ["block", "place", "time", "saved_s", "gain_per_h", "together_per_h"]
    frame = pd.DataFrame(rows, columns=columns).sort_values("gain_per_h", ascending=False)
    # Gains that differ only by rounding are one gain, so that every machine gives the same order.
    tie = frame.groupby((frame["gain_per_h"].diff() < -_SAME_PER_H).cumsum())["gain_per_h"]
    frame = frame.assign(gain_per_h=tie.transform("first"), tied=tie.transform("size"))
    frame["rank"] = frame["gain_per_h"].rank(method="min", ascending=False).astype(int)
    ordered = frame.sort_values(["rank", "block", "time"], ignore_index=True)
    return ordered[["rank", *columns[:-1], "tied", columns[-1]]]


def _savings_s(made: Plan) -> dict[str, Floats]:
    """For each kind of time, what each arc can give up: a second, or all that it has."""
    run_s, dwell_s = np.zeros((2, len(made.block)))
    run_s[made.forward], dwell_s[made.forward] = made.passages.run_s, made.passages.fixed_s
    times_s = {"run": run_s, "dwell": dwell_s, "separation": made.graph.weights * ~made.forward}
    return {time: np.minimum(each_s, 1.0) for time, each_s in times_s.items()}
