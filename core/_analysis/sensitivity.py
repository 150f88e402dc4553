"""How far an eigenvalue of an explicit matrix can be trusted."""

from typing import NamedTuple

import numpy as np

from core._arrays import EPS, Array


class Checked(NamedTuple):
    value: complex
    error: float
    at_rounding: bool  # whether that is all that rounding the matrix's entries allows


def checked_eigenvalue(matrix: Array, values: np.ndarray, place: int) -> Checked:
    """One of the computed `values`, held against a second route.

    Just beside an eigenvalue λ, Z = (σ − M)⁻¹ has tr Z / tr Z² = σ − λ. The QR algorithm's error
    is relative to the largest entry, and this one's to those that λ depends on.
    """
    value = complex(values[place])
    sizes = abs(matrix)
    if not (step := 1e3 * EPS * float(sizes.sum(axis=1).max())):
        return Checked(value, 0.0, True)
    shift = (value if value.imag else value.real) + step
    with np.errstate(all="ignore"):
        try:
            Z = np.linalg.inv((shift * np.eye(len(matrix)) - matrix) / step)
        except np.linalg.LinAlgError:
            return Checked(value, np.inf, False)
        trace = Z.trace()
        miss = abs(shift - value - step * trace / (Z * Z.T).sum())
        rounding = EPS * (np.vdot(abs(Z.T), sizes) / abs(trace) + 4 * step)
    if not np.isfinite(error := float(4 * miss + 10 * rounding)):
        return Checked(value, np.inf, False)
    if miss <= 10 * rounding and rounding > step:
        # Rounding scatters a defective eigenvalue in a ring, and leaves the ring's centre alone.
        error = 4 * miss + _reach_of_rounding(matrix, shift, 10 * rounding, step)
        ring = values[abs(values - value) <= 3 * error]
        value = complex(ring.mean())
        error = float(max(error, abs(ring - value).max()))
    return Checked(value, error, bool(miss <= 10 * rounding))


def _reach_of_rounding(matrix: Array, shift: complex, guess: float, least: float) -> float:
    """How far to the left of `shift` rounding the entries can still put an eigenvalue.

    Within a ring of scattered eigenvalues tr Z is itself rounding, so the guess from it can be far
    off. Beyond the ring, rounding changes det(σ − M) by a small share, and cannot make it zero.
    """

    def share(distance: float) -> float:
        try:
            Z = np.linalg.inv(((shift - distance) * np.eye(len(matrix)) - matrix) / least)
        except np.linalg.LinAlgError:
            return np.inf
        return float(EPS * np.vdot(abs(Z.T), abs(matrix) / least))

    reach = guess
    while share(reach) > 0.2:
        reach *= 2
    while least < reach <= guess and share(reach / 2) < 0.05:
        reach /= 2
    return reach
