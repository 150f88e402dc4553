"""The paper's Algorithm 1: a Krylov method on the fixed-point equation (I − T)(X) = Ỹ."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from core._arrays import Array, norm
from core._operators.modes.protocol import SINGLE_FROM_STATES, SINGLE_WORST_ERROR, LinearMap
from core._operators.splitting import (
    NEARLY_SINGULAR,
    NEARLY_SINGULAR_IF_DEFECTIVE,
    Splitting,
    mending_shifts,
)
from core._problems.numbers import one_of, whole_number
from core._solvers.method import Iterate, Method, Stop
from core._solvers.result import Status
from core._solvers.subspace import Singular, Step, bicgstab, gmres
from core._solvers.workspace import Workspace

_TRUSTED_SHRINK = 1e-14  # a recurred residual means nothing below this
_FRUITLESS_CYCLES = 4
_BICGSTAB_PATIENCE = 15
_BASIS_ENTRIES = 2**22  # 32 MB for GMRES's basis, unless that is too little for 8 vectors
_SINGLE_STEPS = 12  # single precision pays only while its cycles are short


@dataclass(frozen=True, kw_only=True)
class Krylov(Method):
    """BiCGSTAB or GMRES, preconditioned from the left by one fixed-point sweep.

    Each cycle starts from the true residual, and so also refines the one before. If BiCGSTAB
    breaks down or stagnates, GMRES goes on from its best iterate. `restart` is the length of a
    GMRES cycle: by default 8 to 300, as long as 32 MB allow. With `mixed_precision`, BiCGSTAB's
    sweeps over large modes run in float32 where that is safe, for as long as it makes good
    progress; X and its residual stay in float64, and so does the accuracy.
    """

    name = "krylov"
    default_iterations = 5_000

    variant: Literal["bicgstab", "gmres"] = "bicgstab"
    preconditioner: Literal["gauss-seidel", "jacobi", "none"] | None = "gauss-seidel"
    restart: int | None = None
    mixed_precision: bool = True

    def __post_init__(self) -> None:
        one_of("variant", self.variant, ["bicgstab", "gmres"])
        one_of("preconditioner", self.preconditioner, ["gauss-seidel", "jacobi", "none", None])
        if self.restart is not None:
            whole_number("restart", self.restart, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        cycles = _Cycles(work)
        if self._suits_single_precision(work):
            yield from self._in_single_precision(cycles)
        yield from self._in_double_precision(cycles, NEARLY_SINGULAR)
        if self._has_more_to_mend(work):
            cycles.start_afresh()
            yield from self._in_double_precision(cycles, NEARLY_SINGULAR_IF_DEFECTIVE)
        raise Stop(Status.SINGULAR if cycles.met_null_vector else Status.STALLED)

    @property
    def _is_preconditioned(self) -> bool:
        return self.preconditioner not in ("none", None)

    def _has_more_to_mend(self, work: Workspace) -> bool:
        return self._is_preconditioned and not np.array_equal(
            mending_shifts(work.operator, NEARLY_SINGULAR),
            mending_shifts(work.operator, NEARLY_SINGULAR_IF_DEFECTIVE),
        )

    def _suits_single_precision(self, work: Workspace) -> bool:
        return (
            self.mixed_precision
            and self.variant == "bicgstab"
            and self._is_preconditioned
            and work.Y.shape[-1] >= SINGLE_FROM_STATES
            and _single_precision_error(work) < SINGLE_WORST_ERROR
        )

    def _in_single_precision(self, cycles: "_Cycles") -> Iterator[Iterate]:
        apply, precondition = self._preconditioned(cycles.work, np.float32, NEARLY_SINGULAR)
        goal = 3 * _single_precision_error(cycles.work)
        before = np.inf
        while 0 < cycles.size < before / 100:
            before = cycles.size
            steps = bicgstab(apply, precondition(cycles.residual(np.float32)), _BICGSTAB_PATIENCE)
            yield from cycles.follow(islice(steps, _SINGLE_STEPS), 0.5, goal)

    def _in_double_precision(self, cycles: "_Cycles", mend: float) -> Iterator[Iterate]:
        """It ends when the cycles make no more progress."""
        apply, precondition = self._preconditioned(cycles.work, float, mend)
        entries = cycles.X.size
        restart = min(self.restart or min(max(_BASIS_ENTRIES // entries, 8), 300), entries)
        variant, patience = self.variant, _BICGSTAB_PATIENCE
        lowest, fruitless = np.inf, 0
        while True:
            r = precondition(cycles.residual(float))
            left = norm(r) * cycles.size
            lowest, fruitless = (left, 0) if left < 0.999 * lowest else (lowest, fruitless + 1)
            if fruitless == _FRUITLESS_CYCLES or not 0 < left < np.inf:
                return
            if variant == "bicgstab":
                yield from cycles.follow(bicgstab(apply, r, patience), 0.5, _TRUSTED_SHRINK)
                variant = "gmres" if cycles.shrink >= _TRUSTED_SHRINK else variant
            else:
                yield from cycles.follow(gmres(apply, r, restart), 1.0, _TRUSTED_SHRINK)
                if cycles.shrink > 0.5:  # short cycles stagnate where BiCGSTAB may get through
                    variant, patience = self.variant, 2 * patience

    def _preconditioned(
        self, work: Workspace, dtype: type, mend: float
    ) -> tuple[LinearMap, LinearMap]:
        """The map I − T, and the map from a residual to that equation's residual."""
        if not self._is_preconditioned:
            return work.apply, np.negative
        gauss_seidel = self.preconditioner == "gauss-seidel"
        order = work.operator.sweep_order() if gauss_seidel else None
        splitting = Splitting(
            work.operator, gauss_seidel=gauss_seidel, mend=mend, dtype=dtype, order=order
        )

        def apply(X: Array) -> Array:
            work.applications += 1
            TX = splitting.iterate(X)
            return np.subtract(X, TX, out=TX)

        def precondition(R: Array) -> Array:
            work.applications += 1
            return splitting.sweep(R)

        return apply, precondition


def _single_precision_error(work: Workspace) -> float:
    return (work.operator.series or work.operator.factors).single_precision_error


class _Cycles:
    """X between cycles, each of which solves for a correction from a residual of norm 1."""

    def __init__(self, work: Workspace) -> None:
        self.work, self._iteration = work, 0.0
        self.start_afresh()

    def start_afresh(self) -> None:
        self.X, self._R = self.work.first()
        self.size = self.work.norm(self._R)
        self.shrink = 1.0  # the best of the last cycle
        self.met_null_vector = False

    def residual(self, dtype: type) -> Array:
        R, self._R = self._R, np.empty(0)  # the cycle has more use for the memory
        return np.divide(R, self.size, out=np.empty(R.shape, dtype))

    def follow(self, steps: Iterator[Step], stride: float, goal: float) -> Iterator[Iterate]:
        start, self.shrink = self.X, 1.0
        try:
            for correction, shrink in steps:
                if not np.isfinite(shrink):
                    break
                self._iteration += stride
                X = np.multiply(correction, self.size, dtype=float)
                X += start
                yield Iterate(X, self._iteration, self.size * shrink)
                if shrink < self.shrink:
                    self.X, self.shrink = X, shrink
                if shrink < goal:
                    break
        except Singular:
            self.met_null_vector = True
        self._R = self.work.residual(self.X)
        self.size = self.work.norm(self._R)
