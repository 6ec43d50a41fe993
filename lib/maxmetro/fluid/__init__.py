"""A uniform line with passengers, seen as a fluid (Seo, Wada and Fukuda 2023).

`Corridor` gives the steady states, `exit_flow` follows a rush hour with one differential equation,
and `simulate` follows it train by train without using the diagram. Units are hours and kilometres.
"""

from maxmetro.fluid.corridor import Corridor
from maxmetro.fluid.macroscopic import Counts, exit_flow
from maxmetro.fluid.microscopic import Trajectories, simulate
from maxmetro.fluid.profile import Profile

__all__ = ["Corridor", "Counts", "Profile", "Trajectories", "exit_flow", "simulate"]
