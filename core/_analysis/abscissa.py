"""The leading eigenvalue, which is real: the abscissa of L+Π, or the spectral radius of T.

Every check is relative to the answer. In a stiff system the operator is far larger than that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core._analysis.bracket import FINEST, Bracket, at_first_sight, is_enclosed, narrowed
from core._analysis.davidson import CROWDED_FROM_STATES, rightmost
from core._analysis.explicit import (
    AFFORDABLE_ENTRIES,
    ExplicitMatrices,
    with_same_eigenvalues,
    within_classes_only,
)
from core._analysis.inverse_iteration import leading_pair
from core._analysis.sensitivity import checked_eigenvalue
from core._arrays import EPS, Array, all_equal, norm
from core._errors import ConvergenceError
from core._operators.coupled import Operator
from core._operators.modes.protocol import SINGLE_WORST_ERROR

ACCURACY = 1e-6  # relative; an estimate is checked to this, and is mostly far better
_QUICK_ENTRIES = 60_000  # up to here the explicit matrix beats iteration
_LAST_RESORT_ENTRIES = 8_000_000  # where eigenvalues crowd too much for the other routes


class Estimate(NamedTuple):
    """In the operator's own unit."""

    value: float
    error: float
    proved: Bracket | None = None

    @classmethod
    def within(cls, bracket: Bracket, guess: "Estimate | None" = None) -> "Estimate":
        """A defective eigenvalue lies at the centre of its rounding errors, unlike any guess."""
        value = (bracket.low + bracket.high) / 2
        if (
            guess
            and bracket.low <= guess.value <= bracket.high
            and guess.error < bracket.width / 10
        ):
            value = guess.value
        return cls(float(value), float(max(value - bracket.low, bracket.high - value)), bracket)


def leading_eigenvalue(operator: Operator) -> Estimate:
    """By the cheapest route that applies. Raises `ConvergenceError` if no digit of it holds."""
    operator = simplest_like(operator)
    guess, settled = Estimate(operator.boundary, np.inf), False
    for guess, settled in _guesses(operator):
        is_accurate = guess.error <= ACCURACY * operator.relevant_size(guess.value)
        if is_accurate or (settled and _is_meaningful(operator, guess)):
            return guess
    bracket = bracket_about(operator, guess)
    found = Estimate.within(bracket, guess)
    if not (bracket.at_rounding or _is_fine(operator, found)):
        raise _too_wide(operator, found, "The eigenvalues are too sensitive or too crowded")
    if not _is_meaningful(operator, found):
        raise _too_wide(operator, found, "The modes are too far from normal, or the rates too fast")
    return found


def bracket_about(operator: Operator, guess: Estimate) -> Bracket:
    """`operator` must be `simplest_like` itself."""
    known, size = at_first_sight(operator), operator.relevant_size(guess.value)
    step = finest = max(FINEST * size, 1e-3 * EPS * operator.slowest_speed)
    if guess.error <= ACCURACY * size:
        step = finest = max(finest, 4 * guess.error)
    elif guess.error < np.inf:
        step = max(finest, guess.error / 8)
    return narrowed(operator, known, guess.value, step, 2.1 * finest)


def simplest_like(operator: Operator) -> Operator:
    """An operator with the same leading eigenvalue, unshifted."""
    return operator.shared("simplest", _simplest)


def _simplest(operator: Operator) -> Operator:
    operator = with_same_eigenvalues(operator.shifted(0.0))
    if (
        len(operator.A) > 1
        and all_equal(operator.A)
        and (root := _constant_sum(operator)) is not None
    ):
        return operator.like(operator.A[:1], np.full((1, 1), root))
    return within_classes_only(operator)


def _guesses(operator: Operator) -> Iterator[tuple[Estimate, bool]]:
    """Ever dearer ones, each with whether no other route could do better."""
    if len(operator.A) == 1:
        yield _of_one_mode(operator)
        return
    blocks = ExplicitMatrices(operator, between_blocks=False)
    if blocks.entries > _QUICK_ENTRIES:
        if _suits_davidson(operator):
            found, vector = rightmost(operator, count=1, tol=1e-9, budget=150)
            if vector is not None and not found[0].imag:
                yield _confirmed(operator, float(found[0].real), vector, may_narrow=False)
        if pair := leading_pair(operator):
            yield _confirmed(operator, *pair, may_narrow=blocks.entries > AFFORDABLE_ENTRIES)
    if blocks.entries <= _LAST_RESORT_ENTRIES:
        yield of_matrices(piece.matrix for piece in blocks)


