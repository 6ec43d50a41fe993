"""The short sequence of services that comes nearest to a window's trains."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from maxmetro.errors import InputError
from maxmetro.gtfs.patterns import BACK, OUT, Pattern
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.tracks import Service, Track, track_of

_LONGEST_SEQUENCE, _MOST_CANDIDATES = 6, 8
# What a longer sequence must gain, in the share of trains that call at the worst station.
_COST_OF_A_TURN, _COST_OF_A_SERVICE = 0.025, 0.01
# A pattern with less than this share of the trains is a depot run or a special.
_LEAST_SHARE = 0.1

ByWay = Sequence[Sequence[Pattern]]


class Choice(NamedTuple):
    sequence: str
    services: dict[str, Service]
    track: Track


def choose(running: ByWay, all_day: ByWay) -> Choice:
    """From the window's patterns each way. The day's serve where a way back is missing.

    A sequence is judged by the share of trains that call at each platform, against the
    timetable's. Every route keeps a place in it, if the track allows.
    """
    candidates = _candidates(running, all_day)
    first_error = None
    for counts in _best_first(candidates, running):
        try:
            return lettered({candidates[k]: count for k, count in counts.items()})
        except InputError as error:
            first_error = first_error or error
    raise InputError(f"{first_error} Choose a stretch with --between, or another window.")


def lettered(counts: Mapping[Service, int]) -> Choice:
    """The most frequent service is A, and the sequence spreads each as evenly as it can."""
    order = sorted(counts, key=lambda s: (-counts[s], sorted(_routes(s)), -len(s.out.stations)))
    services = dict(zip(ascii_uppercase, order, strict=False))
    turns = [((k + 1) / counts[s], name) for name, s in services.items() for k in range(counts[s])]
    sequence = "".join(name for _, name in sorted(turns))
    return Choice(sequence, services, track_of(services, are_even=sequence == "AB"))


def _routes(service: Service) -> set[str]:
    return {route for each in service.ways for route in each.routes}


def _candidates(running: ByWay, all_day: ByWay) -> list[Service]:
    """Pairs of a way out and a way back between the same termini, the busiest first."""
    usual = [_usual(patterns) for patterns in running]
    termini = [each.ends for each in usual[OUT]] + [each.ends[::-1] for each in usual[BACK]]
    pairs: list[tuple[Pattern, Pattern]] = []
    for start, end in dict.fromkeys(termini):
        outs = _running_between(start, end, usual[OUT], running[OUT], all_day[OUT])
        backs = _running_between(end, start, usual[BACK], running[BACK], all_day[BACK])
        pairs += product(outs or [backs[0].mirrored()], backs or [outs[0].mirrored()])
    ranked = sorted(map(Service._make, pairs), key=lambda s: -sum(p.trains for p in s.ways))
    leading = {route: service for service in ranked[::-1] for route in _routes(service)}.values()
    least = _LEAST_SHARE * sum(each.trains for patterns in running for each in patterns)
    often = [service for service in ranked if sum(p.trains for p in service.ways) >= least]
    return list(dict.fromkeys([*sorted(leading, key=ranked.index), *often]))[:_MOST_CANDIDATES]


def _usual(patterns: Sequence[Pattern]) -> list[Pattern]:
    least = _LEAST_SHARE * sum(each.trains for each in patterns)
    leading = {route: each for each in patterns[::-1] for route in each.routes}.values()
    return [each for each in patterns if each.trains >= least or each in leading]


def _running_between(
    start: Station, end: Station, usual: Sequence[Pattern], *others: Sequence[Pattern]
) -> list[Pattern]:
    if found := [each for each in usual if each.ends == (start, end)]:
        return found
    parts = (each.between(start, end) for patterns in others for each in patterns)
    return [part for part in parts if part][:1]


def _best_first(candidates: list[Service], running: ByWay) -> Iterator[Counter[int]]:
    wanted: Counter[tuple[int, Station]] = Counter()
    for way, patterns in enumerate(running):
        trains = {
            at: sum(each.trains for each in patterns if at in each.stations)
            for at in dict.fromkeys(at for each in patterns for at in each.stations)
        }
        wanted.update({(way, at): count / max(trains.values()) for at, count in trains.items()})
    calls = np.array([[at in s.ways[way].stations for way, at in wanted] for s in candidates])
    shares, routes = np.array([*wanted.values()]), [*map(_routes, candidates)]
    # Of equal choices, take the one whose trains come back the way that they went.
    lopsided = [len(set(s.ways[0].stations) ^ set(s.ways[-1].stations)) for s in candidates]

    def cost(turns: tuple[int, ...]) -> float:
        errors = np.abs(calls[list(turns)].mean(axis=0) - shares)
        return float(
            errors.max()
            + errors.mean() / 2
            + _COST_OF_A_TURN * len(turns)
            + sum(_COST_OF_A_SERVICE + 1e-5 * lopsided[k] for k in set(turns))
            - len(set().union(*(routes[k] for k in turns)))
        )

    lengths, choices = range(1, _LONGEST_SEQUENCE + 1), range(len(candidates))
    every = (turns for n in lengths for turns in combinations_with_replacement(choices, n))
    return map(Counter, sorted(every, key=lambda turns: round(cost(turns), 9)))
