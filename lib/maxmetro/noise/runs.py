"""Seeded random times, handed to the simulators passage by passage."""

from dataclasses import dataclass
from math import log1p, sqrt
from numbers import Real

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.junction import simulation as at_junction
from maxmetro.junction.placement import placement as junction_placement
from maxmetro.junction.simulation import Merge
from maxmetro.loop import simulation as on_loop
from maxmetro.loop.placement import placement as loop_placement
from maxmetro.model.checks import check_count
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line, check_line
from maxmetro.studies.sweeps import Seed

_LARGEST_CV = 2


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Each run and each dwell is its usual time, times an independent lognormal factor of mean 1.

    A cv is that factor's standard deviation: 0.2 turns 35 s into 35 ± 7 s. Separations are fixed.
    """

    run_cv: float = 0.0
    dwell_cv: float = 0.0

    def __post_init__(self) -> None:
        for name, cv in vars(self).items():
            if (
                isinstance(cv, bool)
                or not isinstance(cv, Real)
                or not 0 <= float(cv) <= _LARGEST_CV
            ):
                raise InputError(
                    f"{name} is a share of the usual time, from 0 to {_LARGEST_CV}, not {cv!r}."
                )


def simulate(
    line: Line | Junction,
    trains: int,
    noise: Noise,
    *,
    seed: Seed = 0,
    departures: int = 400,
    imbalance: int | None = None,
    merge: Merge | None = None,
) -> on_loop.Run | at_junction.Run:
    """One random run. A junction needs an `imbalance`, and `merge` is "alternate" unless given.

    With one seed, a block's k-th passage has the same luck under any fleet, pattern or merge rule.
    The run's `headway_s` or `steady_state` is still that without noise: see `measure`.
    """
    if not isinstance(noise, Noise):
        raise InputError(f"Expected a Noise, such as Noise(dwell_cv=0.2), not {noise!r}.")
    if not isinstance(seed, np.random.SeedSequence):
        check_count("seed", seed, 0)
    check_count("departures", departures)
    if isinstance(line, Junction):
        start = junction_placement(line, trains, imbalance)
        usual_s = at_junction.run_and_dwell_s(line)
        extra_s = _draw(noise, usual_s, departures + trains + 1, seed)
        rule = "alternate" if merge is None else merge
        return at_junction.simulate(
            line, occupied=start, merge=rule, departures=departures, extra_s=extra_s
        )
    check_line(line)
    if imbalance is not None or merge is not None:
        raise InputError(f"{line.name} has no junction, so it takes no imbalance or merge rule.")
    start = loop_placement(line, trains)
    extra_s = _draw(noise, on_loop.run_and_dwell_s(line, start), departures + 1, seed)
    return on_loop.simulate(line, occupied=start, departures=departures, extra_s=extra_s)


def _draw(noise: Noise, usual_s: Floats, rows: int, seed: Seed) -> Floats:
    """Extra seconds with mean 0, as [run or dwell, k, block]."""
    _, period, blocks = usual_s.shape
    extra_s = np.zeros((2, rows, blocks))
    for kind, cv in enumerate((noise.run_cv, noise.dwell_cv)):
        varied = np.flatnonzero(cv * usual_s[kind].any(axis=0))
        # A stream each, so that the dwells' luck depends on neither run_cv nor the run's length.
        rng = np.random.Generator(np.random.PCG64(seed).jumped(kind))
        sigma = sqrt(log1p(cv**2))
        share = np.exp(rng.normal(-(sigma**2) / 2, sigma, (rows, len(varied)))) - 1
        for k in range(period):
            share[k::period] *= usual_s[kind, k, varied]
        extra_s[kind][:, slice(None) if len(varied) == blocks else varied] = share
    return extra_s
