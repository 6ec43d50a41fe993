"""A demand that changes with time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import LARGEST, check_kind, check_range
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.terms import SECONDS_PER_HOUR


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Arrivals:
    """`passengers[k, i, j]` come to `stations[i]` for `stations[j]`, evenly through step k."""

    stations: tuple[str, ...]
    passengers: Floats
    start_s: float
    step_s: float

    def __init__(
        self,
        stations: Iterable[str],
        passengers: ArrayLike,
        start_s: float = 0.0,
        step_s: float = 300.0,
    ) -> None:
        check_range("start_s", start_s)
        check_range("step_s", step_s, 1e-3)
        try:
            counts = np.array(passengers, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("passengers must hold numbers.") from None
        if counts.ndim != 3 or not len(counts) or not ((counts >= 0) & (counts <= LARGEST)).all():
            raise InputError(
                f"passengers needs a matrix for each step, of numbers from 0 to {LARGEST:g}."
            )
        names = Demand(stations, counts.max(axis=0)).stations  # checks the trips
        vars(self).update(
            stations=names, passengers=read_only(counts), start_s=start_s, step_s=step_s
        )

    @classmethod
    def steady(cls, demand: Demand, start_s: float, end_s: float) -> Arrivals:
        """One demand, from `start_s` to `end_s`."""
        check_kind("demand", demand, Demand)
        check_range("start_s", start_s)
        check_range("end_s", end_s, start_s + 1e-3)
        counts = demand.passengers_per_h * (end_s - start_s) / SECONDS_PER_HOUR
        return cls(demand.stations, [counts], start_s, end_s - start_s)

    @property
    def total(self) -> float:
        """How many passengers come, over all steps and trips."""
        return float(self.passengers.sum())

    @property
    def edges_s(self) -> Floats:
        """When each step starts, and when the last one ends."""
        return self.start_s + self.step_s * np.arange(len(self.passengers) + 1, dtype=np.float64)

    def scaled(self, level: float) -> Arrivals:
        """A copy with every flow multiplied."""
        check_range("level", level, 1e-9)
        return Arrivals(self.stations, level * self.passengers, self.start_s, self.step_s)

    def __repr__(self) -> str:
        steps = len(self.passengers)
        return f"<Arrivals: {self.total:,.0f} passengers in {steps} steps of {self.step_s:g} s>"
