"""The verdict on mean-square stability."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from core._analysis.abscissa import Estimate, bracket_about, leading_eigenvalue, simplest_like
from core._analysis.bracket import Bracket
from core._analysis.certificate import Proof, graded_by_sweep, prove
from core._analysis.iteration import spectral_radius
from core._analysis.problem_operator import operator_of
from core._arrays import Array, frozen
from core._dispatch import dispatched
from core._display import html_table, rounded
from core._errors import ConvergenceError
from core._lazy import lazy
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._problems import Problem
from core._problems.sparse_system import SparseJumpSystem

# An unremarkable fraction of an eigenvalue, so as not to land on another one.
_SHIFT_SHARE = 0.917
_DISPLAYED_ENTRIES = 10_000


class Verdict(StrEnum):
    """ "stable", "unstable", "marginal" or "undecided". Each member equals its text.

    "marginal" means that the abscissa is zero to working precision, and "undecided" that no proof
    was found either way.

    Examples
    --------
    >>> core.stability(core.JumpSystem(0, 0)).verdict == "marginal"
    True
    """

    STABLE = "stable"
    UNSTABLE = "unstable"
    MARGINAL = "marginal"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """An X with (L+Π)(X) − shift·X ≺ 0. The abscissa is below `shift` exactly if all X_i ≻ 0.

    In discrete time it is ρ(T) − 1 that is below `shift`. For a system, L+Π is the operator of its
    observability equation.

    Attributes
    ----------
    X : (N, n, n) ndarray, or LowRank for a sparse system
        In the latter case the certificate is E + X_i.
    shift : float
    mode : int or None
        If set, X holds one matrix and speaks of that mode alone, which grows faster than the chain
        leaves it.

    Examples
    --------
    >>> core.stability(core.examples.unstable_pair(rate=10)).certificate.smallest_eigenvalue > 0
    True
    """

    X: Array
    shift: float = 0.0
    mode: int | None = None
    _units: Array | None = field(default=None, repr=False)  # of the states, in which Y is I

    @lazy
    def smallest_eigenvalue(self) -> float:
        """That of all X_i. For a sparse system it is relative to E."""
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
    """The verdict on a problem, with its proof. A report is true only if it is "stable".

    Its numbers are computed on first use, and raise `ConvergenceError` rather than be wrong.

    Attributes
    ----------
    verdict : Verdict
    reason : str
    certificate : Certificate or None
        The proof, for "stable" and "unstable".

    Examples
    --------
    >>> report = core.stability(core.JumpSystem(-1, 0))
    >>> bool(report), report.abscissa, report.bracket[0] <= -2 <= report.bracket[1]
    (True, -2.0, True)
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
    def bracket(self) -> tuple[float, float]:
        """Bounds that certificates prove to hold the abscissa, mostly to six digits or more."""
        operator = self._operator
        try:
            found = self._estimate
        except ConvergenceError:
            found = Estimate(operator.boundary, np.inf)
        proved = found.proved or bracket_about(simplest_like(operator), found)
        low, high, _ = self._on_its_side(proved)
        low, high = (operator.growth_rate(float(end) * operator.unit) for end in (low, high))
        return low, high

    @property
    def _leading(self) -> float:
        return self._estimate.value * self._operator.unit

    @property
    def uncertainty(self) -> float:
        """The error of the abscissa, or in discrete time of the growth factor, at no cost."""
        return self._estimate.error * self._operator.unit

    @lazy
    def _estimate(self) -> Estimate:
        """Rounding can carry an eigenvalue across the boundary, but not the verdict's proof."""
        found = _estimate_of(self._operator)
        low, high, _ = self._on_its_side(
            Bracket(found.value - found.error, found.value + found.error)
        )
        if low < found.value < high or not self.certificate or low == high == found.value:
            return found
        return Estimate((low + high) / 2, abs(high - low) / 2, found.proved)

    def _on_its_side(self, bracket: Bracket) -> Bracket:
        boundary = self._operator.boundary
        if self.verdict is Verdict.STABLE:
            return Bracket(min(bracket.low, boundary), min(bracket.high, boundary))
        if self.verdict is Verdict.UNSTABLE:
            return Bracket(max(bracket.low, boundary), max(bracket.high, boundary))
        return bracket

    @lazy
    def spectral_radius(self) -> float:
        """ρ(L⁻¹Π), which is infinite where L is singular."""
        return spectral_radius(self._operator)

    def __repr__(self) -> str:
        return f"StabilityReport({self.verdict}: {self.reason})"

    def __bool__(self) -> bool:
        return self.verdict is Verdict.STABLE

    def _repr_html_(self) -> str:
        """A display must be quick, so a large problem shows only the numbers already computed."""
        operator, rows = self._operator, {"reason": self.reason}
        is_small = operator.A.size <= _DISPLAYED_ENTRIES
        with suppress(ConvergenceError):
            if is_small or "_estimate" in vars(self):
                for name, of in (
                    ("abscissa", operator.growth_rate),
                    ("growth_factor", operator.growth_factor),
                ):
                    ends = (of(self._leading + sign * self.uncertainty) for sign in (-1, 1))
                    rows[name] = rounded(of(self._leading), *ends)
        with suppress(ConvergenceError):
            if is_small or "spectral_radius" in vars(self):
                rows["spectral_radius"] = f"{self.spectral_radius:.6g}"
        return html_table(f"Mean-square stability: {self.verdict}", rows)


