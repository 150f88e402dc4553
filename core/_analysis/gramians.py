"""The Gramians and the H2 norm of a mean-square stable system."""

from typing import Literal, TypeAlias

import numpy as np

from core._analysis.certificate import graded_by_sweep
from core._analysis.stability import Verdict, stability
from core._analysis.subject import operator_of, require_system
from core._arrays import EPS, Array
from core._errors import ConvergenceError, InputError, NotStableError
from core._interrupt import checkpoint
from core._operators.coordinates import Coordinates
from core._operators.coupled import mix
from core._problems import Equation, System
from core._problems.numbers import one_of
from core._solvers.direct import Direct, is_affordable
from core._solvers.result import Result
from core._solvers.solve import solve

Kind: TypeAlias = Literal["observability", "controllability"]
KINDS: tuple[Kind, ...] = ("observability", "controllability")

_GOAL = 1e-12
_MODE_GOAL, _NEGLIGIBLE, _MOST_CORRECTIONS = 1e-8, 1e-100, 50
_ACCEPTED = 1e-5  # where rounding puts the goal out of reach


def gramian(system: System, kind: Kind = "observability") -> Array:
    """The observability Gramian Q or the controllability Gramian P, shaped (N, n, n).

    Raises `NotStableError` unless the system is mean-square stable: its equation may have a
    solution even so, but that is no Gramian.
    """
    one_of("kind", kind, KINDS)
    _require_stable(system, "A Gramian")
    return _of_stable(system, kind)


def h2_norm(system: System, formula: Kind = "observability") -> float:
    """√(Σ μ_i tr B_iᵀ Q_i B_i), or with `formula="controllability"` √(Σ tr C_i P_i C_iᵀ).

    In discrete time Σ_j p_ij Q_j stands for Q_i, and D adds Σ μ_i ‖D_i‖²_F under the root. In
    continuous time any D but zero makes the norm infinite.
    Raises `NotStableError` unless the system is mean-square stable.
    """
    one_of("formula", formula, KINDS)
    _require_stable(system, "The H2 norm")
    return h2_from(system, formula, _of_stable(system, formula))


def equation_of(system: System, kind: Kind) -> Equation:
    if kind == "observability":
        return system.observability_equation()
    return system.controllability_equation()


def gramian_from(system: System, kind: Kind, X: Array) -> Array:
    """The Gramian that belongs to the solution X of `equation_of(system, kind)`."""
    return mix(system._lag.T, X) if kind == "controllability" else X


def h2_from(system: System, kind: Kind, gramian: Array) -> float:
    B, C, initial = system.B, system.C, system.initial
    if B is None or C is None:
        raise InputError("The H2 norm needs both B and C, and this system lacks one.")
    if kind == "observability":
        square = initial @ np.einsum("ipm,ipm->i", B, mix(system._lag, gramian) @ B)
    else:
        square = np.vdot(C @ gramian, C)
    return float(np.sqrt(max(square, 0.0) + system._direct_energy))


def accurate_solution(equation: Equation) -> Array:
    """A solution in which each state and each mode is accurate on its own scale.

    A small Frobenius residual does not give that: it sees only the largest of them. Raises
    `ConvergenceError` if there is no such solution to be had.
    """
    return _with_faint_modes(equation, _with_level_states(equation))


def _of_stable(system: System, kind: Kind) -> Array:
    return gramian_from(system, kind, accurate_solution(equation_of(system, kind)))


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


def _with_level_states(equation: Equation) -> Array:
    result = _solved(equation)
    plain = Coordinates(np.arange(equation.n)[None], None)
    if result.residual < _ACCEPTED:
        graded = plain.graded_by(result.X[:, None])
    else:
        operator, _ = operator_of(equation, plain)
        graded = graded_by_sweep(operator, plain, equation.Y[:, None])
    if graded:
        A, Y = graded.dynamics(equation.A)[:, 0], graded.pack(equation.Y)[:, 0]
        levelled = _solved(type(equation)(A, equation.gamma, Y))
        if levelled.residual <= max(result.residual, 100 * _GOAL) and levelled.residual < _ACCEPTED:
            return graded.unpack(levelled.X[:, None])
    if result.residual > _ACCEPTED:
        raise ConvergenceError(
            f"No accurate solution was found: the residual stays at {result.residual:.0e}. The "
            "system is too near the boundary, too lightly damped or too far from normal."
        )
    return result.X


def _solved(equation: Equation) -> Result:
    """By the direct method too, where the iteration falls far short and that is affordable."""
    result = solve(equation, tol=_GOAL, history=False)
    checkpoint()
    if result.residual < _MODE_GOAL:
        return result
    blocks, b = Coordinates.of(equation.A, equation.Y, balance=False).blocks.shape
    if not is_affordable((equation.N, blocks, b, b)):
        return result
    direct = solve(equation, Direct(max_unknowns=equation.unknowns), _GOAL, history=False)
    checkpoint()
    return direct if direct.residual < result.residual else result


def _require_stable(system: System, quantity: str) -> None:
    require_system(system, quantity)
    report = stability(system)
    if report.verdict is not Verdict.STABLE:
        raise NotStableError(
            f"{quantity} exists only for a mean-square stable system, and the verdict on this "
            f"one is “{report.verdict}”. {report.reason}"
        )
