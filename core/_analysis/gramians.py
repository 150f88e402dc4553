"""The Gramians of a mean-square stable system."""

from typing import Literal, TypeAlias

from core._analysis.accurate import accurate_solution, plain_solution
from core._analysis.problem_operator import require_system
from core._analysis.stability import StabilityReport, Verdict, stability
from core._arrays import Array
from core._dispatch import dispatched
from core._errors import NotStableError
from core._operators.coupled import mix
from core._problems import Equation, System
from core._problems.numbers import one_of
from core._problems.sparse_system import SparseJumpSystem

Kind: TypeAlias = Literal["observability", "controllability"]
KINDS: tuple[Kind, ...] = ("observability", "controllability")


@dispatched
def gramian(system: System | SparseJumpSystem, kind: Kind = "observability") -> Array:
    """The observability Gramian Q or the controllability Gramian P of a stable system.

    Parameters
    ----------
    system : JumpSystem, DiscreteJumpSystem or SparseJumpSystem
        It needs C for the first, and B for the second.
    kind : {"observability", "controllability"}

    Returns
    -------
    (N, n, n) ndarray, or LowRank for a sparse system

    Raises
    ------
    NotStableError
        Unless the system is mean-square stable. Its equation may have a solution even so, but that
        is no Gramian.
    ConvergenceError
        If the equation cannot be solved accurately.

    Examples
    --------
    >>> core.gramian(core.JumpSystem(-1, 0, C=2)).round(6)
    array([[[2.]]])
    """
    one_of("kind", kind, KINDS)
    system = require_system(system, "A Gramian")
    report = require_stable(stability(system), "A Gramian")
    equation = equation_of(system, kind)
    X = accurate_solution(equation, plain_solution(equation, report._operator))
    return gramian_from(system, kind, X)


def equation_of(system: System, kind: Kind) -> Equation:
    if kind == "observability":
        return system.observability_equation()
    return system.controllability_equation()


def gramian_from(system: System, kind: Kind, X: Array) -> Array:
    """The Gramian that belongs to the solution X of `equation_of(system, kind)`."""
    return mix(system._lag.T, X) if kind == "controllability" else X


def require_stable(report: StabilityReport, quantity: str) -> StabilityReport:
    if report.verdict is not Verdict.STABLE:
        raise NotStableError(
            f"{quantity} exists only for a mean-square stable system, and the verdict on this "
            f"one is “{report.verdict}”. {report.reason}"
        )
    return report
