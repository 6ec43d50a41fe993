"""The stopping pattern that gives passengers the shortest trips. This is not in the thesis."""

from maxmetro.optimiser.best import Optimum, optimise, trade_off

__all__ = ["Optimum", "optimise", "trade_off"]
