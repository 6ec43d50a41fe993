"""A flow of trains or passengers that changes over the day."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import amounts
from maxmetro.errors import InputError


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """A rate that runs straight from one given point to the next, and stays at the last."""

    times_h: Floats
    rates_per_h: Floats

    def __init__(self, times_h: ArrayLike, rates_per_h: ArrayLike) -> None:
        times, rates = amounts("times_h", times_h), amounts("rates_per_h", rates_per_h)
        if times.ndim != 1 or times.shape != rates.shape or not times.size:
            raise InputError("times_h and rates_per_h must be lists of one length, and not empty.")
        if times[0] != 0 or (np.diff(times) <= 0).any():
            raise InputError(f"times_h must start at 0 and rise, and is {times.tolist()}.")
        vars(self).update(times_h=read_only(times), rates_per_h=read_only(rates))

    @classmethod
    def rush(cls, base_per_h: float, peak_per_h: float, peak_h: float = 2.0) -> Self:
        """Up to a peak at `peak_h`, and down again as fast: Seo et al. 2023, appendix C."""
        return cls([0, peak_h, 2 * peak_h], [base_per_h, peak_per_h, base_per_h])

    def per_h(self, time_h: ArrayLike) -> Any:
        """The rate at these times."""
        return np.interp(amounts("time_h", time_h), self.times_h, self.rates_per_h)

    def total(self, time_h: ArrayLike) -> Any:
        """How many have come since time 0."""
        time = amounts("time_h", time_h)
        piece = np.searchsorted(self.times_h, time, side="right") - 1
        mean_per_h = (self.rates_per_h[piece] + self.per_h(time)) / 2
        return self._totals()[piece] + mean_per_h * (time - self.times_h[piece])

    def time_h(self, total: ArrayLike) -> Any:
        """When the count reaches `total`. It is the inverse of `total`."""
        if not self.rates_per_h.all():
            raise InputError("The rate must stay above 0, or a count has no one time.")
        count, totals = amounts("total", total), self._totals()
        piece = np.searchsorted(totals, count, side="right") - 1
        slope = np.append(np.diff(self.rates_per_h) / np.diff(self.times_h), 0.0)[piece]
        rate, more = self.rates_per_h[piece], count - totals[piece]
        # This form of the quadratic's root also holds where the rate is level.
        return self.times_h[piece] + 2 * more / (rate + np.sqrt(rate**2 + 2 * slope * more))

    def _totals(self) -> Floats:
        means_per_h = (self.rates_per_h[:-1] + self.rates_per_h[1:]) / 2
        return np.append(0.0, np.cumsum(means_per_h * np.diff(self.times_h)))
