"""Passengers: how many travel between which stations, and how they lengthen a dwell."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import check_range
from maxmetro.errors import InputError, suggestion
from maxmetro.model.fleet import general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

if TYPE_CHECKING:
    import pandas as pd

LARGEST_FLOW_PER_H = 1e9


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Demand:
    """`passengers_per_h[i, j]` travel each hour from `stations[i]` to `stations[j]`.

    A demand that was read from a file also says how:

    - `left_out_per_h`: the file's trips that are not on the line. Of those, `off_line_per_h` start
      or end at some other station.
    - `estimated`: whether the trips are a model balanced to counts by station, and not counted.
    - `notes`: sentences on how the file was read, and what was left out.
    """

    stations: tuple[str, ...]
    passengers_per_h: Floats
    name: str
    left_out_per_h: float
    estimated: bool
    off_line_per_h: float
    notes: tuple[str, ...]

    def __init__(
        self,
        stations: Iterable[str],
        passengers_per_h: ArrayLike,
        name: str = "demand",
        left_out_per_h: float = 0.0,
        *,
        estimated: bool = False,
        off_line_per_h: float = 0.0,
        notes: Iterable[str] = (),
    ) -> None:
        names = tuple(stations)
        try:
            flows = np.array(passengers_per_h, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("passengers_per_h must be a matrix of numbers.") from None
        if len(set(names)) < len(names) or flows.shape != (len(names), len(names)):
            raise InputError("A demand needs one row and one column for each distinct station.")
        for (origin, destination), flow in np.ndenumerate(flows):
            to_itself = "a trip to the same station needs no train." * bool(
                flow and origin == destination
            )
            if cause := flow_fault(flow) or to_itself:
                raise InputError(f"From {names[origin]} to {names[destination]}: {cause}")
        if not flows.any():
            raise InputError("The demand is empty: every flow is 0.")
        vars(self).update(
            stations=names,
            passengers_per_h=read_only(flows),
            name=name,
            left_out_per_h=left_out_per_h,
            estimated=estimated,
            off_line_per_h=off_line_per_h,
            notes=tuple(notes),
        )

    @property
    def total_per_h(self) -> float:
        """The passengers an hour on all trips together."""
        return float(self.passengers_per_h.sum())

    def between(self, stations: tuple[str, ...]) -> Floats:
        """The flows as a matrix over a line's stations, which must include all of these."""
        if stations == self.stations:
            return self.passengers_per_h
        for name in self.stations:
            if name not in stations:
                raise InputError(f"The line has no station {name!r}.{suggestion(name, stations)}")
        places = [stations.index(name) for name in self.stations]
        flows = np.zeros((len(stations), len(stations)))
        flows[np.ix_(places, places)] = self.passengers_per_h
        return flows

    def to_frame(self) -> pd.DataFrame:
        """The matrix, with origins as rows."""
        return by_trip(self.passengers_per_h, self.stations)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Demand)
            and self.stations == other.stations
            and np.array_equal(self.passengers_per_h, other.passengers_per_h)
        )

    def __repr__(self) -> str:
        left_out = f", and {self.left_out_per_h:,.0f} left out" * bool(self.left_out_per_h)
        return f"<Demand {self.name}: {self.total_per_h:,.0f} passengers an hour{left_out}>"


@dataclass(frozen=True)
class DemandOptions:
    """The options that go with a demand, wherever one is used.

    A stop takes τ + alighting / alighting_rate + boarding / boarding_rate + crowding × those who
    stay on board: Farrando 2023, (5.7). The defaults suit a six-car train with 18 doors a side.
    """

    theta: float = 1.0  # multiplies every flow
    boarding_rate: float = 24.0  # passengers a second, whole train
    alighting_rate: float = 30.0
    crowding: float = 0.015  # seconds a passenger
    zeta: float = 0.5  # of those who can take either of two services, the share on the first

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            least, most = (1e-6 if name.endswith("rate") else 0), (1 if name == "zeta" else 1e6)
            check_range(name, value, least, most)

    @classmethod
    def named(cls, options: dict[str, float]) -> DemandOptions:
        """From keyword arguments, with a suggestion for one that is misspelt."""
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise InputError(f"There is no option {name!r}.{suggestion(name, known)}")
        return cls(**options)


def flows_on(line: Line | Junction, demand: Demand) -> Floats:
    """Passengers an hour between the line's stations, for a user's line and demand."""
    if not isinstance(demand, Demand):
        raise InputError(f"Expected a Demand, not {demand!r}. Get one with read_demand.")
    return demand.between(general(line).stations)


def flow_fault(flow_per_h: float) -> str:
    """What is wrong with one flow, or nothing."""
    if not 0 <= flow_per_h <= LARGEST_FLOW_PER_H:
        return f"the flow is {flow_per_h:g}, and must be from 0 to {LARGEST_FLOW_PER_H:g} an hour."
    return ""


def by_trip(values: Floats, stations: tuple[str, ...]) -> pd.DataFrame:
    """A matrix labelled with origins as rows and destinations as columns."""
    import pandas as pd

    origins, destinations = (pd.Index(stations, name=name) for name in ("origin", "destination"))
    return pd.DataFrame(values, index=origins, columns=destinations)
