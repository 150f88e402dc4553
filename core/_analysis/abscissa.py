"""The leading eigenvalue, which is real: the abscissa of L+Π, or the spectral radius of T.

Every check is relative to the answer. In a stiff system the operator is far larger than that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core._analysis.arnoldi import rightmost_pair
from core._analysis.bracket import ITERATIONS, Bracket, at_first_sight, narrowed
from core._analysis.certificate import attempt, checked
from core._analysis.davidson import CROWDED_FROM_STATES, Leading
from core._analysis.pieces import Pieces, with_same_eigenvalues, within_classes_only
from core._analysis.sensitivity import accuracy_of
from core._arrays import EPS, Array, all_equal, inner, norm
from core._errors import ConvergenceError
from core._operators.coupled import Operator

ACCURACY = 1e-6  # relative; an estimate is checked to this, and is mostly far better
_QUICK_ENTRIES = 100_000  # up to here the explicit matrix beats iteration
_LAST_RESORT_ENTRIES = 8_000_000  # where eigenvalues crowd too much for the other routes
_FINEST = 1e-10  # relative, for bisection
_DAVIDSON_ROUNDS = 3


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
        return cls(value, max(value - bracket.low, bracket.high - value), bracket)


def leading_eigenvalue(operator: Operator) -> Estimate:
    """By the cheapest route that applies. Raises `ConvergenceError` if no digit of it holds."""
    operator = simplest_like(operator)
    guess, settled = Estimate(operator.boundary, np.inf), False
    for guess, settled in _guesses(operator):
        if settled or guess.error <= ACCURACY * operator.relevant_size(guess.value):
            return _if_meaningful(operator, guess)
    bracket = bracket_about(operator, guess)
    found = Estimate.within(bracket, guess)
    if not (bracket.at_rounding or _is_fine(operator, found)):
        raise _too_wide(operator, found, "The eigenvalues are too sensitive or too crowded")
    return _if_meaningful(operator, found)


def bracket_about(operator: Operator, guess: Estimate) -> Bracket:
    """`operator` must be `simplest_like` itself."""
    known = guess.proved or at_first_sight(operator)
    size = operator.relevant_size(guess.value)
    step = max(_FINEST * size, 1e-3 * EPS * operator.slowest_speed)
    if not guess.proved and guess.error <= ACCURACY * size:
        step = max(step, 4 * guess.error)
    return narrowed(operator, known, guess.value, step, _FINEST)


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
    pieces = Pieces(operator, between_blocks=False)
    if pieces.entries > _QUICK_ENTRIES:
        if operator.shape[-1] < CROWDED_FROM_STATES:
            yield from _by_arnoldi(operator)
        yield from _by_davidson(operator)
    if pieces.entries <= _LAST_RESORT_ENTRIES:
        yield of_matrices(piece.matrix for piece in pieces)


def of_matrices(matrices: Iterator[Array]) -> tuple[Estimate, bool]:
    """The rightmost of their eigenvalues."""
    rightmost = ((max(np.linalg.eigvals(M), key=np.real), M) for M in matrices)
    value, matrix = max(rightmost, key=lambda pair: pair[0].real)
    error, at_rounding = accuracy_of(matrix, value)
    return Estimate(float(value.real), error), at_rounding


def _of_one_mode(operator: Operator) -> tuple[Estimate, bool]:
    values = operator.factors.eigenvalues[0]
    block, place = np.unravel_index(operator.extent(values).argmax(), values.shape)
    error, at_rounding = accuracy_of(operator.A[0, block], values[block, place])
    reach, gamma = operator.mode_extents[0], operator.own_rates[0]
    value = float(operator.uncoupled[0])
    error = (
        float(operator.pair(reach + error, reach + error, gamma)) - value
        if error < np.inf
        else error
    )
    return Estimate(value, error + 2 * EPS * abs(gamma) * (value != 0)), at_rounding


def _by_arnoldi(operator: Operator) -> Iterator[tuple[Estimate, bool]]:
    if pair := rightmost_pair(operator, operator.shape, budget=1500, size=operator.scale):
        yield _confirmed(operator, *pair)[:2]


def _by_davidson(operator: Operator) -> Iterator[tuple[Estimate, bool]]:
    search = Leading(operator)
    for _ in range(_DAVIDSON_ROUNDS):
        if not (pair := search.converged()):
            return
        guess, settled, X = _confirmed(operator, *pair)
        yield guess, settled
        if X is None:
            return
        search.add(X)  # it holds the eigenvectors that were overlooked


def _confirmed(operator: Operator, value: float, v: Array) -> tuple[Estimate, bool, Array | None]:
    """An iteration can overlook an eigenvalue, or take rounding for one. Certificates cannot.

    If the value is too low, the X that shows it comes last.
    """
    v = v * (np.sign(np.einsum("ikpp", v).sum()) / norm(v))
    step = max(ACCURACY * operator.relevant_size(value), 1e3 * norm(operator.rounding(v)))
    above, below = operator.shifted(value + step), operator.shifted(value - step)
    # A definite eigenvector is a certificate already.
    upper = checked(above, v) or attempt(above, ITERATIONS)
    if not (upper and upper.stable):
        return Estimate(value, np.inf), False, upper and upper.X
    # X is nearly a multiple of v, and that part changes its sign with the shift.
    mirrored = upper.X - 2 * inner(upper.X, v) * v
    lower = checked(below, mirrored) or attempt(below, ITERATIONS, start=mirrored)
    if not lower or lower.stable:
        return Estimate(value, np.inf), False, None
    return Estimate(value, step, Bracket(value - step, value + step)), True, None


def _is_fine(operator: Operator, found: Estimate) -> bool:
    return found.error <= 10 * ACCURACY * max(
        operator.relevant_size(found.value), 1e-3 * operator.slowest_speed
    )


def _if_meaningful(operator: Operator, found: Estimate) -> Estimate:
    is_vague = found.error > abs(found.value - operator.boundary) / 5
    if is_vague and found.error > 1e-4 * operator.dynamics_scale:
        raise _too_wide(operator, found, "The modes are too far from normal, or the rates too fast")
    return found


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
