"""Solvers for one mode's equation, which factor A once for every γ and σ.

It is A Z + Z Aᵀ + γ Z − σ Z + R = 0 in continuous time, and γ A Z Aᵀ − σ Z + R = 0 in discrete.
"""

from core._operators.modes.protocol import Factors

__all__ = ["Factors"]
