"""States in which a cost to go is level in every direction, where units alone cannot do that.

An output that is a small difference, or a filter in companion form, hides directions that matter
far below the largest entries. The change is made with thirty digits, so that they survive it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from core._arrays import Array
from core._operators.coupled import symmetrised
from core._wide import Wide


class Frame(NamedTuple):
    """x = Tξ, with one T for all modes, since a jump leaves the state where it is."""

    T: Wide
    inverse: Wide

    @classmethod
    def levelling(cls, X: Array, sizes: Array, depth: float) -> "Frame":
        """TᵀXT is near I, but no direction is raised from below `depth`.

        `sizes` are the roots of X's diagonal. Any sign of X is ignored: it may be mostly error.
        """
        sizes = np.exp2(np.round(np.log2(sizes)))
        values, vectors = np.linalg.eigh(X / sizes / sizes[:, None])
        floor = depth * abs(values).max()
        # A triangular T hardly mixes slow states with fast ones, as eigenvectors would.
        root = np.linalg.qr(np.sqrt(abs(values) + floor)[:, None] * vectors.T, mode="r")
        T = solve_triangular(root, np.eye(len(X)))
        return cls(Wide(T / sizes[:, None]), Wide.inverse(T) * sizes)

    def dynamics(self, A: Any) -> Wide:
        return self.inverse @ A @ self.T

    def form(self, X: Any) -> Wide:
        """The matrix of xᵀXx in ξ."""
        return symmetrised(self.T.mT @ X @ self.T)

    def undone(self) -> "Frame":
        return Frame(self.inverse, self.T)
