"""A mean over independent replications, with its confidence interval."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite, nan, sqrt

import numpy as np

from maxmetro.errors import InputError


@dataclass(frozen=True, repr=False)
class Estimate:
    """`samples` has a value for each replication. The interval is Student's, at 95%.

    One estimate less another pairs their replications, which sharpens it if they share a seed.
    """

    samples: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", tuple(map(float, self.samples)))
        if len(self.samples) < 2:
            raise InputError("A confidence interval needs at least 2 replications.")

    @property
    def mean(self) -> float:
        """The mean of the samples."""
        return sum(self.samples) / len(self.samples)

    @property
    def half_width(self) -> float:
        """Half of the 95% interval. NaN if the mean is not finite, as after a deadlock."""
        from scipy.special import stdtrit

        if not isfinite(self.mean):
            return nan
        count = len(self.samples)
        return float(stdtrit(count - 1, 0.975) * np.std(self.samples, ddof=1) / sqrt(count))

    @property
    def low(self) -> float:
        """The lower end of the 95% interval."""
        return self.mean - self.half_width

    @property
    def high(self) -> float:
        """The upper end of the 95% interval."""
        return self.mean + self.half_width

    def __sub__(self, other: Estimate) -> Estimate:
        if not isinstance(other, Estimate) or len(other.samples) != len(self.samples):
            raise InputError("Only estimates from equally many replications can be paired.")
        return Estimate(tuple(a - b for a, b in zip(self.samples, other.samples, strict=True)))

    def __repr__(self) -> str:
        return f"{self.mean:.2f} ± {self.half_width:.2f}"
