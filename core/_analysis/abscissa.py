"""The leading eigenvalue, which is real: the abscissa of L+Π, or the spectral radius of T."""

import numpy as np
from scipy import sparse

from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.certificate import prove, shows_stable
from core._analysis.davidson import CROWDED_FROM_STATES, rightmost
from core._analysis.pieces import AFFORDABLE_ENTRIES, Pieces, with_same_eigenvalues
from core._arrays import EPS, Array, ComplexArray, all_equal, batches
from core._errors import ConvergenceError
from core._operators.coupled import Operator

_QUICK_ENTRIES = 100_000  # up to here the explicit matrix beats iteration
_LAST_RESORT_ENTRIES = 8_000_000  # where eigenvalues crowd too much for the other routes
_DROWNED = 1e-5
_CHECKED_TO = 1e-6  # relative to the size of the modes


def leading_eigenvalue(operator: Operator) -> float:
    """In the operator's own unit, by the cheapest route that applies."""
    operator = with_same_eigenvalues(operator.shifted(0.0))
    if all_equal(operator.A) and (root := constant_sum(operator)) is not None:
        return float(operator.pair(operator.mode_extents[0], operator.mode_extents[0], root))
    value = _of_differing_modes(operator)
    if EPS * operator.scale > _DROWNED * max(abs(value), operator.dynamics_scale):
        raise ConvergenceError("The rates are so fast that rounding them hides the dynamics.")
    return value


def _of_differing_modes(operator: Operator) -> float:
    pieces = Pieces(operator, between_blocks=False)
    if pieces.entries > _QUICK_ENTRIES and (value := _iteratively(operator)) is not None:
        return value
    if pieces.entries <= AFFORDABLE_ENTRIES:
        return float(pieces.eigenvalues().real.max())
    try:
        return by_bisection(operator)
    except ConvergenceError:
        if pieces.entries > _LAST_RESORT_ENTRIES:
            raise
    return float(pieces.eigenvalues().real.max())


def by_bisection(operator: Operator, low: float = -np.inf, high: float = np.inf) -> float:
    """Slow and sure: each step is a certificate for G − σ."""
    # A sweep carries information along the jumps to earlier modes, and transposing reverses them.
    gamma = sparse.coo_array(operator.gamma)
    if sparse.triu(gamma, 1).sum() > sparse.tril(gamma, -1).sum():
        operator = operator.transposed()
    least, most = _bounds(operator)
    low, high = max(low, least), min(high, most)
    while high - low > 1e-11 * max(abs(low), abs(high)) + 100 * EPS * operator.scale:
        # Any eigenvalue of L+Π makes the shifted equation singular, so there are spare points.
        for fraction in (0.513, 0.771, 0.913, 0.237):
            shift = low + fraction * (high - low)
            if proof := prove(operator.shifted(shift), max_iterations=300):
                low, high = (low, shift) if proof.stable else (shift, high)
                break
        else:
            break
    if high - low > _CHECKED_TO * (operator.dynamics_scale or operator.scale):
        raise ConvergenceError(
            "The leading eigenvalue could not be narrowed down: the eigenvalues are too sensitive "
            "or too crowded. It lies between "
            f"{low * operator.unit:.4g} and {high * operator.unit:.4g}."
        )
    return (low + high) / 2


def _iteratively(operator: Operator) -> float | None:
    if operator.shape[-1] >= CROWDED_FROM_STATES:
        found, vector = rightmost(operator, count=1, tol=1e-12, budget=500)
        if (value := _confirmed(operator, found, vector)) is not None:
            return value
    found = outer_eigenvalues(
        operator, operator.shape, "LR", count=1, tol=1e-12, budget=2500, size=operator.scale
    )
    return _confirmed(operator, found)


def _confirmed(
    operator: Operator, found: ComplexArray, vector: Array | None = None
) -> float | None:
    """An iteration can overlook an eigenvalue. A certificate shows that none lies further right."""
    if not len(found):
        return None
    value = float(found.real.max())
    above = operator.shifted(value + _CHECKED_TO * operator.dynamics_scale)
    if vector is not None and shows_stable(
        above, vector * np.sign(np.einsum("ikpp", vector).sum())
    ):
        return value
    proof = prove(above, max_iterations=300)
    return value if proof and proof.stable else None


def constant_sum(operator: Operator) -> float | None:
    """The leading eigenvalue of Γ, if all of its rows or all of its columns sum to it."""
    gamma = operator.gamma
    for axis in (1, 0):
        sums, rounding = gamma.sum(axis=axis), 32 * EPS * abs(gamma).sum(axis=axis)
        for candidate in (operator.boundary, float(sums[0])):
            if (abs(sums - candidate) <= rounding).all():
                return candidate
    return None


def _bounds(operator: Operator) -> tuple[float, float]:
    """The extreme eigenvalues of G(I), between which the leading one of G lies."""
    image = operator.shifted(0.0)(operator.identity())
    values = [np.linalg.eigvalsh(image[rows]) for rows in batches(len(image), image[0].size)]
    return float(min(map(np.min, values))), float(max(map(np.max, values)))
