"""Closed forms for the headway with a demand: Farrando 2023, Theorems 5.1 and 5.4."""

from math import inf

import numpy as np

from maxmetro.loop.theory import printed_headway_s, two_service_travel_s
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line
from maxmetro.passengers.dwell import Loading


def theorem_5_4(line: Line, demand: Demand, trains: int, **options: float) -> float:
    """The headway in seconds if all trains stop everywhere, or inf with no steady state.

    This is `loop.theorem_4_6` with dwells that grow with the headway: Farrando 2023, (5.62).
    """
    check_fleet(line, trains)
    (share,) = Loading(line.all_stop(), demand, (trains,), DemandOptions.named(options)).dwell_share
    if share.max() >= 1 or share.sum() >= trains:
        return inf
    fixed_s = line.run_s + line.technical_s
    forward_s = fixed_s.sum() / (trains - share.sum())
    one_block_s = ((fixed_s + line.separation_s) / (1 - share)).max()
    return float(max(forward_s, one_block_s, line.separation_s.sum() / (line.blocks - trains)))


def theorem_5_1(line: Line, demand: Demand, trains: int, **options: float) -> float:
    """The headway in seconds of two alternating services, or inf with no steady state.

    This is `loop.theorem_4_3` with dwells that grow with the headway, and it can fall short
    likewise: Farrando 2023, (5.29) and (5.30). For an odd fleet and no steps back it takes the mean
    of the two laps, where Table 5.3 prints their sum.
    """
    from scipy.optimize import brentq  # slow to import

    check_fleet(line, trains)
    loading = Loading(line, demand, (trains,), DemandOptions.named(options))
    fixed_s = two_service_travel_s(line, trains, line.technical_s)
    share = np.broadcast_to(loading.dwell_share, fixed_s.shape)
    skippable = int(line.is_skippable.sum())

    def allowed_s(headway_s: float) -> float:
        return printed_headway_s(fixed_s + share * headway_s, line.separation_s, trains, skippable)

    steepest = printed_headway_s(share, np.zeros(line.blocks), trains, skippable)
    if steepest >= 1:
        return inf
    beyond_s = 2 * allowed_s(0) / (1 - steepest)
    return float(brentq(lambda headway_s: allowed_s(headway_s) - headway_s, 0, beyond_s))
