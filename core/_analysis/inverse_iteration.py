"""The leading eigenvalue by inverse iteration, with shifts that follow it.

Beyond that eigenvalue (σ − G)⁻¹ keeps matrices definite, so traces measure its gain reliably,
however stiff or far from normal the modes are. Each solve only refines the one before.
"""

import numpy as np

from core._analysis.certificate import is_definite
from core._arrays import Array, norm
from core._operators.averaged import averaged_leading
from core._operators.coupled import Operator, symmetrised
from core._solvers.driver import Run
from core._solvers.krylov import Krylov
from core._solvers.workspace import Workspace

_MOST_SOLVES, _ITERATIONS = 30, 40
_FAST = 10  # jumps in the slowest mode's decay time
_GAIN = 1e-2  # in the residual, for each solve
_FIRST_OFFSET, _LEAST_OFFSET, _SETTLED = 1e-2, 1e-5, 1e-11  # relative to the eigenvalue


def leading_pair(operator: Operator) -> tuple[float, Array] | None:
    """The eigenvalue and its matrices, or None if they do not settle."""
    if not (start := _from_above(operator)):
        return None
    shift, X = start
    value, safe, change = shift - _trace(operator.identity()) / _trace(X), shift, np.inf
    for _ in range(_MOST_SOLVES):
        X /= _trace(X)
        Z = _solved(operator.shifted(shift), X, X / (shift - value))
        if Z is None or not _trace(Z) > 0:  # the shift has passed the eigenvalue
            if shift == safe:
                return None
            value, shift = shift, (shift + safe) / 2
            continue
        found = shift - 1 / _trace(Z)
        X, value, safe, change, before = Z, found, shift, abs(found - value), change
        size, floor = operator.relevant_size(value), 100 * norm(operator.rounding(X)) / norm(X)
        # What is left is about the last change, times the ratio of the last two.
        is_settled = change * change <= _SETTLED * size * before < np.inf or change >= before
        if change <= floor or (is_settled and change <= _LEAST_OFFSET * size):
            return value, X
        shift = value + max(min(change, (shift - value) / 2), _LEAST_OFFSET * size, 1e3 * floor)
    return None


def _from_above(operator: Operator) -> tuple[float, Array] | None:
    """A shift not far beyond the eigenvalue, and (σ − G)⁻¹ I."""
    slowest = operator.mode_extents.max()
    decay = abs(operator.pair(slowest, slowest, operator.boundary) - operator.boundary)
    is_fast = (
        operator.memory.get("sweeps gain too little") or operator.jump_rates.max() > _FAST * decay
    )
    shift = max(float(operator.uncoupled.max()), averaged_leading(operator, bool(is_fast)))
    offset = _FIRST_OFFSET * (operator.relevant_size(shift) or operator.slowest_speed)
    for _ in range(_MOST_SOLVES):
        shift, offset = shift + offset, 3 * offset
        X = _solved(operator.shifted(shift), operator.identity(), None)
        if X is not None and is_definite(X):
            return shift, X
    return None


def _solved(operator: Operator, Y: Array, start: Array | None) -> Array | None:
    work = Workspace(operator, Y, start)
    residual = 1.0 if start is None else work.measure(start) / work.Y_norm
    run = Run(work, tol=_GAIN * min(residual, 1), max_iterations=_ITERATIONS)
    run.finish(Krylov())
    return symmetrised(run.X) if run.residual < 0.5 else None


def _trace(X: Array) -> float:
    return float(np.einsum("ikpp", X).sum())
