"""Seeded random times, handed to the simulators passage by passage."""

from dataclasses import dataclass
from math import log1p, sqrt

import numpy as np

from maxmetro import traffic
from maxmetro.checks import check_count, check_range
from maxmetro.dispatch import AnyRun, in_own_terms, simulation
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.parallel import Seed
from maxmetro.traffic.run import Merge, Simulation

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
            check_range(name, cv, 0, _LARGEST_CV)


def simulate(
    line: Line | Junction,
    trains: int,
    noise: Noise,
    *,
    seed: Seed = 0,
    departures: int = 400,
    imbalance: int | None = None,
    merge: Merge | None = None,
    demand: Demand | None = None,
    **options: float,
) -> AnyRun:
    """One random run, from the start that `maxmetro.simulate` takes.

    With one seed, a block's k-th passage has the same luck under any fleet, pattern or merge rule.
    The run's `headway_s` or `steady_state` is still that without noise: see `measure`. With a
    demand, the usual dwells are those of its steady state without noise.
    """
    ready, _ = simulation(line, trains, demand, merge, imbalance, options)
    return in_own_terms(line, noisy_run(ready, noise, departures, seed))


def noisy_run(ready: Simulation, noise: Noise, departures: int, seed: Seed) -> traffic.Run:
    if not isinstance(noise, Noise):
        raise InputError(f"Expected a Noise, such as Noise(dwell_cv=0.2), not {noise!r}.")
    if not isinstance(seed, np.random.SeedSequence):
        check_count("seed", seed, 0)
    check_count("departures", departures)
    line = ready.line
    # On a loop the first row of luck goes to the start, as in `loop.simulate`'s arrays.
    unused = int(not line.branches)
    shares = np.zeros((2, ready.rows(departures) + unused, line.blocks))
    has_time = np.ones(line.blocks, bool), line.stopping_s(ready.dwell_s).any(axis=0)
    for kind, cv in enumerate((noise.run_cv, noise.dwell_cv)):
        varied = np.flatnonzero(cv * has_time[kind])
        # A stream each, so that the dwells' luck depends on neither run_cv nor the run's length.
        rng = np.random.Generator(np.random.PCG64(seed).jumped(kind))
        sigma = sqrt(log1p(cv**2))
        drawn = np.exp(rng.normal(-(sigma**2) / 2, sigma, (shares.shape[1], len(varied)))) - 1
        shares[kind][:, slice(None) if len(varied) == line.blocks else varied] = drawn
    return ready.record(departures, added=shares[:, unused:], is_share=True)
