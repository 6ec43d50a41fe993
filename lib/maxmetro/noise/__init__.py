"""Random run and dwell times, on a line of any shape. This goes beyond the papers."""

from maxmetro.noise.estimate import Estimate
from maxmetro.noise.measurement import Measurement, diagram, mean_wait_s, measure
from maxmetro.noise.runs import Noise, simulate

__all__ = ["Estimate", "Measurement", "Noise", "diagram", "mean_wait_s", "measure", "simulate"]
