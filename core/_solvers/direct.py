"""Gaussian elimination on the Kronecker matrix: O(N³n⁶), and a reference for the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.linalg.lapack import dgecon, dgetrf, dgetrs, dlange

from core._arrays import EPS, Array, dense
from core._interrupt import checkpoint
from core._operators.modes.protocol import LinearMap
from core._problems.numbers import whole_number
from core._solvers.method import Iterate, Method, Stop
from core._solvers.result import Status
from core._solvers.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Direct(Method):
    """One LU factorisation of the Kronecker matrix. Later iterations refine its solution.

    Parameters
    ----------
    max_unknowns : int
        An equation with more unknowns, N·n(n+1)/2, is refused before anything is allocated.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.Direct()).iterations
    1
    """

    name = "direct"
    default_iterations = 10

    max_unknowns: int = 6000

    def __post_init__(self) -> None:
        whole_number("max_unknowns", self.max_unknowns, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        operator, gamma = work.operator, dense(work.operator.gamma)
        b, blocks = operator.shape[-1], operator.A.swapaxes(0, 1)
        inverses = [_inverse(operator.explicit(A, gamma), b) for A in blocks]
        X, R = work.first()
        for k in count(1):
            X = X - np.stack([invert(R[:, block]) for block, invert in enumerate(inverses)], 1)
            R = work.residual(X)
            yield Iterate(X, k, work.norm(R), exact=True)


def _inverse(matrix: Array, b: int) -> LinearMap:
    checkpoint()
    # With rows of like size, a stiff equation is not mistaken for a singular one.
    sizes = np.maximum(matrix.max(axis=1), -matrix.min(axis=1))
    if not sizes.all():
        raise Stop(Status.SINGULAR)
    matrix /= sizes[:, None]
    size = dlange("1", matrix.T)
    factors, pivots, zero_pivot = dgetrf(matrix.T, overwrite_a=True)  # LAPACK's order: no copy
    if zero_pivot or dgecon(factors, size)[0] < EPS:
        raise Stop(Status.SINGULAR)
    p, q = np.triu_indices(b)

    def invert(R: Array) -> Array:
        entries, _ = dgetrs(factors, pivots, R[:, p, q].ravel() / sizes, trans=1)
        X = np.empty(R.shape)
        X[:, p, q] = X[:, q, p] = entries.reshape(len(R), -1)
        return X

    return invert