@dispatched
def stability(problem: Problem | SparseJumpSystem) -> StabilityReport:
    """Decide with a proof whether the mean square E‖x‖² decays, at about the cost of one solve.

    It does exactly if all eigenvalues of L+Π have negative real parts. In discrete time L+Π = T −
    I, so the question is whether ρ(T) < 1.

    Parameters
    ----------
    problem : system or equation
        Dense or sparse, in either kind of time.

    Returns
    -------
    StabilityReport

    Examples
    --------
    >>> report = core.stability(core.examples.unstable_pair(rate=10))
    >>> print(report.verdict, round(report.abscissa, 3))
    stable -1.23
    """
    assert not isinstance(problem, SparseJumpSystem)  # which has a version of its own
    operator, coordinates = operator_of(problem)
    # With L unstable the equation is indefinite and may be slow, and there is a shorter proof.
    has_stable_modes = bool(operator.series) or operator.uncoupled.max() < operator.boundary
    proof = prove(operator) if has_stable_modes else prove(operator, max_iterations=30)
    proofs: list[Callable[[], StabilityReport | None]] = [
        lambda: _proven(proof, operator, coordinates) if proof and proof.clear else None,
        lambda: _by_one_mode(operator, coordinates),
        lambda: _on_the_boundary(operator),
        lambda: _proven(proof, operator, coordinates) if proof else None,
        lambda: _by_a_shift(operator, coordinates),
        lambda: _in_graded_units(problem, operator, coordinates) if has_stable_modes else None,
    ]
    for tried in proofs:
        with suppress(ConvergenceError):
            if (report := tried()) is not None:
                return report
    reason = (
        "No proof was found either way. The modes are too far from normal, the rates too fast for "
        "the dynamics, or the system too near the boundary."
    )
    return StabilityReport(Verdict.UNDECIDED, reason, None, operator)


def leading_of(problem: Problem) -> tuple[float, float]:
    """The leading eigenvalue and its error, as a report has them; mostly without the verdict."""
    operator, _ = operator_of(problem)
    value, error, _ = leading_eigenvalue(operator)
    if abs(value - operator.boundary) > error:
        return value * operator.unit, error * operator.unit
    report = stability(problem)
    return report._leading, report.uncertainty


def _estimate_of(operator: Operator) -> Estimate:
    """Once for each operator, also where it fails."""

    def outcome(_: Operator) -> Estimate | str:
        try:
            return leading_eigenvalue(operator)
        except ConvergenceError as failure:
            return str(failure)

    if isinstance(found := operator.shared("leading", outcome), str):
        raise ConvergenceError(found)
    return found


def _resolution(operator: Operator) -> float:
    """How close to zero an abscissa must be to count as zero."""
    return min(
        1e-11 * operator.dynamics_scale + 1e-12 * operator.scale, 1e-9 * operator.slowest_speed
    )


def _on_the_boundary(operator: Operator) -> StabilityReport | None:
    value, error, _ = _estimate_of(operator)
    within = max(2 * error, _resolution(operator))
    # Where fast jumps or one huge entry drown the dynamics, "zero to rounding" would say nothing.
    if not abs(value - operator.boundary) <= within <= 1e-4 * operator.slowest_speed:
        return None
    reason = f"The abscissa is zero to within {within * operator.unit:.0e}."
    return StabilityReport(Verdict.MARGINAL, reason, None, operator)


def _by_a_shift(operator: Operator, coordinates: Coordinates) -> StabilityReport | None:
    if (excess := _estimate_of(operator).value - operator.boundary) <= 0:
        return None
    shifted = operator.shifted(operator.boundary + _SHIFT_SHARE * excess)
    if not (proof := prove(shifted)) or proof.stable:
        return None
    return replace(_proven(proof, shifted, coordinates), _operator=operator)


def _proven(proof: Proof, operator: Operator, coordinates: Coordinates) -> StabilityReport:
    X = frozen(coordinates.unpack(proof.X / operator.unit))
    certificate = Certificate(
        X, (operator.shift - operator.boundary) * operator.unit, None, coordinates.state_units
    )
    if proof.stable:
        reason = "There is a positive definite X with (L+Π)(X) ≺ 0."
        return StabilityReport(Verdict.STABLE, reason, certificate, operator)
    bound = f"{certificate.shift:.3g}·X" if certificate.shift else "0"
    reason = f"There is an X with (L+Π)(X) ≺ {bound} that is not positive definite."
    return StabilityReport(Verdict.UNSTABLE, reason, certificate, operator)


def _by_one_mode(operator: Operator, coordinates: Coordinates) -> StabilityReport | None:
    growth = operator.uncoupled - operator.boundary
    if growth[mode := int(growth.argmax())] <= _resolution(operator):
        return None
    alone = operator.like(operator.A[mode, None], operator.own_rates[mode].reshape(1, 1))
    shift = _SHIFT_SHARE * growth[mode]
    alone = alone.shifted(operator.boundary + shift)
    if not (proof := prove(alone, max_iterations=5)) or proof.stable:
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
