"""The way from B to C, which both norms measure, in states that suit it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core._analysis.accurate import plain_solution
from core._analysis.gramians import require_stable
from core._analysis.problem_operator import operator_of
from core._analysis.stability import StabilityReport, Verdict, stability
from core._arrays import Array, diagonal, stored
from core._errors import ConvergenceError, InputError
from core._operators.coordinates import Coordinates
from core._operators.frame import Frame
from core._operators.splitting import Splitting
from core._problems import Equation, System
from core._wide import Wide

_FRAMES, _DEPTH = 5, 1e-8  # each frame gains so much on a Gramian, even from a rough one
_ROUGH = 0.1  # a residual up to which a solution shows the shape of the Gramian


def in_ever_better_frames(
    system: System, report: StabilityReport, quantity: str
) -> Iterator[tuple[System, StabilityReport]]:
    """The system as it is, and then in frames that level its observability Gramian more and more.

    Only those that are proved stable are given. A filter of high order is not, in companion form.
    """
    if report.verdict is Verdict.UNSTABLE or system.B is None or system.C is None:
        require_stable(report, quantity)
        raise InputError(f"{quantity} needs both B and C, and this system lacks one.")
    A, B, C = (Wide(stored(part)) for part in (system.A, system.B, system.C))
    first, was_stable = report, False
    for _ in range(_FRAMES):
        if report:
            was_stable = True
            yield system, report
        if report.verdict is Verdict.UNSTABLE or (frame := _levelling(system, report)) is None:
            break
        A, B, C = frame.dynamics(A), frame.inverse @ B, C @ frame.T
        rounded = (np.broadcast_to(part.high, (system.N, *part.shape[1:])) for part in (A, B, C))
        system = replace(system, **dict(zip("ABC", rounded, strict=True)), control=None)
        report = stability(system)
    if not was_stable:
        require_stable(report if report.certificate else first, quantity)


def _levelling(system: System, report: StabilityReport) -> Frame | None:
    equation = system.observability_equation()
    X, residual = plain_solution(equation, report._operator)
    Q = X.sum(axis=0) if residual < _ROUGH else _of_the_mean_mode(equation)
    if not 0 < (largest := abs(Q).max()) < np.inf:
        return None
    squares = np.maximum(abs(diagonal(Q)), (Q * (Q / largest)).max(axis=1))
    return Frame.levelling(Q, np.sqrt(np.where(squares > 0, squares, largest)), _DEPTH)


def _of_the_mean_mode(equation: Equation) -> Array:
    """A direct solve. Even where it has no correct digit, it shows the largest directions."""
    A, Y = equation.A.mean(axis=0), equation.Y.sum(axis=0)
    alone = type(equation)(A, float(equation.discrete), Y)
    operator, coordinates = operator_of(alone, Coordinates.of(alone.A, alone.Y))
    with np.errstate(all="ignore"), suppress(ArithmeticError):
        sweep = Splitting(operator, gauss_seidel=False).sweep(coordinates.pack(alone.Y).copy())
        return coordinates.unpack(sweep)[0]
    return 0 * Y


def has_a_path(system: System, from_any_mode: bool = False) -> bool:
    """Whether entries that are not zero lead from an input to an output, in some order of modes."""
    assert system.B is not None and system.C is not None
    links, jumps = system.A != 0, (system._chain != 0).T
    reached = (system.B != 0).any(axis=2) & ((system.initial > 0) | from_any_mode)[:, None]
    while True:
        more = reached | (jumps @ reached) | (links & reached[:, None, :]).any(axis=2)
        if np.array_equal(more, reached):
            return bool((reached & (system.C != 0).any(axis=1)).any())
        reached = more


def too_faint(quantity: str, bound: float) -> ConvergenceError:
    return ConvergenceError(
        f"{quantity} may have no correct digit: so little passes from B to C that rounding hides "
        f"it. It is below {bound:.1e}."
    )


def out_of_reach(quantity: str) -> ConvergenceError:
    return ConvergenceError(
        f"{quantity} is out of reach. The system is too near the boundary, or too far from normal."
    )
