"""The Jacobi and Gauss-Seidel schemes of the paper's section 3.1."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import ClassVar

import numpy as np

from core._operators.splitting import Splitting
from core._solvers.method import Iterate, Method
from core._solvers.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class _FixedPoint(Method):
    """X ← −M⁻¹(K X + Y) for a splitting L+Π = M + K.

    It is computed as X ← X − M⁻¹((L+Π)(X) + Y). The iterates are the same, the true residual
    comes for free, and each sweep corrects the rounding errors of the last.
    """

    default_iterations = 10_000
    singular_advice = "This scheme must invert L. The Krylov method does not need to."
    _gauss_seidel: ClassVar[bool]

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        splitting = Splitting(work.operator, gauss_seidel=self._gauss_seidel)
        X, R = work.first()
        for k in count(1):
            step = splitting.sweep(R)
            X = np.add(X, step, out=step)
            work.applications += 1
            R = work.residual(X)
            yield Iterate(X, k, work.norm(R), exact=True)


@dataclass(frozen=True, kw_only=True)
class Jacobi(_FixedPoint):
    """The iteration X ← −L⁻¹(Π X + Y), which updates each mode from the old values of the others.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.Jacobi()).converged
    True
    """

    name = "jacobi"
    _gauss_seidel = False


@dataclass(frozen=True, kw_only=True)
class GaussSeidel(_FixedPoint):
    """Like `Jacobi`, but each mode already uses the new values of the modes before it.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.GaussSeidel()).converged
    True
    """

    name = "gauss-seidel"
    _gauss_seidel = True
