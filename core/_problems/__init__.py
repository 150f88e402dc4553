"""Validated, immutable problems."""

from typing import TypeAlias

from core._problems.equation import CoupledLyapunov, CoupledStein, Equation
from core._problems.system import DiscreteJumpSystem, JumpSystem, System

Problem: TypeAlias = Equation | System
AnySystem: TypeAlias = JumpSystem | DiscreteJumpSystem  # as the public signatures spell it

__all__ = [
    "AnySystem",
    "CoupledLyapunov",
    "CoupledStein",
    "DiscreteJumpSystem",
    "Equation",
    "JumpSystem",
    "Problem",
    "System",
]
