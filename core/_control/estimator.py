"""The stationary filter for a known mode, as the regulator of the system in reversed time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from core._analysis.problem_operator import require_system
from core._analysis.stationary import positive_stationary
from core._arrays import Array, frozen
from core._control.design import Words, stabilising_solution
from core._control.riccati import Riccati
from core._control.weights import input_weight, positive, square_weight
from core._dispatch import dispatched
from core._display import html_table
from core._errors import InputError
from core._operators.coupled import fastest_format, mix
from core._problems import System
from core._problems.numbers import function
from core._solvers.driver import Observer
from core._solvers.result import History

_WORDS = Words(
    impossible=(
        "No filter keeps its error bounded (the system is not detectable). In {where}, part of the "
        "state is hidden from C: there is a Z ⪰ 0 that no measurement makes fall."
    ),
    unseen_on_the_boundary=(
        "The noise W does not excite a motion on the stability boundary, or barely does. A weaker "
        "gain is then always better, and none is the best. Give every state some noise in W."
    ),
    unseen_and_unstable=(
        "The filter is the best of those that are stable, but not of all: the noise does not "
        "excite a motion that is unstable, and from an exact first estimate it needs no correction."
    ),
)


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """The filter that `lqe` returns. Its estimate x̂ moves by A_r x̂ + L_r (y − C_r x̂).

    In discrete time it predicts one step.

    Attributes
    ----------
    L : (N, n, p) ndarray
    covariance : (N, n, n) ndarray
        E[e eᵀ; mode i] for the error e in the long run, so that their sum is E[e eᵀ].
    history, caveat : History, str
        As for a `Regulator`.

    Examples
    --------
    >>> core.lqe(core.JumpSystem(0, 0, C=1), W=9).covariance.round(6)
    array([[[3.]]])
    """

    L: Array
    covariance: Array
    history: History
    caveat: str = ""

    def __repr__(self) -> str:
        return f"Estimator(mean square error {np.einsum('ipp->', self.covariance):.6g})"

    def _repr_html_(self) -> str:
        return html_table(repr(self), {"L": self.L, "covariance": self.covariance})


@dispatched
def lqe(
    system: System,
    W: ArrayLike | None = None,
    V: ArrayLike | None = None,
    *,
    callback: Observer | None = None,
) -> Estimator:
    """The best constant filter for a known mode, under white noise on the state and on y = C_r x.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
        With C. Every mode must lead to every other.
    W : (N, n, n) or (n, n) array_like, or float, optional
    V : (N, p, p) or (p, p) array_like, or float, optional
        The covariances of the two noises. A number multiplies the identity, which is the default.
        For noise that enters through B, pass W = B Bᵀ.
    callback : callable, optional
        As for `lqr`.

    Returns
    -------
    Estimator

    Raises
    ------
    NotStabilisableError, ConvergenceError
        As `lqr` does.

    Examples
    --------
    >>> core.lqe(core.JumpSystem(0, 0, C=1), W=9).L.round(6)
    array([[[3.]]])
    """
    require_system(system, "A filter")
    function("callback", callback, optional=True)
    if system.C is None:
        raise InputError("A filter needs a measurement, and this system has no C.")
    N, p, n = system.C.shape
    W = positive("W", square_weight("W", W, N, n, "as A does"), strictly=False)
    V = input_weight("V", V, system.C.mT, "with a row for each output", system.discrete)
    shares = positive_stationary(system, "A stationary filter")
    backwards = fastest_format(
        sparse.diags_array(1 / shares) @ system._chain.T @ sparse.diags_array(shares)
    )
    A, B, S = system.A.mT, system.C.mT, np.broadcast_to(0.0, (N, n, p))
    riccati = Riccati(A, B, W, V, S, backwards, system.discrete)
    K, X, history, caveat = stabilising_solution(riccati, _WORDS, callback)
    covariance = frozen(mix(system._lag.T, shares[:, None, None] * X))
    return Estimator(K.mT, covariance, history, caveat)
