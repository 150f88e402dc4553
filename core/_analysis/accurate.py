"""Solutions in which each state and each mode is accurate on its own scale.

A small Frobenius residual does not give that: it sees only the largest of them.
"""

from typing import NamedTuple

import numpy as np

from core._analysis.certificate import graded_by_sweep
from core._analysis.problem_operator import operator_of
from core._arrays import EPS, Array
from core._errors import ConvergenceError
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._problems import Equation
from core._solvers.driver import Run
from core._solvers.krylov import Krylov
from core._solvers.solve import restored
from core._solvers.workspace import Workspace

_RESIDUAL_GOAL = 1e-12
_MODE_GOAL, _NEGLIGIBLE, _MOST_CORRECTIONS = 1e-8, 1e-100, 50
_ACCEPTED = 1e-5  # where rounding puts the goal out of reach
_ROUGH = 0.1  # a residual at which X still shows how large each state is


class Solution(NamedTuple):
    X: Array
    residual: float


def plain_solution(equation: Equation, like: Operator | None = None) -> Solution:
    """With a small Frobenius residual. What is known of an operator `like` its own is used."""
    coordinates = Coordinates.of(equation.A, equation.Y)
    work = Workspace.of(equation, None, coordinates)
    if like and np.array_equal(like.A, work.operator.A):
        work.operator.memory = like.memory
    elif like:
        work.operator.memory["sweeps gain too little"] = like.memory.get("sweeps gain too little")
    run = Run(work, tol=_RESIDUAL_GOAL, max_iterations=Krylov.default_iterations)
    run.finish(Krylov())
    return Solution(restored(run.X, work, coordinates), run.residual)


def accurate_solution(equation: Equation, plain: Solution | None = None) -> Array:
    """Raises `ConvergenceError` if there is no such solution to be had."""
    return _with_faint_modes(equation, _with_level_states(equation, plain))


def _with_faint_modes(equation: Equation, X: Array) -> Array:
    """Correct the modes whose residual is not small beside their own terms, until none is left."""
    coordinates = Coordinates.of(equation.A, equation.Y, balance=False)
    operator, _ = operator_of(equation, coordinates)
    Y = coordinates.pack(equation.Y)
    for _ in range(_MOST_CORRECTIONS):
        packed = coordinates.pack(X) * operator.unit
        R, terms = operator(packed) + Y, operator.rounding(packed) / EPS + abs(Y)
        sizes, scales = (abs(part).max(axis=(1, 2, 3)) for part in (R, terms))
        faint = (sizes > _MODE_GOAL * scales) & (sizes > _NEGLIGIBLE * scales.max())
        if not faint.any():
            return X
        rest = coordinates.unpack(R * faint[:, None, None, None])
        X = X + _with_level_states(type(equation)(equation.A, equation.gamma, rest))
    raise ConvergenceError("Some modes are too faint beside the others to be computed accurately.")


def _with_level_states(equation: Equation, plain: Solution | None = None, rounds: int = 4) -> Array:
    """Solve again in units that level X. Rounding may hide how faint a state is, hence `rounds`."""
    X, residual = plain or plain_solution(equation)
    whole = Coordinates.whole(equation.n)
    if residual < _ROUGH:
        graded = whole.graded_by(X[:, None])
    else:
        graded = graded_by_sweep(operator_of(equation, whole)[0], whole, equation.Y[:, None])
    if graded and rounds:
        A, Y = graded.dynamics(equation.A)[:, 0], graded.pack(equation.Y)[:, 0]
        level = plain_solution(levelled := type(equation)(A, equation.gamma, Y))
        if level.residual <= max(residual, 100 * _RESIDUAL_GOAL) and level.residual < _ACCEPTED:
            return graded.unpack(_with_level_states(levelled, level, rounds - 1)[:, None])
    if residual > _ACCEPTED:
        raise ConvergenceError(
            f"No accurate solution was found: the residual stays at {residual:.0e}. The system is "
            "too near the boundary, or too far from normal."
        )
    return X
