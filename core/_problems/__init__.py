"""Validated, immutable problems."""

from typing import TypeAlias

from core._problems.equation import CoupledLyapunov
from core._problems.system import JumpSystem

Problem: TypeAlias = CoupledLyapunov | JumpSystem

__all__ = ["CoupledLyapunov", "JumpSystem", "Problem"]
