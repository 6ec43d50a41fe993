"""The released place of `parallel`'s two functions."""

from maxmetro.parallel import replicate, sweep

__all__ = ["replicate", "sweep"]
