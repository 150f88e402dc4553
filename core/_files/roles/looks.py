"""What the modes themselves show of the kind of time."""

import numpy as np
import scipy.linalg

from core._arrays import Array
from core._files.quiet import quietly

_MOST_MODES = 16  # eigenvalues are dear, and a sample shows the pattern
_FAR = 1.5  # discrete modes that flip the state at each step seldom grow faster than this
_SLACK = 1e-6
_MOST_STATES = 50  # for a logarithm


def look_continuous(A: Array) -> bool:
    """Being unstable in discrete time is no sign: most plants that await a regulator are.

    Their eigenvalues lie near 1, though, or at least to the right. Those of a continuous-time
    plant lie to the left or about the imaginary axis, and pay no heed to the unit circle.
    """
    modes = A.reshape(-1, *A.shape[-2:])
    if modes.shape[1] == 1 or not np.isfinite(modes).all():  # one number shows no pattern
        return False
    sample = np.linspace(0, len(modes) - 1, min(len(modes), _MOST_MODES)).round().astype(int)
    eigenvalues = np.linalg.eigvals(modes[sample])
    radii = abs(eigenvalues).max(axis=1)
    none_grows = (eigenvalues.real.max(axis=1) <= _SLACK * radii).all()
    far_out_and_not_right = (radii > _FAR) & (eigenvalues.real.mean(axis=1) <= 0.1 * radii)
    return bool((none_grows and radii.max() >= 1 - _SLACK) or far_out_and_not_right.mean() >= 0.5)


def is_sampled_from(sampled: Array, A: Array) -> bool:
    """Whether it is exp(hA) or I + hA, with one step h for all modes."""
    if sampled.shape != A.shape or A.ndim != 3 or A.shape[-1] > _MOST_STATES:
        return False
    sampled, A = sampled[:_MOST_MODES], A[:_MOST_MODES]
    if A.shape[-1] == 1 or not np.isfinite(sampled + A).all() or np.iscomplexobj(sampled + A):
        return False
    identity, at = np.eye(A.shape[-1]), abs(A).sum(axis=(1, 2)).argmax()

    def times_step(increment: Array) -> Array:
        step = np.vdot(increment.real, A[at]) / np.vdot(A[at], A[at])
        return A * (step if step > 0 else np.nan)

    def matches(guess: Array) -> bool:
        return np.allclose(guess, sampled, rtol=1e-9, atol=1e-12)

    if matches(identity + times_step(sampled[at] - identity)):
        return True
    if not np.allclose(sampled @ A, A @ sampled) or not np.linalg.det(sampled[at]) > 0:
        return False
    try:
        with quietly():  # it warns of its accuracy, which is checked here
            exponents = times_step(scipy.linalg.logm(sampled[at]))
    except ValueError:  # it overflows on a defective negative eigenvalue, which no sampling gives
        return False
    return bool(np.isfinite(exponents).all()) and matches(scipy.linalg.expm(exponents))