def of_matrices(matrices: Iterator[Array]) -> tuple[Estimate, bool]:
    """The rightmost of their eigenvalues."""
    spectra = ((matrix, np.linalg.eigvals(matrix)) for matrix in matrices)
    matrix, values = max(spectra, key=lambda pair: pair[1].real.max())
    value, error, at_rounding = checked_eigenvalue(matrix, values, int(values.real.argmax()))
    return Estimate(value.real, error), at_rounding


def _of_one_mode(operator: Operator) -> tuple[Estimate, bool]:
    values, gamma = operator.factors.eigenvalues[0], float(operator.own_rates[0])
    block, place = np.unravel_index(operator.extent(values).argmax(), values.shape)
    slowest, error, at_rounding = checked_eigenvalue(
        operator.A[0, block], values[block], int(place)
    )
    reach = operator.extent(slowest)
    value, highest = (operator.pair(x, x, gamma) for x in (reach, reach + min(error, 1e100)))
    return Estimate(value, highest - value + EPS * abs(gamma) * (value != 0)), at_rounding


def _suits_davidson(operator: Operator) -> bool:
    """Its steps are cheap, but far from normal modes lead them astray.

    Under rare jumps L's own eigenvalue is so near that inverse iteration is as cheap.
    """
    nearest = operator.relevant_size(operator.uncoupled.max())
    return bool(
        operator.shape[-1] >= CROWDED_FROM_STATES
        and operator.jump_rates.max() > nearest / 20
        and not operator.memory.get("sweeps gain too little")
        and operator.factors.single_precision_error < SINGLE_WORST_ERROR
    )


def _confirmed(
    operator: Operator, value: float, v: Array, may_narrow: bool
) -> tuple[Estimate, bool]:
    """An iteration can overlook an eigenvalue, or take rounding for one. Certificates cannot."""
    v = v * (np.sign(np.einsum("ikpp", v).sum()) / norm(v))
    finest = max(ACCURACY * operator.relevant_size(value), 1e3 * norm(operator.rounding(v)))
    if is_enclosed(operator, value, finest, v):
        return Estimate(value, finest, Bracket(value - finest, value + finest)), True
    if not (may_narrow and is_enclosed(operator, value, step := 100 * finest, v)):
        return Estimate(value, np.inf), False
    # Either the value is a little off, or rounding bars proofs so near to a sensitive eigenvalue.
    bracket = narrowed(operator, Bracket(value - step, value + step), value, step / 10, step / 30)
    return Estimate.within(bracket, Estimate(value, 0.0)), True


def _is_fine(operator: Operator, found: Estimate) -> bool:
    return found.error <= 10 * ACCURACY * max(
        abs(found.value - operator.boundary), 1e-3 * operator.slowest_speed
    )


def _is_meaningful(operator: Operator, found: Estimate) -> bool:
    return found.error <= max(
        abs(found.value - operator.boundary) / 5, 1e-4 * operator.dynamics_scale
    )


def _too_wide(operator: Operator, found: Estimate, cause: str) -> ConvergenceError:
    low, high = ((found.value + sign * found.error) * operator.unit for sign in (-1, 1))
    return ConvergenceError(
        f"{cause}: the leading eigenvalue is only known to lie between {low:.4g} and {high:.4g}."
    )


def _constant_sum(operator: Operator) -> float | None:
    """The leading eigenvalue of Γ, if all of its rows or all of its columns sum to it."""
    gamma = operator.gamma
    for axis in (1, 0):
        sums, rounding = gamma.sum(axis=axis), 32 * EPS * abs(gamma).sum(axis=axis)
        for candidate in (operator.boundary, float(sums[0])):
            if (abs(sums - candidate) <= rounding).all():
                return candidate
    return None
