"""What surrounds Algorithm 1 in practice: when to restart it, and with what.

It runs in cycles, each of which solves for a correction from the true residual. Between two
cycles the precision, the Krylov method and the preconditioner may change.

With the preconditioner "auto", two *rivals*, Gauss-Seidel and the averaged one, take *turns*. A
turn lasts while the rival keeps the *pace*: one digit of the residual in a set number of sweeps.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Protocol, TypeAlias

import numpy as np

from core._arrays import Array, norm
from core._operators.averaged import Averaged
from core._operators.modes.protocol import SINGLE_FROM_STATES, SINGLE_WORST_ERROR, LinearMap
from core._operators.splitting import (
    NEARLY_SINGULAR,
    NEARLY_SINGULAR_IF_DEFECTIVE,
    Splitting,
    regularising_shifts,
)
from core._solvers.method import Iterate, Stop
from core._solvers.result import Status
from core._solvers.subspace import KrylovIterate, Singular, bicgstab, gmres
from core._solvers.workspace import Workspace

# Below this relative size, the residual from a method's recurrence says nothing of the true one.
_TRUSTED_SHRINK = 1e-14
_FRUITLESS_CYCLES = 4  # cycles in a row without progress, after which a preconditioner is given up
_BICGSTAB_PATIENCE = 15  # iterations in which BiCGSTAB must halve the residual
_BASIS_ENTRIES = 2**22  # 32 MB for GMRES's basis, unless that is too little for 8 vectors
_SINGLE_PRECISION_STEPS = 12  # single precision pays only while its cycles are short
_GROWTH_TO_UNDO = 1e3  # a turn that multiplies the true residual by this much is undone


class Scheme(Protocol):
    def sweep(self, R: Array) -> Array: ...
    def iterate(self, X: Array) -> Array: ...


SubspaceMethod: TypeAlias = Callable[[LinearMap, Array], Iterator[KrylovIterate]]
Algorithm: TypeAlias = Callable[[Scheme, Array, SubspaceMethod], Iterator[KrylovIterate]]


class Restarts:
    _X: Array
    _R: Array  # the residual of X
    _size: float  # the norm of R

    def __init__(
        self, work: Workspace, algorithm: Algorithm, variant: str, restart: int | None
    ) -> None:
        self._work, self._algorithm, self._variant = work, algorithm, variant
        entries = work.Y.size
        self._length = min(restart or min(max(_BASIS_ENTRIES // entries, 8), 300), entries)
        self._iteration = 0.0
        self._pace = _Pace(np.inf)
        self._start_afresh()

    def iterates(self, preconditioner: str, mixed_precision: bool) -> Iterator[Iterate]:
        rivals = self._rivals() if preconditioner == "auto" else [preconditioner]
        first, self._pace = rivals[0], _Pace(self._sweeps_for_a_digit() if rivals[1:] else np.inf)
        if mixed_precision and self._suits_single_precision(first):
            yield from self._in_single_precision(first)
        yield from self._in_turns(deque(rivals))
        if first != "none" and self._has_more_to_regularise():
            self._start_afresh()
            last = "gauss-seidel" if preconditioner == "auto" else first
            yield from self._in_double_precision(self._scheme(last, NEARLY_SINGULAR_IF_DEFECTIVE))
        raise Stop(Status.SINGULAR if self._met_null_vector else Status.STALLED)

    def _rivals(self) -> list[str]:
        """The preconditioners to try, starting with the one that last worked for this operator.

        With one mode a Gauss-Seidel sweep is exact, so it needs no rival.
        """
        operator = self._work.operator
        if len(operator.A) == 1:
            return ["gauss-seidel"]
        # "sweeps gain too little" records that Gauss-Seidel was too slow for this operator.
        return ["averaged", "gauss-seidel"][
            :: 1 if operator.memory.get("sweeps gain too little") else -1
        ]

    def _sweeps_for_a_digit(self) -> float:
        """The first pace. It grows with N, since sweeps gain little until they cross the chain."""
        return 6 + 2 * np.log2(len(self._work.Y))

    def _in_turns(self, rivals: deque[str]) -> Iterator[Iterate]:
        """Run each rival until it stalls or loses the pace. Each turn allows twice the sweeps."""
        while rivals:
            name = rivals.popleft()
            if not self._pace.is_lost:
                X, size = self._X, self._size
                yield from self._in_double_precision(self._scheme(name, NEARLY_SINGULAR))
                if rivals and not self._size < _GROWTH_TO_UNDO * size:
                    self._move_to(X)
            if rivals:
                self._work.operator.memory["sweeps gain too little"] = name != "averaged"
                rivals += [name] if self._pace.is_lost else []
                self._pace = _Pace(2 * self._pace.sweeps if len(rivals) > 1 else np.inf)

    def _in_single_precision(self, name: str) -> Iterator[Iterate]:
        scheme = self._scheme(name, NEARLY_SINGULAR, np.float32)
        goal, before = 3 * self._single_precision_error(), np.inf
        while 0 < self._size < before / 100 and not self._pace.is_lost:
            before = self._size
            steps = self._cycle(scheme, np.float32, lambda A, b: bicgstab(A, b, _BICGSTAB_PATIENCE))
            yield from self._follow(islice(steps, _SINGLE_PRECISION_STEPS), 0.5, goal)

    def _in_double_precision(self, scheme: Scheme | None) -> Iterator[Iterate]:
        """It ends when the cycles make no more progress, or lose the pace."""
        variant, patience = self._variant, _BICGSTAB_PATIENCE
        lowest, fruitless = np.inf, 0

        def krylov(apply: LinearMap, b: Array) -> Iterator[KrylovIterate]:
            nonlocal lowest, fruitless
            left = norm(b) * self._size
            lowest, fruitless = (left, 0) if left < 0.999 * lowest else (lowest, fruitless + 1)
            if not 0 < left < np.inf:
                fruitless = _FRUITLESS_CYCLES
            if fruitless == _FRUITLESS_CYCLES:
                return iter(())
            return (
                bicgstab(apply, b, patience)
                if variant == "bicgstab"
                else gmres(apply, b, self._length)
            )

        while fruitless < _FRUITLESS_CYCLES and not self._pace.is_lost:
            steps = self._cycle(scheme, float, krylov)
            yield from self._follow(steps, 0.5 if variant == "bicgstab" else 1.0, _TRUSTED_SHRINK)
            if variant == "bicgstab":
                variant = "gmres" if self._shrink >= _TRUSTED_SHRINK else variant
            elif self._shrink > 0.5:  # short cycles stagnate where BiCGSTAB may get through
                variant, patience = self._variant, 2 * patience

    def _scheme(self, name: str, near_singular: float, dtype: type = float) -> Scheme | None:
        work, operator = self._work, self._work.operator
        work.preconditioner = name
        if name == "none":
            return None
        in_order = name != "jacobi"
        order = operator.sweep_order() if in_order else None
        sweeps = Splitting(
            operator, gauss_seidel=in_order, near_singular=near_singular, dtype=dtype, order=order
        )
        if name == "averaged":
            with suppress(ArithmeticError):
                return Averaged(operator, sweeps)
            work.preconditioner = "gauss-seidel"
        return sweeps

    def _cycle(
        self, scheme: Scheme | None, dtype: type, krylov: SubspaceMethod
    ) -> Iterator[KrylovIterate]:
        R, self._R = self._R, np.empty(0)  # frees the memory for the cycle
        R = np.divide(R, self._size, out=np.empty(R.shape, dtype))
        return self._algorithm(scheme, R, krylov) if scheme else krylov(self._work.apply, -R)

    def _follow(
        self, steps: Iterator[KrylovIterate], stride: float, goal: float
    ) -> Iterator[Iterate]:
        start, best, self._shrink = self._X, self._X, 1.0
        try:
            for correction, shrink in steps:
                if not np.isfinite(shrink):
                    break
                self._iteration += stride
                X = np.multiply(correction, self._size, dtype=float)
                X += start
                yield Iterate(X, self._iteration, self._size * shrink)
                self._pace.step(shrink / self._shrink)
                if shrink < self._shrink:
                    best, self._shrink = X, shrink
                if shrink < goal or self._pace.is_lost:
                    break
        except Singular:
            self._met_null_vector = True
        self._move_to(best)

    def _start_afresh(self) -> None:
        self._X, self._R = self._work.first()
        self._size = self._work.norm(self._R)
        self._shrink = 1.0  # the smallest relative residual of the last cycle
        self._met_null_vector = False

    def _move_to(self, X: Array) -> None:
        self._X, self._R = X, self._work.residual(X)
        self._size = self._work.norm(self._R)

    def _suits_single_precision(self, preconditioner: str) -> bool:
        return (
            self._variant == "bicgstab"
            and preconditioner in ("gauss-seidel", "jacobi")
            and self._work.Y.shape[-1] >= SINGLE_FROM_STATES
            and self._single_precision_error() < SINGLE_WORST_ERROR
        )

    def _single_precision_error(self) -> float:
        operator = self._work.operator
        return (operator.series or operator.factors).single_precision_error

    def _has_more_to_regularise(self) -> bool:
        return not np.array_equal(
            regularising_shifts(self._work.operator, NEARLY_SINGULAR),
            regularising_shifts(self._work.operator, NEARLY_SINGULAR_IF_DEFECTIVE),
        )


class _Pace:
    """Whether the residual still gains a digit in every so many sweeps."""

    def __init__(self, sweeps: float) -> None:
        self.sweeps, self._sweeps_spent, self._shrink_so_far = sweeps, 0, 1.0

    def step(self, factor: float) -> None:
        self._sweeps_spent += 1
        self._shrink_so_far *= min(factor, 1)
        if self._shrink_so_far <= 0.1:
            self._sweeps_spent, self._shrink_so_far = 0, 1.0

    @property
    def is_lost(self) -> bool:
        return self._sweeps_spent >= self.sweeps
