"""Bounds on the leading eigenvalue of G, each proved by a certificate for G − σ."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from core._analysis.certificate import Proof, checked, prove
from core._arrays import EPS, Array, batches, inner
from core._operators.coupled import Operator

FINEST = 1e-10  # relative to the eigenvalue
_ITERATIONS = 400  # for one certificate
_OFF_CENTRE = 0.513  # so as not to land on a round eigenvalue, where the equation is singular
_SHARES = (3e-2, 3e-3, 1e-4)  # of an easy certificate; larger modes bear less of it
_MOST_FAILURES, _MOST_PROOFS = 16, 200


class Bracket(NamedTuple):
    low: float
    high: float
    at_rounding: bool = False  # whether it is rounding that keeps the bounds apart

    @property
    def width(self) -> float:
        return self.high - self.low

    def with_proof(self, shift: float, proof: Proof) -> "Bracket":
        if proof.stable:
            return Bracket(self.low, min(shift, self.high), not proof.clear)
        return self._replace(low=max(shift, self.low))


def at_first_sight(operator: Operator) -> Bracket:
    """The certificate X = I: the leading eigenvalue lies among those of G(I)."""
    image = operator.shifted(0.0)(operator.identity())
    values = [np.linalg.eigvalsh(image[rows]) for rows in batches(len(image), image[0].size)]
    rounding = 8 * EPS * operator.shifted(0.0).scale
    return Bracket(
        float(min(map(np.min, values))) - rounding, float(max(map(np.max, values))) + rounding
    )


def is_enclosed(operator: Operator, value: float, step: float, v: Array) -> bool:
    """Whether the eigenvalue is proved within `step` of `value`, whose eigenvector v has norm 1."""
    above, below = operator.shifted(value + step), operator.shifted(value - step)

    def serves(filling: Array | float) -> bool:
        high = checked(above, filling + v)
        return bool(
            high and high.stable and (low := checked(below, filling - v)) and not low.stable
        )

    # A definite eigenvector is a certificate. A little of an easy one may make it so.
    if serves(0.0):
        return True
    for distance in (0.25, 0.05):
        further = max(distance * operator.relevant_size(value), step)
        easy = prove(operator.shifted(value + further), _ITERATIONS)
        if easy and easy.stable and any(serves(share * step * easy.X) for share in _SHARES):
            return True
    if not ((high := prove(above, _ITERATIONS)) and high.stable):
        return False
    # This X is nearly a multiple of v, and that part changes its sign with the shift.
    mirrored = high.X - 2 * inner(high.X, v) * v
    low = checked(below, mirrored) or prove(below, _ITERATIONS, start=mirrored)
    return bool(low and not low.stable)


def narrowed(operator: Operator, known: Bracket, guess: float, step: float, goal: float) -> Bracket:
    """Look `step` to either side of `guess`, then bisect until the width is `goal` at most.

    Where no proof is to be had, close in on that zone from both sides.
    """
    # A sweep carries information along the jumps to earlier modes, and transposing reverses them.
    gamma = sparse.coo_array(operator.gamma)
    if sparse.triu(gamma, 1).sum() > sparse.tril(gamma, -1).sum():
        operator = operator.transposed()
    first = [guess - step, guess + step]
    failures: list[float] = []
    for _ in range(_MOST_PROOFS):
        low, high, _ = known
        first = [shift for shift in first if low < shift < high]
        zone = [shift for shift in failures if low < shift < high]
        enough = max(goal, FINEST * operator.relevant_size((low + high) / 2))
        if known.width <= enough or len(failures) == _MOST_FAILURES:
            break
        if first:
            shift = first.pop()
        elif not zone:
            shift = low + _OFF_CENTRE * known.width
        else:
            span, above, below = max(np.ptp(zone), enough), high - max(zone), min(zone) - low
            if (gap := max(above, below)) <= span / 4:
                break
            reach = min(_OFF_CENTRE * gap, (gap * span) ** 0.5)
            shift = max(zone) + reach if above >= below else min(zone) - reach
        if proof := prove(operator.shifted(shift), _ITERATIONS):
            known = known.with_proof(shift, proof)
        else:
            failures.append(shift)
    return known
