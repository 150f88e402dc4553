"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from core._arrays import Array
from core._display import html_table


class Status(StrEnum):
    """Why a solve ended."""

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
    """One row of a history, as a callback receives it."""

    iteration: float
    residual: float
    seconds: float
    applications: int
    error: float | None


@dataclass(frozen=True, eq=False)
class History:
    """One entry for each iterate, from the starting point on; the same for every method.

    `residual` is the true one, relative to ‖Y‖_F. `applications` counts the method's own uses of
    L+Π, of its adjoint and of a sweep. `error` is ‖X − X*‖_F where the solution X* is known.
    `seconds` includes the set-up, and leaves out the time spent in the callback.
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

    `residual` is ‖(L+Π)(X) + Y‖_F / ‖Y‖_F. A BiCGSTAB sweep counts as half an iteration.
    `message` says why the solve ended and what to try. `preconditioner` is the one with which the
    Krylov method ended.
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
