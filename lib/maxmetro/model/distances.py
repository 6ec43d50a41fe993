"""How far apart a line's stations are, along its track."""

from itertools import pairwise
from math import inf

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.model.line import Line


def distances_km(line: Line) -> Floats:
    """[origin, destination] over `line.stations`: the shortest way, changing trains if need be."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    if line.length_m is None:
        raise InputError(
            f"{line.name} has no column length_m, so the length of a trip is not known. "
            "Add that column to the line file, or give no mean trip."
        )
    count = len(line.stations)
    number = {name: place for place, name in enumerate(line.stations)}
    node = [number.get(name, count + block) for block, name in enumerate(line.station)]
    links_km: dict[tuple[int, int], float] = {}
    for uses in line.uses:
        for before, block in pairwise([*np.flatnonzero(uses), 0]):
            link = node[before], node[block]
            links_km[link] = min(links_km.get(link, inf), line.length_m[block] / 1000)
    ends = np.array(list(links_km), np.int32).T
    track = csr_array((list(links_km.values()), tuple(ends)), shape=(count + line.blocks,) * 2)
    return np.asarray(dijkstra(track, indices=range(count))[:, :count])
