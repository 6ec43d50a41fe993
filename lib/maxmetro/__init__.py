"""Max-plus models of metro traffic. docs/library.md lists the public names."""

from maxmetro import algebra, loop
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.files.line_file import read_line
from maxmetro.loop.diagram import Diagram, diagram
from maxmetro.model.line import Line

__all__ = [
    "ConvergenceError",
    "Diagram",
    "InputError",
    "Line",
    "algebra",
    "diagram",
    "loop",
    "read_line",
]
