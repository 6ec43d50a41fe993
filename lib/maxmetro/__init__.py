"""Max-plus models of metro traffic. docs/library.md lists the public names."""

from maxmetro import (
    algebra,
    control,
    crowding,
    fluid,
    gtfs,
    junction,
    loop,
    noise,
    observed,
    optimiser,
    passengers,
    recovery,
    traffic,
)
from maxmetro.dispatch import diagram, simulate
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.files.demand_file import read_demand
from maxmetro.files.line_file import read_line
from maxmetro.model.demand import Demand
from maxmetro.model.disturbance import LongDwell, SlowZone
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.today import Today
from maxmetro.optimiser import optimise
from maxmetro.passengers.indicators import indicators
from maxmetro.traffic.diagram import Diagram

__all__ = [
    "ConvergenceError",
    "Demand",
    "Diagram",
    "InputError",
    "Junction",
    "Line",
    "LongDwell",
    "SlowZone",
    "Today",
    "algebra",
    "control",
    "crowding",
    "diagram",
    "fluid",
    "gtfs",
    "indicators",
    "junction",
    "loop",
    "noise",
    "observed",
    "optimise",
    "optimiser",
    "passengers",
    "read_demand",
    "read_line",
    "recovery",
    "simulate",
    "traffic",
]
