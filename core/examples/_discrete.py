"""Small systems in discrete time."""

import numpy as np
from scipy.linalg import expm, solve_discrete_are

from core._problems import DiscreteJumpSystem
from core._problems.numbers import number

_GRAVITY = 9.81
_LONGEST_PERIOD = 2  # seconds, in which the pendulum's angle grows 500 times


def deadbeat_pair(switching: float = 0.2, gain: float = 2.0) -> DiscreteJumpSystem:
    """Two modes that each end in two steps. Together their growth factor is switching·gain².

    Parameters
    ----------
    switching : float
        The chance that the mode changes in a step.
    gain : float
        The one entry of each mode that is not zero.

    Returns
    -------
    DiscreteJumpSystem
        With B = C = I.

    Examples
    --------
    >>> round(core.stability(core.examples.deadbeat_pair(0.5)).growth_factor, 6)
    2.0
    """
    p, g = number("switching", switching, 0, 1, closed=True), number("gain", gain)
    modes = np.array([[[0, g], [0, 0]], [[0, 0], [g, 0]]])
    return DiscreteJumpSystem(modes, [[1 - p, p], [p, 1 - p]], B=np.eye(2), C=np.eye(2))


def lossy_pendulum(
    loss: float = 0.2, burst: float = 0.3, period: float = 0.1
) -> DiscreteJumpSystem:
    """An upright pendulum θ̈ = 9.81 θ + u, whose input comes over a network that loses packets.

    In mode 1 the input arrives: that of the lossless plant's LQR gain, for Q = I and R = 1. In mode
    2 it is lost, and u = 0. B is a push that lasts one period, and C = I measures (θ, θ̇).
    `control` adds to the input that is sent, and is lost with it.

    Parameters
    ----------
    loss, burst : float
        The chances that a loss begins, and that it goes on.
    period : float
        The seconds between two packets.

    Returns
    -------
    DiscreteJumpSystem

    Examples
    --------
    >>> print(core.stability(core.examples.lossy_pendulum(burst=0.5)).verdict)
    unstable
    """
    loss, burst = number("loss", loss, 0, 1, closed=True), number("burst", burst, 0, 1, closed=True)
    plant_and_hold = np.array([[0, 1, 0], [_GRAVITY, 0, 1], [0, 0, 0]])
    sampled = expm(number("period", period, 1e-6, _LONGEST_PERIOD, closed=True) * plant_and_hold)
    A, B = sampled[:2, :2], sampled[:2, 2:]
    X = solve_discrete_are(A, B, np.eye(2), np.eye(1))
    K = np.linalg.solve(1 + B.T @ X @ B, B.T @ X @ A)
    chain = [[1 - loss, loss], [1 - burst, burst]]
    return DiscreteJumpSystem([A - B @ K, A], chain, B=B, C=np.eye(2), control=[B, 0 * B])


def samuelson() -> DiscreteJumpSystem:
    """Samuelson's multiplier-accelerator model of an economy in three regimes, uncontrolled.

    The figures are those of Costa and Aya (2002), as rafaelbeirigo's mjlstd repository gives them.

    Returns
    -------
    DiscreteJumpSystem
        The states are two successive national incomes, B is government spending, and C = I.

    Examples
    --------
    >>> round(core.stability(core.examples.samuelson()).growth_factor, 2)
    24.72
    """
    modes = np.array([[[0, 1], [-2.5, 3.2]], [[0, 1], [-4.3, 4.5]], [[0, 1], [5.3, -5.2]]])
    chain = [[0.67, 0.17, 0.16], [0.3, 0.47, 0.23], [0.26, 0.1, 0.64]]
    return DiscreteJumpSystem(modes, chain, B=[0, 1], C=np.eye(2))
