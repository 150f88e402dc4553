"""A lightly damped structure, as engineers have them."""

import numpy as np

from core._problems import JumpSystem
from core._problems.numbers import number, whole_number
from core.examples._size import check_size


def failing_damper(
    masses: int = 10, rate: float = 1.0, *, damper: float = 0.05, damping: float = 0.001
) -> JumpSystem:
    """Unit masses on unit springs, hung from a wall, whose last mass has a damper that fails.

    The states are (s₁, v₁, s₂, v₂, …), and the damper works in mode 1. B is a force on the first
    mass, and C the position of the last. `control` is a force beside the damper, and fails with it.

    Parameters
    ----------
    masses : int
    rate : float
        Of failures. Repairs are three times as fast.
    damper, damping : float
        The strength of the damper, and the damping that each spring has of its own.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> core.examples.failing_damper(masses=3)
    JumpSystem(n=6, N=2)
    """
    n = 2 * whole_number("masses", masses, 1)
    check_size(n, 2, 4)
    stretch = np.eye(masses) - np.eye(masses, k=-1)
    springs = np.kron(stretch.T @ stretch, [[0, 0], [1, number("damping", damping)]])
    A = np.array([np.kron(np.eye(masses), [[0, 1], [0, 0]]) - springs] * 2)
    A[0, -1, -1] -= number("damper", damper)
    rates = number("rate", rate, 0, closed=True) * np.array([[-1, 1], [3, -3]])
    control = np.zeros((2, n, 1))
    control[0, -1] = 1
    return JumpSystem(A, rates, B=np.eye(n)[1], C=np.eye(n)[-2], control=control)
