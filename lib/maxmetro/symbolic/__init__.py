"""The models' matrices in symbols, with sympy."""

from maxmetro.symbolic.matrices import EPSILON, step_matrices

__all__ = ["EPSILON", "step_matrices"]
