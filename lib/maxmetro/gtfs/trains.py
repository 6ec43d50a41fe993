"""Trains as they run from one end to the other, between stations and not platforms."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

from maxmetro.arrays import Floats
from maxmetro.gtfs.legs import one_way_legs
from maxmetro.gtfs.stations import stations_by_stop
from maxmetro.gtfs.stops import Station, Stop
from maxmetro.gtfs.trips import Trip

Stations = tuple[Station, ...]


@dataclass(frozen=True, eq=False)
class Leg:
    """One train, one way. `times_s` has an arrival and a departure for each call, from midnight."""

    stations: Stations
    times_s: Floats
    route: str
    stops: tuple[str, ...]  # the ids of the platforms

    @property
    def start_s(self) -> float:
        return float(self.times_s[0, 1])

    @property
    def end_s(self) -> float:
        return float(self.times_s[-1, 0])

    def passing_s(self) -> dict[Station, float]:
        """When the train leaves each station, or reaches its last."""
        times_s = dict(zip(self.stations, self.times_s[:, 1].tolist(), strict=True))
        return times_s | {self.stations[-1]: self.end_s}

    def part(self, first: int, last: int) -> "Leg":
        calls = slice(first, last + 1)
        return replace(
            self,
            stations=self.stations[calls],
            times_s=self.times_s[calls],
            stops=self.stops[calls],
        )

    def among(self, stations: Container[Station]) -> "Leg | None":
        """From its first call at one of these stations to its last, if it has two."""
        calls = [k for k, at in enumerate(self.stations) if at in stations]
        return self.part(calls[0], calls[-1]) if len(calls) > 1 else None


def legs_of(trips: Sequence[Trip], stops: Mapping[str, Stop], notes: dict[str, str]) -> list[Leg]:
    """Fully timed trips, cut where they turn back, with platforms merged. It may add a note."""
    sequences = {trip.stops: tuple(stops[at] for at in trip.stops) for trip in trips}
    cuts, doubled = one_way_legs(sequences.values())
    if doubled:
        names = "; ".join(dict.fromkeys(stop.at.name for stop in doubled))
        notes["doubled"] = (
            f"Trains stop twice one way and once the other, which counts as one stop, at {names}."
        )
    stations = stations_by_stop([each[i] for i in calls] for each in cuts for calls in cuts[each])
    by_stops = {ids: cuts[sequence] for ids, sequence in sequences.items()}
    legs = []
    for trip in trips:
        for calls in (calls for calls in by_stops[trip.stops] if len(calls) > 1):
            ids, times_s = tuple(trip.stops[call] for call in calls), trip.times_s[calls]
            legs.append(Leg(tuple(map(stations.__getitem__, ids)), times_s, trip.route, ids))
    return legs


def is_ring(stations: Stations) -> bool:
    return stations[0] == stations[-1] and len(set(stations)) == len(stations) - 1
