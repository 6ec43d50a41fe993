"""The models' matrices in symbols, and derivations shown as steps, with sympy."""

from maxmetro.symbolic.derivation import Greatest, Least, steps
from maxmetro.symbolic.matrices import EPSILON, step_matrices

__all__ = ["EPSILON", "Greatest", "Least", "step_matrices", "steps"]
