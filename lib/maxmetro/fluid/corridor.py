"""A line whose stations are all alike, and its steady states: Seo et al. 2023, (5) to (7)."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.checks import amounts, check_count, check_number
from maxmetro.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Corridor:
    """One track with evenly spaced stations. Each is followed by one link of `spacing_km`.

    A train dwells for `buffer_h` plus the time that its passengers take to board. It stays
    `gap_km` short of where the train ahead was `lag_h` ago. The methods take numbers or arrays,
    and their `passengers_per_h` is the demand at each station.
    """

    stations: int
    spacing_km: float  # l
    speed_km_h: float  # v_f
    gap_km: float  # δ
    lag_h: float  # τ
    buffer_h: float  # g_b
    boarding_per_h: float  # μ_p

    def __post_init__(self) -> None:
        check_count("stations", self.stations)
        for name in ("spacing_km", "speed_km_h", "gap_km", "lag_h", "boarding_per_h"):
            check_number(name, getattr(self, name))
        check_number("buffer_h", self.buffer_h, may_be_zero=True)
        if self.gap_km > self.spacing_km:
            raise InputError(
                f"gap_km is {self.gap_km:g} and spacing_km only {self.spacing_km:g}. "
                "The model needs room for a train at each of two neighbouring stations."
            )

    @property
    def length_km(self) -> float:
        """L, from the first station to the end of the last link."""
        return self.stations * self.spacing_km

    @property
    def free_slope_km_h(self) -> float:
        """The flow gained for each train a kilometre added in free flow."""
        return self.spacing_km / (self.buffer_h + self.spacing_km / self.speed_km_h)

    @property
    def congested_slope_km_h(self) -> float:
        """The flow lost for each train a kilometre added in congestion: (A.8), without its sign."""
        return self.gap_km / (self.lag_h + self.buffer_h * (1 - self.gap_km / self.spacing_km))

    def load(self, passengers_per_h: ArrayLike) -> Any:
        """ρ = q_p / μ_p, the share of the time for which a platform has passengers boarding."""
        demand_per_h = amounts("passengers_per_h", passengers_per_h)
        if (demand_per_h >= self.boarding_per_h).any():
            raise InputError(
                f"{demand_per_h.max():g} passengers an hour reach a station, and only "
                f"{self.boarding_per_h:g} can board. The doors would never close."
            )
        return demand_per_h / self.boarding_per_h

    def capacity_per_h(self, passengers_per_h: ArrayLike) -> Any:
        """q*, the greatest flow of trains: equation (6)."""
        least_headway_h = self.buffer_h + self.gap_km / self.speed_km_h + self.lag_h
        return (1 - self.load(passengers_per_h)) / least_headway_h

    def stall_per_km(self, passengers_per_h: ArrayLike) -> Any:
        """k_0, the density up to which each dwell is longer than the last, and the flow is 0."""
        return self.load(passengers_per_h) / self.spacing_km

    def critical_per_km(self, passengers_per_h: ArrayLike) -> Any:
        """k*, the density at capacity: equation (7)."""
        rise_per_km = self.capacity_per_h(passengers_per_h) / self.free_slope_km_h
        return self.stall_per_km(passengers_per_h) + rise_per_km

    def jam_per_km(self, passengers_per_h: ArrayLike) -> Any:
        """The density at which the congested branch reaches a flow of 0."""
        return self.stall_per_km(passengers_per_h) + (1 - self.load(passengers_per_h)) / self.gap_km

    def flow_per_h(self, trains_per_km: ArrayLike, passengers_per_h: ArrayLike) -> Any:
        """Trains an hour at a density: Q(k, q_p) of equation (5), or 0 where that is negative."""
        density = amounts("trains_per_km", trains_per_km)
        free = self.free_slope_km_h * (density - self.stall_per_km(passengers_per_h))
        congested = self.congested_slope_km_h * (self.jam_per_km(passengers_per_h) - density)
        return np.maximum(np.minimum(free, congested), 0.0)

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed, validated again."""
        return replace(self, **changes)
