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
from core._solvers.subspace import Step
from core._solvers.workspace import Workspace

PRECONDITIONERS = ("auto", "gauss-seidel", "jacobi", "averaged", "none")


@dataclass(frozen=True, kw_only=True)
class Krylov(Method):
    """BiCGSTAB or GMRES, preconditioned from the left by one fixed-point sweep.

    The "averaged" `preconditioner` first solves for the average of the modes, which pays where
    the chain is much faster than the damping. "auto" is the paper's "gauss-seidel" for as long as
    that gains a digit every few iterations, and then tries "averaged".

    Each cycle starts from the true residual, and so also refines the one before. If BiCGSTAB
    breaks down or stagnates, GMRES goes on from its best iterate. `restart` is the length of a
    GMRES cycle: by default 8 to 300, as long as 32 MB allow. With `mixed_precision`, BiCGSTAB's
    sweeps over large modes run in float32 where that is safe, for as long as it makes good
    progress; X and its residual stay in float64, and so does the accuracy.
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
) -> Iterator[Step]:
    """The iterates for (L+Π)(X) = −Y, with the T of the fixed-point `scheme` X ← T X + Ỹ."""

    def fixed_point_operator(X: Array) -> Array:
        work.applications += 1
        TX = scheme.iterate(X)
        return np.subtract(X, TX, out=TX)

    work.applications += 1
    Y_tilde = scheme.sweep(Y)
    return krylov(fixed_point_operator, Y_tilde)
