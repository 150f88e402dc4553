"""Small systems in which the switching, not the modes, decides stability. All have B = C = I."""

import numpy as np
from numpy.typing import ArrayLike

from core._problems import JumpSystem
from core._problems.numbers import number


def stable_pair(rate: float = 1.0) -> JumpSystem:
    """Two stable shears, unstable together above rate 1/24."""
    return _ring([[[-1, 10], [0, -1]], [[-1, 0], [10, -1]]], rate)


def unstable_pair(rate: float = 1.0) -> JumpSystem:
    """Two saddles, stable together above rate 3."""
    return _ring([[[1, 0], [0, -3]], [[-3, 0], [0, 1]]], rate)


def resonant_pair(rate: float = 1.0) -> JumpSystem:
    """Two stable spirals, unstable together only between the rates 0.18129 and 22.1187."""
    return _ring([[[-0.1, 1], [-4, -0.1]], [[-0.1, 4], [-1, -0.1]]], rate)


def cycle(rate: float = 1.0, reverse: bool = False) -> JumpSystem:
    """Three stable modes. At rate 1 they are unstable in the order 1→2→3, and stable in reverse."""
    A = np.tile(-np.eye(3), (3, 1, 1))
    A[0, 1, 0] = A[1, 2, 1] = A[2, 0, 2] = 4
    return _ring(A, rate, step=-1 if reverse else 1)


def _ring(modes: ArrayLike, rate: float, step: int = 1) -> JumpSystem:
    A = np.asarray(modes)
    N, n, _ = A.shape
    jumps = np.roll(np.eye(N), step, axis=1) - np.eye(N)
    return JumpSystem(A, number("rate", rate, 0, closed=True) * jumps, B=np.eye(n), C=np.eye(n))
