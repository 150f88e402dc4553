"""The paper's Algorithm 1: a Krylov method on the fixed-point equation (I − T)(X) = Ỹ."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from core._arrays import Array
from core._problems.numbers import one_of, whole_number
from core._solvers.method import Iterate, Method
from core._solvers.restarts import Restarts, Scheme, SubspaceMethod
from core._solvers.subspace import KrylovIterate
from core._solvers.workspace import Workspace

PRECONDITIONERS = ("auto", "gauss-seidel", "jacobi", "averaged", "none")


@dataclass(frozen=True, kw_only=True)
class Krylov(Method):
    """The paper's Algorithm 1: BiCGSTAB or GMRES, preconditioned by one fixed-point sweep.

    Each cycle starts from the true residual, and so also refines the one before. If BiCGSTAB breaks
    down or stagnates, GMRES goes on from its best iterate.

    Parameters
    ----------
    variant : {"bicgstab", "gmres"}
    preconditioner : {"auto", "gauss-seidel", "jacobi", "averaged", "none"}
        "averaged" first solves for the average of the modes, which pays where the chain is much
        faster than the damping. "auto" is the paper's "gauss-seidel" for as long as that gains a
        digit every few iterations, and then tries "averaged".
    restart : int, optional
        The length of a GMRES cycle: by default from 8 to 300, as far as 32 MB allow.
    mixed_precision : bool
        Whether sweeps over large modes may run in float32 while that makes good progress. X and its
        residual stay in float64, and so does the accuracy.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.Krylov(variant="gmres")).converged
    True
    """

    name = "krylov"
    default_iterations = 5_000

    variant: Literal["bicgstab", "gmres"] = "bicgstab"
    preconditioner: Literal["auto", "gauss-seidel", "jacobi", "averaged", "none"] | None = "auto"
    restart: int | None = None
    mixed_precision: bool = True

    def __post_init__(self) -> None:
        one_of("variant", self.variant, ["bicgstab", "gmres"])
        one_of("preconditioner", self.preconditioner, [*PRECONDITIONERS, None])
        if self.restart is not None:
            whole_number("restart", self.restart, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        restarts = Restarts(work, partial(algorithm_1, work), self.variant, self.restart)
        return restarts.iterates(self.preconditioner or "none", self.mixed_precision)


def algorithm_1(
    work: Workspace, scheme: Scheme, Y: Array, krylov: SubspaceMethod
) -> Iterator[KrylovIterate]:
    """The iterates for (L+Π)(X) = −Y, with the T of the fixed-point `scheme` X ← T X + Ỹ."""

    def fixed_point_operator(X: Array) -> Array:
        work.applications += 1
        TX = scheme.iterate(X)
        return np.subtract(X, TX, out=TX)

    work.applications += 1
    Y_tilde = scheme.sweep(Y)
    return krylov(fixed_point_operator, Y_tilde)
