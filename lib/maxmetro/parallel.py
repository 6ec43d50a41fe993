"""Sweeps and replications through joblib, with the same numbers for any number of workers.

Nothing here names a backend, so `with joblib.parallel_config(backend="dask")` sends the same calls
to a cluster.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from maxmetro.checks import check_count

_Case = TypeVar("_Case")
_Result = TypeVar("_Result")
Seed = int | np.random.SeedSequence


def sweep(
    function: Callable[[_Case], _Result], cases: Iterable[_Case], workers: int | None = None
) -> list[_Result]:
    """`function(case)` for each case, in order.

    `workers` is a count, or -1 for every core. None leaves it to `joblib.parallel_config`, outside
    which all runs in this process.
    """
    from joblib import Parallel, delayed

    if workers not in (None, -1):
        check_count("workers, unless it is -1 or None,", workers, 1)
    return list(Parallel(n_jobs=workers)(delayed(function)(case) for case in cases))


def replicate(
    function: Callable[[np.random.SeedSequence], _Result],
    replications: int,
    seed: int,
    workers: int | None = None,
) -> list[_Result]:
    """`function(stream)` for independent streams, each a seed for `np.random.default_rng`."""
    return sweep(function, streams(replications, seed), workers)


def streams(replications: int, seed: int) -> list[np.random.SeedSequence]:
    """The i-th depends only on the seed and on i: not on the worker, nor on how many there are."""
    check_count("replications", replications, 1)
    check_count("seed", seed, 0)
    return np.random.SeedSequence(seed).spawn(replications)
