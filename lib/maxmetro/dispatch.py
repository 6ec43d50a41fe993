"""The one way in to the models' diagrams."""

from maxmetro.errors import InputError
from maxmetro.loop import diagram as loop
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.line import Line, check_line
from maxmetro.passengers import dwell


def diagram(line: Line, demand: Demand | None = None, **options: float) -> loop.Diagram:
    """The exact fundamental diagram: headway, phase and bottleneck for every fleet size.

    With a demand, dwells follow from the passengers, under the options theta, boarding_rate,
    alighting_rate, crowding and zeta. A fleet with no steady state has frequency 0.
    """
    check_line(line)
    settings = DemandOptions.named(options)
    if demand is not None:
        return dwell.diagram(line, demand, settings)
    if options:
        raise InputError(f"{', '.join(options)} can only be used with a demand.")
    return loop.diagram(line)
