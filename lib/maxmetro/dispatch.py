"""The one way in to the models' diagrams."""

from typing import overload

from maxmetro.errors import InputError
from maxmetro.junction.diagram import JunctionDiagram
from maxmetro.junction.simulation import Merge
from maxmetro.loop import diagram as loop
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line, check_line
from maxmetro.passengers import dwell


@overload
def diagram(
    line: Line, demand: Demand | None = None, *, merge: None = None, **options: float
) -> loop.Diagram: ...
@overload
def diagram(
    line: Line | Junction,
    demand: Demand | None = None,
    *,
    merge: Merge | None = None,
    **options: float,
) -> loop.Diagram | JunctionDiagram: ...
def diagram(
    line: Line | Junction,
    demand: Demand | None = None,
    *,
    merge: Merge | None = None,
    **options: float,
) -> loop.Diagram | JunctionDiagram:
    """The fundamental diagram: headway, phase and bottleneck for every fleet size.

    With a demand, dwells follow from the passengers, under the options theta, boarding_rate,
    alighting_rate, crowding and zeta. At a junction, `merge` is "alternate" (the default) or
    "fifo". A fleet with no steady state has frequency 0.
    """
    settings = DemandOptions.named(options)
    if options and demand is None:
        raise InputError(f"{', '.join(options)} can only be used with a demand.")
    if isinstance(line, Junction):
        if demand is not None:
            raise InputError(f"{line.name} has a junction, where dwells do not follow a demand.")
        return JunctionDiagram(line, merge or "alternate")
    check_line(line)
    if merge is not None:
        raise InputError(f"{line.name} has no junction, so there is no merge rule to choose.")
    return loop.diagram(line) if demand is None else dwell.diagram(line, demand, settings)
