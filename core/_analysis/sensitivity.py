"""How far an eigenvalue of an explicit matrix can be trusted."""

from typing import NamedTuple

import numpy as np

from core._arrays import EPS, Array


class Accuracy(NamedTuple):
    error: float
    at_rounding: bool  # whether that is all that rounding the matrix's entries allows


def accuracy_of(matrix: Array, value: complex) -> Accuracy:
    """By a second route. Just beside an eigenvalue λ, Z = (σ − M)⁻¹ has tr Z / tr Z² = σ − λ.

    The QR algorithm's error is relative to the largest entry, and this one's to those that λ
    depends on. Where λ is defective, each route rounds it to another place.
    """
    sizes = abs(matrix)
    if not (step := 1e3 * EPS * float(sizes.sum(axis=1).max())):
        return Accuracy(0.0, True)
    shift = (value if value.imag else value.real) + step
    with np.errstate(all="ignore"):
        try:
            Z = np.linalg.inv((shift * np.eye(len(matrix)) - matrix) / step)
        except np.linalg.LinAlgError:
            return Accuracy(np.inf, False)
        trace = Z.trace()
        miss = abs(shift - value - step * trace / (Z * Z.T).sum())
        rounding = EPS * (np.vdot(abs(Z.T), sizes) / abs(trace) + 4 * step)
    if not np.isfinite(miss + rounding):
        return Accuracy(np.inf, False)
    return Accuracy(float(4 * miss + 10 * rounding), bool(miss <= 10 * rounding <= step))
