"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from core._arrays import Array
from core._display import html_table


class Status(StrEnum):
    """Why a solve ended. Each member equals its text, such as "iteration limit".

    Examples
    --------
    >>> core.Status.CONVERGED.advice
    'The residual is within the tolerance.'
    """

    CONVERGED = "converged"
    SMALL_GRADIENT = "small gradient"
    ITERATION_LIMIT = "iteration limit"
    TIME_LIMIT = "time limit"
    DIVERGED = "diverged"
    STALLED = "stalled"
    SINGULAR = "singular"
    CANCELLED = "cancelled"

    @property
    def advice(self) -> str:
        """What the status means, and what to try next."""
        return _ADVICE[self]


_ADVICE = {
    Status.CONVERGED: "The residual is within the tolerance.",
    Status.SMALL_GRADIENT: "The gradient fell below gradient_tol before the residual reached tol.",
    Status.ITERATION_LIMIT: "The iteration limit came first. Raise it, or try another method.",
    Status.TIME_LIMIT: "The time limit came first. Raise it, or try another method.",
    Status.DIVERGED: (
        "The iterates grow without bound, as a fixed-point scheme's do when ρ(L⁻¹Π) > 1. The "
        "Krylov method does not need ρ < 1."
    ),
    Status.STALLED: (
        "The residual stopped falling. The equation is singular or ill-conditioned; check its "
        "stability, or try GMRES with a longer restart or the direct method."
    ),
    Status.SINGULAR: (
        "L+Π is singular to working precision, so the equation has no unique solution. Check "
        "whether the system is on the stability boundary."
    ),
    Status.CANCELLED: "The solve was cancelled.",
}


class Progress(NamedTuple):
    """One row of a `History`, with the same fields, as a callback receives it.

    Examples
    --------
    >>> result = core.solve(core.examples.known_solution(), callback=lambda row: row.iteration >= 1)
    >>> print(result.status)
    cancelled
    """

    iteration: float
    residual: float
    seconds: float
    applications: int
    error: float | None


@dataclass(frozen=True, eq=False)
class History:
    """The course of a solve, with one entry for each iterate from the starting point on.

    Attributes
    ----------
    iteration : (k,) ndarray
    residual : (k,) ndarray
        The true one, relative to ‖Y‖_F. In low rank it is estimated until it nears the tolerance.
    seconds : (k,) ndarray
        With the set-up, and without the time spent in the callback.
    applications : (k,) ndarray
        The method's uses of L+Π, of its adjoint and of a sweep. In low rank, its sparse solves.
    error : (k,) ndarray or None
        ‖X − X*‖_F, where the solution X* is known.

    Examples
    --------
    >>> history = core.solve(core.examples.known_solution()).history
    >>> float(history.iteration[0]), float(history.residual[0])
    (0.0, 1.0)
    """

    iteration: Array
    residual: Array
    seconds: Array
    applications: Array
    error: Array | None

    def __len__(self) -> int:
        return len(self.iteration)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best iterate of a solve. A converged X is a Gramian only if the system is stable.

    Attributes
    ----------
    X : (N, n, n) ndarray, or LowRank for a sparse equation
    method : str
    status : Status
    message : str
        Why the solve ended, and what to try.
    iterations : float
        A sweep of BiCGSTAB counts as half an iteration.
    residual : float
        ‖(L+Π)(X) + Y‖_F / ‖Y‖_F, computed from X itself.
    error : float or None
        ‖X − X*‖_F, where the equation has its `solution` X*.
    seconds : float
    applications : int
        As in `History`.
    history : History or None
    preconditioner : str or None
        The one with which the Krylov method ended.

    Examples
    --------
    >>> result = core.solve(core.examples.known_solution(), "jacobi", max_iterations=2)
    >>> result.converged, str(result.status)
    (False, 'iteration limit')
    """

    X: Any
    method: str
    status: Status
    message: str
    iterations: float
    residual: float
    error: float | None
    seconds: float
    applications: int
    history: History | None
    preconditioner: str | None = None

    @property
    def converged(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.status is Status.CONVERGED

    def __repr__(self) -> str:
        method = self.method + ", averaged" * (self.preconditioner == "averaged")
        return (
            f"Result({method}: {self.status}, {self.iterations:g} iterations, "
            f"residual {self.residual:.1e}, {self.seconds:.2g} s)"
        )

    def _repr_html_(self) -> str:
        names = ("preconditioner", "iterations", "residual", "error", "seconds", "X")
        rows = {name: getattr(self, name) for name in names}
        return html_table(
            f"{self.method}: {self.status}",
            rows | {"why": None if self.converged else self.message},
        )
