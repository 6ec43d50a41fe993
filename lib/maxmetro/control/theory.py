"""What needs no simulation: Schanzenbächer et al. 2018, Theorems 1 and 2, and regular service."""

from math import inf

import numpy as np

from maxmetro.control.laws import RUN_CONTROL, Law, bends_s, check_law, implicit_headway_s, pieces
from maxmetro.errors import InputError
from maxmetro.loop.theory import theorem_4_6
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line


def linear_line(law: Law) -> Line:
    """The line with fixed times that run control imitates: nominal runs and least dwells, (17)."""
    _check_run_control(law)
    dwell_s = law.line.technical_s + law.x * law.shortest_headway_s
    return law.line.replace(run_s=law.line.run_s + law.margin_s, dwell_s=dwell_s)


def linear_up_to_s(law: Law) -> float:
    """The headway up to which no margin runs out and no dwell is cut short, at any platform.

    If no first headway exceeds it, the line runs as `linear_line` for ever. Theorem 1 as printed
    bounds each block by its own limit. That is too weak, since a gap travels from block to block.
    """
    _check_run_control(law)
    busy = law.x > 0
    covered_s = np.minimum(law.longest_dwell_s, law.margin_s + law.x * law.shortest_headway_s)
    return float((covered_s[busy] / law.x[busy]).min(initial=inf))


def theorem_2(law: Law, trains: int) -> float:
    """The headway in seconds under run control, if it is linear: see `linear_up_to_s`."""
    return theorem_4_6(linear_line(law), trains)


def regular_headway_s(law: Law, trains: int) -> float:
    """The least headway at which evenly spaced trains can obey a law, or inf if there is none.

    It says nothing of stability: without control, the least delay ends such a service.
    """
    check_law(law)
    check_fleet(law.line, trains)
    separation_s = law.line.separation_s
    least_s = max(
        separation_s.sum() / (law.line.blocks - trains),
        *map(implicit_headway_s, pieces(law), separation_s),
    )
    # The lap less m headways is a broken line too. Find where it first comes down to 0.
    at_s = bends_s(law)
    at_s = np.append(least_s, at_s[at_s > least_s])
    at_s = np.append(at_s, 2 * at_s[-1])
    over_s = law.travel_s(at_s[:, None]).sum(axis=1) - trains * at_s
    if over_s[0] <= 0:
        return float(least_s)
    end = int((over_s <= 0).argmax()) or len(at_s) - 1
    fall = (over_s[end - 1] - over_s[end]) / (at_s[end] - at_s[end - 1])
    if over_s[end] > 0 and fall < 1e-12:
        return inf
    return float(at_s[end - 1] + over_s[end - 1] / fall)


def _check_run_control(law: Law) -> None:
    check_law(law)
    if law.name != RUN_CONTROL:
        raise InputError(f"Theorems 1 and 2 are about run_control, and this law has {law.name}.")
