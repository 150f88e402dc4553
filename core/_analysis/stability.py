"""The verdict on mean-square stability."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from core._analysis.abscissa import by_bisection, leading_eigenvalue
from core._analysis.certificate import Proof, attempt, graded_by_sweep, prove
from core._analysis.iteration import spectral_radius
from core._analysis.subject import operator_of
from core._arrays import Array, frozen
from core._display import html_table
from core._errors import ConvergenceError
from core._lazy import lazy
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._problems import Problem

# An unremarkable fraction of an eigenvalue, so as not to land on another one.
_FRACTION = 0.917
_DISPLAYED_ENTRIES = 10_000


class Verdict(StrEnum):
    STABLE = "stable"
    UNSTABLE = "unstable"
    MARGINAL = "marginal"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """An X with (L+Π)(X) − shift·X ≺ 0: the abscissa is below `shift` exactly if all X_i ≻ 0.

    In discrete time L+Π = T − I, and it is ρ(T) − 1 that is below `shift`.
    For a system, L+Π is the observability operator. If `mode` is set, X holds one matrix and
    speaks of L in that mode alone, whose instability is the whole problem's.
    """

    X: Array
    shift: float = 0.0
    mode: int | None = None

    @lazy
    def smallest_eigenvalue(self) -> float:
        values = np.linalg.eigvalsh(self.X)
        if values.min() > 1e-8 * values.max():
            return float(values.min())
        try:  # For states of very different scale, only the inverse factor keeps its digits.
            inverse = np.linalg.inv(np.linalg.cholesky(self.X))
        except np.linalg.LinAlgError:
            return float(values.min())
        return float(np.linalg.norm(inverse, 2, axis=(1, 2)).max() ** -2)


@dataclass(frozen=True, eq=False, repr=False)
class StabilityReport:
    """The verdict, with its `reason` in words and, for "stable" and "unstable", a certificate.

    The numbers are computed on first use, and raise `ConvergenceError` rather than be wrong.
    """

    verdict: Verdict
    reason: str
    certificate: Certificate | None
    _operator: Operator = field(repr=False)

    @lazy
    def abscissa(self) -> float:
        """E‖x(t)‖² behaves like exp(abscissa·t): the rightmost eigenvalue of L+Π, or log ρ(T)."""
        return self._operator.growth_rate(self._leading)

    @lazy
    def growth_factor(self) -> float:
        """By this factor E‖x‖² changes in a step or a unit of time: ρ(T), or exp(abscissa)."""
        return self._operator.growth_factor(self._leading)

    @lazy
    def uncoupled_abscissa(self) -> float:
        """The abscissa without the jumps between different modes: that of L."""
        operator = self._operator
        return operator.growth_rate(float(operator.uncoupled.max()) * operator.unit)

    @lazy
    def _leading(self) -> float:
        operator, boundary = self._operator, self._operator.boundary
        value = leading_eigenvalue(operator)
        # Rounding can carry a badly conditioned eigenvalue across; a certificate it cannot.
        if self.verdict is Verdict.STABLE and value >= boundary:
            value = by_bisection(operator, high=boundary)
        elif self.verdict is Verdict.UNSTABLE and value <= boundary:
            value = by_bisection(operator, low=boundary)
        return value * operator.unit

    @lazy
    def spectral_radius(self) -> float:
        """ρ(L⁻¹Π), which is infinite where L is singular."""
        return spectral_radius(self._operator)

    def __repr__(self) -> str:
        return f"StabilityReport({self.verdict}: {self.reason})"

    def _repr_html_(self) -> str:
        """A display must be quick, so a large problem shows only the numbers already computed."""
        rows: dict[str, Any] = {"reason": self.reason}
        for name in ("abscissa", "growth_factor", "spectral_radius"):
            if name in vars(self) or self._operator.A.size <= _DISPLAYED_ENTRIES:
                with suppress(ConvergenceError):
                    rows[name] = getattr(self, name)
        return html_table(f"Mean-square stability: {self.verdict}", rows)


def stability(problem: Problem) -> StabilityReport:
    """Decide whether σ(L+Π) lies in the open left half-plane, at about the cost of one solve.

    In discrete time L+Π = T − I, so the question is whether ρ(T) < 1.
    "marginal" means that the abscissa is zero to working precision, and "undecided" that
    no proof was found either way.
    """
    operator, coordinates = operator_of(problem)
    # With L unstable the equation is indefinite and may be slow, and there is a shorter proof.
    stable_modes = operator.series or operator.uncoupled.max() < operator.boundary
    proof = prove(operator) if stable_modes else attempt(operator, max_iterations=30)
    if proof and proof.clear:
        return _proven(proof, operator, coordinates)
    modes, resolution = operator.uncoupled - operator.boundary, _resolution(operator)
    if modes.max() > resolution and (report := _by_one_mode(operator, coordinates, modes)):
        return report

    try:
        value = leading_eigenvalue(operator) - operator.boundary
    except ConvergenceError:
        value = np.nan
    # Where fast jumps or one huge entry drown the dynamics, "zero to rounding" would say nothing.
    speeds = abs(operator.factors.eigenvalues).max() + operator.jump_rates.max()
    if abs(value) <= resolution <= 1e-4 * min(operator.dynamics_scale or np.inf, speeds or np.inf):
        reason = f"The abscissa is zero to within {resolution * operator.unit:.0e}."
        return StabilityReport(Verdict.MARGINAL, reason, None, operator)
    if proof:
        return _proven(proof, operator, coordinates)
    if value > resolution:
        shifted = operator.shifted(operator.boundary + _FRACTION * value)
        if (proof := prove(shifted)) and not proof.stable:
            return replace(_proven(proof, shifted, coordinates), _operator=operator)
    if modes.max() < 0 and (report := _in_graded_units(problem, operator, coordinates)):
        return report
    reason = (
        "No proof was found either way. The modes are too far from normal or too lightly damped, "
        "the rates too fast for the dynamics, or the system too near the boundary."
    )
    return StabilityReport(Verdict.UNDECIDED, reason, None, operator)


def _resolution(operator: Operator) -> float:
    """How close to zero an abscissa must be to count as zero."""
    return 1e-11 * operator.dynamics_scale + 1e-12 * operator.scale


def _proven(proof: Proof, operator: Operator, coordinates: Coordinates) -> StabilityReport:
    X = frozen(coordinates.unpack(proof.X / operator.unit))
    certificate = Certificate(X, (operator.shift - operator.boundary) * operator.unit)
    if proof.stable:
        reason = "There is a positive definite X with (L+Π)(X) ≺ 0."
        return StabilityReport(Verdict.STABLE, reason, certificate, operator)
    bound = f"{certificate.shift:.3g}·X" if certificate.shift else "0"
    reason = f"There is an X with (L+Π)(X) ≺ {bound} that is not positive definite."
    return StabilityReport(Verdict.UNSTABLE, reason, certificate, operator)


def _by_one_mode(
    operator: Operator, coordinates: Coordinates, growth: Array
) -> StabilityReport | None:
    mode = int(growth.argmax())
    alone = operator.like(operator.A[mode, None], operator.own_rates[mode].reshape(1, 1))
    shift = _FRACTION * growth[mode]
    alone = alone.shifted(operator.boundary + shift)
    if not (proof := attempt(alone, max_iterations=5)) or proof.stable:
        return None
    X = frozen(coordinates.unpack(proof.X / operator.unit))
    reason = f"L is unstable: mode {mode + 1} grows faster than the chain leaves it."
    certificate = Certificate(X, shift * operator.unit, mode)
    return StabilityReport(Verdict.UNSTABLE, reason, certificate, operator)


def _in_graded_units(
    problem: Problem, operator: Operator, coordinates: Coordinates
) -> StabilityReport | None:
    """For cascades, whose X spans more than a float's digits until each state has its own unit."""
    if (graded := graded_by_sweep(operator, coordinates, operator.identity())) is None:
        return None
    operator, _ = operator_of(problem, graded)
    proof = prove(operator)
    return _proven(proof, operator, graded) if proof else None
