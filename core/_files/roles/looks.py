"""Whether modes that stand beside a matrix of probabilities look continuous-time."""

import numpy as np

from core._arrays import Array

_MOST_MODES = 16  # eigenvalues are dear, and a sample shows the pattern
_FAR = 1.5  # discrete modes that flip the state at each step seldom grow faster than this
_SLACK = 1e-6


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
