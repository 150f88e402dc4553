"""Proofs of stability and of instability.

If (L+Π)(X) ≺ 0, the operator is stable exactly if every X_i ≻ 0. Such an X comes from solving
with Y_i = I until each mode's residual, rounding included, has norm below 1.
"""

from typing import NamedTuple

import numpy as np

from core._arrays import EPS, Array, batches
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator, symmetrised
from core._operators.splitting import NEARLY_SINGULAR, Splitting
from core._solvers.driver import Run
from core._solvers.krylov import Krylov
from core._solvers.workspace import Workspace

_RESIDUAL_GOAL = 0.1
_ROUNDING_FACTOR = 4  # on the estimated rounding error, for a proof
_CLEAR_FACTOR = 1000  # and for one that rounding in the data could not have overturned


class Proof(NamedTuple):
    X: Array
    stable: bool
    clear: bool


def prove(
    operator: Operator, max_iterations: int = 1500, start: Array | None = None
) -> Proof | None:
    """Decide whether `operator` is stable, or return None if no certificate is found."""
    work = Workspace(operator, operator.identity(), start)
    run = Run(work, tol=_RESIDUAL_GOAL / work.Y_norm, max_iterations=max_iterations)
    run.finish(Krylov())
    X = symmetrised(run.X)
    room = 1 - _sizes(work.residual(X))
    rounding = _sizes(operator.rounding(X))
    if not (_ROUNDING_FACTOR * rounding < room - 0.25).all():
        return None
    return _by_definiteness(X, bool((_CLEAR_FACTOR * rounding < room).all()))


def checked(operator: Operator, X: Array) -> Proof | None:
    """The proof, if this X is a certificate as it stands."""
    image = -operator(X)
    if not is_definite(image):
        return None
    image -= _ROUNDING_FACTOR * _sizes(operator.rounding(X))[..., None, None] * operator.identity()
    return _by_definiteness(X, clear=False) if is_definite(image) else None


def _by_definiteness(X: Array, clear: bool) -> Proof | None:
    """None where it may be rounding that keeps X from being definite."""
    if is_definite(X):
        return Proof(X, True, clear)
    b = X.shape[-1]
    return None if is_definite(X * (1 + b * EPS * np.eye(b))) else Proof(X, False, clear)


def graded_by_sweep(operator: Operator, coordinates: Coordinates, Y: Array) -> Coordinates | None:
    """Units in which one sweep on Y has a level diagonal, as a guess at the solution's."""
    with np.errstate(all="ignore"):
        try:
            X = Splitting(operator, gauss_seidel=True, near_singular=NEARLY_SINGULAR).sweep(
                Y.copy()
            )
        except ArithmeticError:
            return None
    return coordinates.graded_by(X)


def _sizes(R: Array) -> Array:
    """The Frobenius norm of each block, which bounds its 2-norm."""
    return np.sqrt(np.einsum("...pq,...pq->...", R, R))


def is_definite(X: Array) -> bool:
    # Unlike eigenvalues, Cholesky's test does not depend on the scale of the states.
    try:
        for rows in batches(len(X), X[0].size):
            np.linalg.cholesky(X[rows])
    except np.linalg.LinAlgError:
        return False
    return True
