"""From a day's trains to the services of one window, with a note of all that is left out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from statistics import median

from maxmetro.errors import InputError
from maxmetro.gtfs import today
from maxmetro.gtfs.patterns import BACK, OUT, Pattern, directions, patterns_of
from maxmetro.gtfs.services import Choice, choose, lettered
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.stretch import within_stretch
from maxmetro.gtfs.tracks import Service, Track
from maxmetro.gtfs.trains import Leg, Stations, is_ring
from maxmetro.gtfs.window import Window, window_for

_MOST_NAMES = 8


@dataclass(frozen=True)
class Plan:
    """`legs` has the whole day's trains on this track, each way."""

    window: Window
    sequence: str
    services: dict[str, Service]
    track: Track
    legs: tuple[list[Leg], ...]
    notes: tuple[str, ...]

    @property
    def headway_s(self) -> float:
        """The mean gap on the trunk, at the median station of its busier direction."""
        return float(round(min(map(median, self._headways_s)), 1))

    @property
    def closest_s(self) -> float:
        """The mean gap at the trunk's busiest platform."""
        return min(map(min, self._headways_s))

    @cached_property
    def _headways_s(self) -> list[list[float]]:
        calls = [
            set.intersection(*({*each.ways[way].stations} for each in self.services.values()))
            for way in range(len(self.legs))
        ]
        return [
            today.headways_s(legs, stations, self.window) or [inf]
            for legs, stations in zip(self.legs, calls, strict=True)
        ]

    def fleet(self, turn_back_s: float) -> today.Fleet:
        return today.fleet([leg for legs in self.legs for leg in legs], self.window, turn_back_s)


def plan_of(legs: Sequence[Leg], window: Window | None, between: Sequence[str] | None) -> Plan:
    """The services of a window, or with None of the peak hour, and optionally of one stretch."""
    if between is not None:
        legs = within_stretch(legs, between)
    window = window_for(legs, window)
    patterns = patterns_of(legs, window)
    lead = patterns[0]
    ways = directions((each.stations for each in patterns), {lead.stations: OUT})
    apart = [each for each in patterns if each.stations not in ways]
    joined = {route for each in patterns if each.stations in ways for route in each.routes}
    if strangers := sorted({route for each in apart for route in each.routes} - joined):
        raise InputError(
            f"routes {min(lead.routes)} and {strangers[0]} share no track within {window}. "
            "Import each by itself."
        )
    ways = directions((leg.stations for leg in legs), ways)
    by_way = [[leg for leg in legs if ways.get(leg.stations) == way] for way in (OUT, BACK)]
    if is_ring(lead.stations):
        by_way, choice = by_way[:1], lettered({Service(lead, None): 1})
    else:
        by_way = [_to_common_ends(by_way[way], by_way[1 - way]) for way in (OUT, BACK)]
        choice = choose(*([patterns_of(each, w) for each in by_way] for w in (window, None)))
    modelled = {piece.station for piece in choice.track.users}
    by_way = [[leg for leg in each if len(modelled & {*leg.stations}) > 1] for each in by_way]
    elsewhere = modelled.union(*(each.stations for each in apart))
    notes = (
        *_shape_notes(choice, by_way, window),
        *_section_notes(apart),
        *_left_out_notes(choice, by_way, window),
        *_unserved_notes(legs, window, elsewhere),
    )
    return Plan(window, *choice, tuple(by_way), notes)


def listed(stations: Iterable[Station]) -> str:
    names = list(dict.fromkeys(at.name for at in stations))
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[: _MOST_NAMES - 1])} and {len(names) - _MOST_NAMES + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _to_common_ends(legs: list[Leg], opposite: list[Leg]) -> list[Leg]:
    """Without the calls at either end that no train makes the other way, as on a turning loop."""
    both = {at for stations in {leg.stations for leg in opposite} for at in stations}
    return [leg.among(both) or leg for leg in legs]


def _ends(stations: Stations) -> str:
    return f"between {stations[0].name} and {stations[-1].name}"


def _shape_notes(choice: Choice, by_way: Sequence[Sequence[Leg]], window: Window) -> Iterable[str]:
    if len(by_way) == 1:
        yield "It is a ring, so one direction is modelled."
    elif not all(by_way):
        yield "The feed has one direction only, so the way back mirrors the way out."
    elif not all(any(map(window.share, legs)) for legs in by_way):
        yield f"Within {window} trains run one way only. The way back is that of other hours."
    if choice.track.is_junction:
        fork = next(iter(choice.track.users)).station
        yield f"It branches at {fork.name}, and trains take the branches in turn."
    elif len(choice.services) > 1:
        described = []
        for letter, service in choice.services.items():
            platforms = sum(piece.kind == "platform" for piece in choice.track.laps[letter])
            skipped = platforms - sum(len(each.stations) for each in service.ways)
            skips = f", and runs through {skipped} of its {platforms} platforms" * bool(skipped)
            described.append(f"{letter} runs {_ends(service.out.stations)}{skips}.")
        yield (
            f"The nearest short sequence to the timetable is {choice.sequence}. "
            + " ".join(described)
        )


def _section_notes(apart: Sequence[Pattern]) -> Iterable[str]:
    while apart:
        lead, section = apart[0], directions((p.stations for p in apart), {apart[0].stations: OUT})
        yield (
            f"Left out: the section {_ends(lead.stations)} ({len(set().union(*section))} "
            "stations), whose trains share no track with the rest."
        )
        apart = [each for each in apart if each.stations not in section]


def _left_out_notes(
    choice: Choice, by_way: Sequence[Sequence[Leg]], window: Window
) -> Iterable[str]:
    kept = {each.stations for service in choice.services.values() for each in service.ways}
    patterns = patterns_of((leg for legs in by_way for leg in legs), window)
    if others := [each for each in patterns if each.stations not in kept]:
        share = sum(each.trains for each in others) / sum(each.trains for each in patterns)
        most = max(others, key=lambda each: each.trains).stations
        yield (
            f"Left out: the other termini or stops of {max(share, 0.01):.0%} of the trips, such as "
            f"{most[0].name} to {most[-1].name} with {len(most)} stops. Those trains still count "
            "in today's fleet and headway."
        )
    if passed := sum(today.overtaken(legs, window) for legs in by_way):
        yield (
            f"Left out: overtaking. The timetable has {passed} of these trains passed by another, "
            "and the model has one track each way, on which a fast train waits behind a slow one."
        )


def _unserved_notes(legs: Sequence[Leg], window: Window, known: set[Station]) -> Iterable[str]:
    within = [at for leg in legs if window.share(leg) for at in leg.stations if at not in known]
    if within:
        yield f"Left out: {listed(within)}, where trains call seldom or in one direction only."
    known = known.union(within)
    if later := [at for leg in legs for at in leg.stations if at not in known]:
        yield f"Left out: {listed(later)}, where trains call only outside {window}."
