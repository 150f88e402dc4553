"""The paper's Algorithm 4: a trust-region method with truncated conjugate gradients."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from core._arrays import Array, inner, norm
from core._errors import InputError
from core._problems.numbers import number, whole_number
from core._solvers.least_squares import LeastSquaresMethod, Point
from core._solvers.method import Iterate
from core._solvers.workspace import Workspace


class _Proposal(NamedTuple):
    direction: Array
    predicted_decrease: float
    on_boundary: bool


@dataclass(frozen=True, kw_only=True)
class TrustRegion(LeastSquaresMethod):
    """The paper's Algorithm 4: minimise a quadratic model of f within a radius Δ.

    Parameters
    ----------
    initial_radius : float, optional
        Δ₀, by default the length of the best step along the first gradient.
    max_radius : float, optional
        Δ̄, by default none.
    acceptance : float
        ρ′: the part of the model's promise that a step must keep.
    kappa, theta : float
        The inner iteration ends when it has cut the model's gradient by min(kappa, (‖grad f‖/‖grad
        f₀‖)^theta).
    max_inner_iterations : int, optional
        By default twice the number of entries of X.
    gradient_tol : float, optional
        As for `SteepestDescent`.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.TrustRegion()).converged
    True
    """

    name = "trust-region"

    initial_radius: float | None = None
    max_radius: float | None = None
    acceptance: float = 0.1
    kappa: float = 0.1
    theta: float = 1.0
    max_inner_iterations: int | None = None

    def __post_init__(self) -> None:
        self._check_positive("gradient_tol", "initial_radius", "max_radius", "theta")
        number("kappa", self.kappa, 0, 1)
        if number("acceptance", self.acceptance, 0, closed=True) >= 0.25:
            raise InputError(f"acceptance must be less than 0.25, not {self.acceptance:g}.")
        if (self.initial_radius or 0) > (self.max_radius or np.inf):
            raise InputError("initial_radius must not exceed max_radius.")
        if self.max_inner_iterations is not None:
            whole_number("max_inner_iterations", self.max_inner_iterations, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        point = Point(work, *work.first())
        self._check_gradient(point)
        first = norm(point.gradient)
        largest = (self.max_radius or np.inf) / work.X_unit
        if self.initial_radius:
            radius = self.initial_radius / work.X_unit
        else:
            radius = min(first * point.line(-point.gradient).minimiser, largest)
        for k in count(1):
            cut = min(self.kappa, (norm(point.gradient) / first) ** self.theta)
            proposal = self._truncated_cg(point, radius, max(cut, 1e-8))
            line = point.line(proposal.direction)
            ratio = -line.change(1.0) / proposal.predicted_decrease
            if ratio < 1 / 4:
                radius /= 4
            elif ratio > 3 / 4 and proposal.on_boundary:
                radius = min(2 * radius, largest)
            if ratio > self.acceptance:
                X = point.X + proposal.direction
                point = Point(work, X, work.residual(X))
            yield point.iterate(k)
            self._check_gradient(point)

    def _truncated_cg(self, point: Point, radius: float, cut: float) -> _Proposal:
        """Steihaug and Toint's method: CG on the model, ended where it leaves the region."""
        d, r = np.zeros_like(point.X), point.gradient
        p, size, decrease = -r, inner(r, r), 0.0
        goal = cut**2 * size
        for _ in range(self.max_inner_iterations or 2 * d.size):
            Hp = point.hessian(p)
            curvature = inner(p, Hp)
            along, length = inner(d, p), inner(p, p)
            room = max(radius * radius - inner(d, d), 0.0)
            to_boundary = (np.sqrt(along * along + length * room) - along) / length
            t = min(size / curvature, to_boundary) if curvature > 0 else to_boundary
            d = d + t * p
            decrease += t * (size - t * curvature / 2)
            if t == to_boundary:
                return _Proposal(d, decrease, on_boundary=True)
            r = r + t * Hp
            size, previous = inner(r, r), size
            if not size > goal:
                break
            p = size / previous * p - r
        return _Proposal(d, decrease, on_boundary=False)
