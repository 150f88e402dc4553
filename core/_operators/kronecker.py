"""The operators as explicit matrices: for the direct method and for small problems alone.

`A` is (N, b, b). The unknowns are the upper triangles of symmetric X_i. With `other`, the modes of
a second group of states, they are the whole block of X between the two groups.
"""

import numpy as np

from core._arrays import Array


def lyapunov_matrix(A: Array, gamma: Array, other: Array | None = None) -> Array:
    identity = np.eye(A.shape[-1])[None]
    if other is None:
        own = _on_triangles(A, identity)
    else:
        own = _between(A, identity) + _between(identity, other)
    N, size, _ = own.shape
    matrix = np.zeros((N, size, N, size))
    entries, modes = np.arange(size), np.arange(N)
    matrix[:, entries, :, entries] = gamma
    matrix[modes, :, modes, :] += own
    return matrix.reshape(N * size, N * size)


def stein_matrix(
    A: Array, gamma: Array, other: Array | None = None, *, sum_outside: bool = False
) -> Array:
    own = _on_triangles(A, A / 2) if other is None else _between(A, other)
    placed = own.swapaxes(0, 1) if sum_outside else own[:, :, None]
    return (gamma[:, None, :, None] * placed).reshape(2 * [len(A) * own.shape[1]])


def triangle_weights(b: int) -> Array:
    """The factors on an upper triangle's entries that make their 2-norm the matrix's Frobenius."""
    return np.where(np.equal(*np.triu_indices(b)), 1, np.sqrt(2))


def _on_triangles(F: Array, H: Array) -> Array:
    """X ↦ F X Hᵀ + H X Fᵀ."""
    p, q = np.triu_indices(F.shape[-1])
    row_p, row_q = p[:, None], q[:, None]

    def image(r: np.ndarray, s: np.ndarray) -> Array:
        """Entry (p, q) for the X with a one at (r, s)."""
        return F[:, row_p, r] * H[:, row_q, s] + H[:, row_p, r] * F[:, row_q, s]

    return image(p, q) + image(q, p) * (p != q)


def _between(F: Array, H: Array) -> Array:
    """X ↦ F X Hᵀ."""
    b = F.shape[-1]
    return (F[:, :, None, :, None] * H[:, None, :, None, :]).reshape(-1, b * b, b * b)
