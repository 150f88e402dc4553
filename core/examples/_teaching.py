"""Small systems in which the switching, not the modes, decides stability. All have B = C = I.

A pair spends the fraction `share` of its time in mode 1. The stated rates are for one half.
"""

import numpy as np
from numpy.typing import ArrayLike

from core._arrays import Array
from core._problems import JumpSystem
from core._problems.numbers import number


def stable_pair(rate: float = 1.0, *, share: float = 0.5) -> JumpSystem:
    """Two stable shears, which together are unstable above the rate 1/24.

    Parameters
    ----------
    rate : float
        Of the switching.
    share : float
        Of the time, that is spent in the first mode.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> print(core.stability(core.examples.stable_pair(rate=1)).verdict)
    unstable
    """
    return _pair([[[-1, 10], [0, -1]], [[-1, 0], [10, -1]]], rate, share)


def unstable_pair(rate: float = 1.0, *, share: float = 0.5) -> JumpSystem:
    """Two saddles, which together are stable above the rate 3.

    Parameters
    ----------
    rate, share : float
        As for `stable_pair`.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> print(core.stability(core.examples.unstable_pair(rate=4)).verdict)
    stable
    """
    return _pair([[[1, 0], [0, -3]], [[-3, 0], [0, 1]]], rate, share)


def resonant_pair(rate: float = 1.0, *, share: float = 0.5) -> JumpSystem:
    """Two stable spirals, which together are unstable between the rates 0.18129 and 22.1187.

    Parameters
    ----------
    rate, share : float
        As for `stable_pair`.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> [bool(core.stability(core.examples.resonant_pair(rate))) for rate in (0.1, 1, 30)]
    [True, False, True]
    """
    return _pair([[[-0.1, 1], [-4, -0.1]], [[-0.1, 4], [-1, -0.1]]], rate, share)


def cycle(rate: float = 1.0, reverse: bool = False, *, gain: float = 4.0) -> JumpSystem:
    """Three stable modes in a ring. At rate 1 they are unstable in one order, and not in reverse.

    Parameters
    ----------
    rate : float
        Of the switching.
    reverse : bool
        Whether the order is 3→2→1.
    gain : float
        With which each mode passes the state on to the next axis.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> [bool(core.stability(core.examples.cycle(reverse=way))) for way in (False, True)]
    [False, True]
    """
    A = np.tile(-np.eye(3), (3, 1, 1))
    A[0, 1, 0] = A[1, 2, 1] = A[2, 0, 2] = number("gain", gain)
    return _system(A, rate, np.roll(np.eye(3), -1 if reverse else 1, axis=1) - np.eye(3))


def _pair(modes: ArrayLike, rate: float, share: float) -> JumpSystem:
    share = number("share", share, 0, 1, closed=True)
    return _system(modes, rate, 2 * np.array([[share - 1, 1 - share], [share, -share]]))


def _system(modes: ArrayLike, rate: float, jumps: Array) -> JumpSystem:
    identity = np.eye(np.shape(modes)[-1])
    return JumpSystem(modes, number("rate", rate, 0, closed=True) * jumps, B=identity, C=identity)
