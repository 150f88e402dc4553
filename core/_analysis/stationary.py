"""The share of time that the chain spends in each mode."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from core._analysis.problem_operator import require_system
from core._arrays import Array, dense
from core._errors import ConvergenceError, InputError
from core._problems import System
from core._problems.chain import with_zero_row_sums
from core._problems.sparse_system import SparseJumpSystem

_DENSE_MODES = 100
_BALANCE = 1e-8  # between the flows into and out of each mode
_LEAK = 1e-12  # of the fastest rate; it makes the chain's matrix invertible


def stationary_distribution(system: System | SparseJumpSystem) -> Array:
    """The share of time that the chain spends in each mode in the long run.

    Parameters
    ----------
    system : JumpSystem, DiscreteJumpSystem or SparseJumpSystem
        If its chain is reducible, the result depends on its initial distribution.

    Returns
    -------
    (N,) ndarray

    Examples
    --------
    >>> core.stationary_distribution(core.examples.failing_damper()).round(6)
    array([0.75, 0.25])
    """
    system = system if isinstance(system, SparseJumpSystem) else require_system(system, "A chain")
    rates = with_zero_row_sums(dense(system._chain))
    step = np.eye(system.N) + rates / (2 * abs(rates).max() or 1)
    for _ in range(100):  # squaring needs no subtraction, so rare modes keep their digits
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return system.initial @ step


def positive_stationary(system: System, who_needs: str) -> Array:
    """The same for a chain that mixes all of its modes. A sparse one stays sparse."""
    rates = with_zero_row_sums(sparse.csr_array(system._chain))
    count, classes = connected_components(rates > 0, connection="strong")
    if count > 1:
        raise InputError(
            f"{who_needs} needs a chain in which every mode leads to every other, but modes 1 and "
            f"{np.flatnonzero(classes != classes[0])[0] + 1} do not lead to each other both ways."
        )
    shares = stationary_distribution(system) if system.N <= _DENSE_MODES else _sparse_shares(rates)
    if not (shares.min() > 0 and (abs(shares @ rates) <= _BALANCE * shares @ abs(rates)).all()):
        raise ConvergenceError("Some modes are too rare for their shares of time to be computed.")
    return shares


def _sparse_shares(rates: sparse.csr_array) -> Array:
    """Relative to a common mode: relative to a rare one, the equations are singular to rounding."""
    N = rates.shape[0]
    leaking = _LEAK * abs(rates).max() * sparse.eye_array(N) - rates.T
    common = spsolve(leaking.tocsc(), np.ones(N)).argmax()
    rest = np.delete(np.arange(N), common)
    inflow = rates[[common]].toarray()[0, rest]
    shares = np.insert(spsolve(rates[rest][:, rest].T.tocsc(), -inflow), common, 1)
    return np.asarray(shares / shares.sum())
