"""Symmetric matrices of low rank that share one basis."""

from dataclasses import dataclass

import numpy as np

from core._arrays import Array
from core._memory import Budget


@dataclass(frozen=True, eq=False, repr=False)
class LowRank:
    """N symmetric n×n matrices, of which that of mode i is ``V @ Y[i] @ V.T``.

    Dropping the tiny eigenvalues of Y hardly changes the matrices, but spoils their residual.

    Attributes
    ----------
    V : (n, k) ndarray
        The basis. Its columns are orthonormal unless the system has an E.
    Y : (N, k, k) ndarray

    Examples
    --------
    >>> P = core.gramian(core.examples.cooled_plate(30), "controllability")
    >>> P.shape, P.diagonal().shape, P.rank < 200
    ((2, 900, 900), (2, 900), True)
    """

    V: Array
    Y: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        """(N, n, n)."""
        return len(self.Y), len(self.V), len(self.V)

    @property
    def rank(self) -> int:
        """k, the number of columns of V."""
        return self.V.shape[1]

    def diagonal(self) -> Array:
        """The diagonal of each mode's matrix, shaped (N, n)."""
        return np.array([np.einsum("pk,pk->p", self.V @ Y, self.V) for Y in self.Y])

    def eigenvalues(self) -> Array:
        """Those of each mode's matrix that need not be zero, largest first, shaped (N, k)."""
        R = np.asarray(np.linalg.qr(self.V, mode="r"))
        return np.linalg.eigvalsh(R @ self.Y @ R.T)[:, ::-1]

    def to_dense(self) -> Array:
        """The matrices themselves, shaped (N, n, n)."""
        Budget().check(8.0 * np.prod(self.shape, dtype=float), "The dense matrices")
        return self.V @ self.Y @ self.V.T

    def __repr__(self) -> str:
        return f"LowRank(n={len(self.V)}, N={len(self.Y)}, rank {self.rank})"
