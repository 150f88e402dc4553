"""The paper's Algorithm 1: a Krylov method on the fixed-point equation (I − T)(X) = Ỹ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core._arrays import Array, norm
from core._operators.modes.protocol import LinearMap
from core._operators.splitting import Splitting
from core._problems.numbers import one_of, whole_number
from core._solvers.method import Iterate, Method, Stop
from core._solvers.result import Status
from core._solvers.subspace import Singular, bicgstab, gmres
from core._solvers.workspace import Workspace

_TRUSTED_SHRINK = 1e-14  # a recurred residual means nothing below this
_FRUITLESS_CYCLES = 4
_BICGSTAB_PATIENCE = 15
_BASIS_ENTRIES = 2**22  # 32 MB for GMRES's basis, unless that is too little for 8 vectors


@dataclass(frozen=True, kw_only=True)
class Krylov(Method):
    """BiCGSTAB or GMRES, preconditioned from the left by one fixed-point sweep.

    Each cycle starts from the true residual, and so also refines the one before. If BiCGSTAB
    breaks down or stagnates, GMRES goes on from its best iterate. `restart` is the length of a
    GMRES cycle: by default 8 to 300, as long as 32 MB allow.
    """

    name = "krylov"
    default_iterations = 5_000

    variant: Literal["bicgstab", "gmres"] = "bicgstab"
    preconditioner: Literal["gauss-seidel", "jacobi", "none"] | None = "gauss-seidel"
    restart: int | None = None

    def __post_init__(self) -> None:
        one_of("variant", self.variant, ["bicgstab", "gmres"])
        one_of("preconditioner", self.preconditioner, ["gauss-seidel", "jacobi", "none", None])
        if self.restart is not None:
            whole_number("restart", self.restart, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        apply, precondition = self._preconditioned(work)
        X, R = work.first()
        restart = min(self.restart or min(max(_BASIS_ENTRIES // X.size, 8), 300), X.size)
        variant, patience = self.variant, _BICGSTAB_PATIENCE
        iteration, lowest, fruitless, singular = 0.0, np.inf, 0, False
        while True:
            size, r = work.norm(R), precondition(R)
            if (left := norm(r)) < 0.999 * lowest:
                lowest, fruitless = left, 0
            else:
                fruitless += 1
            if fruitless == _FRUITLESS_CYCLES or not 0 < left < np.inf:
                raise Stop(Status.SINGULAR if singular else Status.STALLED)

            if variant == "bicgstab":
                cycle, stride = bicgstab(apply, X, r, patience), 0.5
            else:
                cycle, stride = gmres(apply, X, r, restart), 1.0
            best = 1.0
            try:
                for step in cycle:
                    if not np.isfinite(step.shrink):
                        break
                    iteration += stride
                    yield Iterate(step.x, iteration, size * step.shrink)
                    if step.shrink < best:
                        X, best = step
                    if best < _TRUSTED_SHRINK:
                        break
            except Singular:
                singular = True
            del cycle

            if variant == "bicgstab" and best >= _TRUSTED_SHRINK:
                variant = "gmres"
            elif variant != self.variant and best > 0.5:
                # Short GMRES cycles can stagnate too, where a patient BiCGSTAB gets through.
                variant, patience = self.variant, 2 * patience
            R = work.residual(X)

    def _preconditioned(self, work: Workspace) -> tuple[LinearMap, LinearMap]:
        """The map I − T, and the map from a residual to that equation's residual."""
        if self.preconditioner in ("none", None):
            return work.apply, np.negative
        splitting = Splitting(
            work.operator, gauss_seidel=self.preconditioner == "gauss-seidel", mend=True
        )

        def apply(X: Array) -> Array:
            work.applications += 1
            TX = splitting.iterate(X)
            return np.subtract(X, TX, out=TX)

        def precondition(R: Array) -> Array:
            work.applications += 1
            return splitting.sweep(R)

        return apply, precondition
