"""The whole line as one reservoir, drained by its diagram: Seo et al. 2023, (9) to (13)."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import check_number
from maxmetro.fluid.corridor import Corridor
from maxmetro.fluid.profile import Profile

_LONGEST_STEP_H = 10 / 3600
_STEPS_TO_RESPOND = 100


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Cumulative counts at each of `time_h`: A, D, A_p and D_p. Passengers are for one station."""

    time_h: Floats
    trains_in: Floats
    trains_out: Floats
    passengers_in: Floats
    passengers_out: Floats

    @property
    def travel_h(self) -> Floats:
        """T(t), for a train that enters at each time. NaN if it is not out by the end."""
        out_h = np.interp(self.trains_in, self.trains_out, self.time_h, right=np.nan)
        return np.asarray(out_h - self.time_h)

    @property
    def total_travel_h(self) -> float:
        """The hours spent on the line by the trains that are out by the end."""
        finishing = np.minimum(self.trains_in, self.trains_out[-1])
        return float(np.trapezoid(finishing - self.trains_out, self.time_h))

    def __repr__(self) -> str:
        counted = f"{self.trains_in[-1]:.1f} trains in, {self.trains_out[-1]:.1f} out"
        return f"<Counts over {self.time_h[-1]:g} h: {counted}>"


def exit_flow(
    corridor: Corridor,
    trains: Profile,
    passengers: Profile,
    hours: float,
    *,
    trains_at_start: float = 0.0,
) -> Counts:
    """Count the trains and passengers in and out over `hours`, with the line as one reservoir.

    Trains leave at the flow that the corridor's diagram gives for their density and the demand:
    dD/dt = Q((A − D) / L, a_p). Those on the line at the start count as entering then.
    """
    check_number("hours", hours)
    check_number("trains_at_start", trains_at_start, may_be_zero=True)
    corridor.load(passengers.rates_per_h)  # a peak between two steps must be refused too
    response_h = corridor.length_km / max(corridor.free_slope_km_h, corridor.congested_slope_km_h)
    steps = ceil(hours / min(_LONGEST_STEP_H, response_h / _STEPS_TO_RESPOND))
    time_h = np.linspace(0, hours, steps + 1)
    trains_in, passengers_in = trains_at_start + trains.total(time_h), passengers.total(time_h)
    trains_out = _drain(corridor, trains_in, passengers.per_h(time_h), hours / steps)
    # Passengers leave with the train that entered when they did.
    passengers_out = np.interp(trains_out, trains_in, passengers_in)
    return Counts(*map(read_only, (time_h, trains_in, trains_out, passengers_in, passengers_out)))


def _drain(corridor: Corridor, trains_in: Floats, demand_per_h: Floats, step_h: float) -> Floats:
    """Heun's method. The diagram's corners would cost a higher order its advantage."""
    # Calling `flow_per_h` at each step would spend nearly all the time on checking its inputs.
    entered_per_km = trains_in / corridor.length_km
    over_stall = (entered_per_km - corridor.stall_per_km(demand_per_h)).tolist()
    under_jam = (corridor.jam_per_km(demand_per_h) - entered_per_km).tolist()
    rise, fall = corridor.free_slope_km_h, corridor.congested_slope_km_h
    length_km = corridor.length_km

    def flow_per_h(step: int, out: float) -> float:
        free = rise * (over_stall[step] - out / length_km)
        congested = fall * (under_jam[step] + out / length_km)
        return float(max(0.0, min(free, congested)))

    out = [0.0]
    for step in range(len(trains_in) - 1):
        first = flow_per_h(step, out[-1])
        second = flow_per_h(step + 1, out[-1] + step_h * first)
        out.append(out[-1] + step_h * (first + second) / 2)
    return np.array(out)
