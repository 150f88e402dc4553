"""L+Π as an explicit matrix: for the direct method and for small spectra, and nowhere else."""

import numpy as np

from core._arrays import Array


def symmetric_kronecker(A: Array, gamma: Array) -> Array:
    """The matrix of L+Π on the upper triangles of symmetric X_i. `A` is (N, b, b)."""
    p, q = np.triu_indices(A.shape[-1])
    row_p, row_q = p[:, None], q[:, None]
    # Entry (p, q) of A X + X Aᵀ, for the X with ones at (r, s) and (s, r).
    own = A[:, row_p, p] * (row_q == q) + A[:, row_q, q] * (row_p == p)
    own += (A[:, row_p, q] * (row_q == p) + A[:, row_q, p] * (row_p == q)) * (p != q)
    return _coupled(own, gamma)


def triangle_weights(b: int) -> Array:
    """The factors on an upper triangle's entries that make their 2-norm the matrix's Frobenius."""
    return np.where(np.equal(*np.triu_indices(b)), 1, np.sqrt(2))


def sylvester_kronecker(left: Array, right: Array, gamma: Array) -> Array:
    """The matrix of L+Π on the off-diagonal block between two groups of states."""
    identity = np.eye(left.shape[-1])[None]
    return _coupled(np.kron(left, identity) + np.kron(identity, right), gamma)


def _coupled(own: Array, gamma: Array) -> Array:
    N, size, _ = own.shape
    matrix = np.zeros((N, size, N, size))
    entries, modes = np.arange(size), np.arange(N)
    matrix[:, entries, :, entries] = gamma
    matrix[modes, :, modes, :] += own
    return matrix.reshape(N * size, N * size)
