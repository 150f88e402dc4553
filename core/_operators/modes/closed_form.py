"""Blocks of size 1 and 2, whose Lyapunov equation has a closed form.

A matrix product for each of thousands of tiny blocks is all overhead. Here the few coefficients
of every block stand on the diagonal of one sparse matrix instead.
"""

import numpy as np
from scipy import sparse

from core._arrays import Array, Rows, stored
from core._operators.modes.protocol import LinearMap

_BLOCKS_WORTH_A_TABLE = 128


class ClosedForm:
    """Z = −(det M · R + adj M · R · adj Mᵀ) / (2 tr M det M), with M = A + s/2·I.

    The formula needs no eigenvectors, so it holds for defective blocks too.
    """

    single_precision_error = np.inf

    def __init__(self, A: Array) -> None:
        self._A = A
        self.eigenvalues = np.broadcast_to(_eigenvalues(stored(A)), A.shape[:-1])

    def solver(self, rows: Rows, shifts: Array, dtype: type = float) -> LinearMap:
        A, half = self._A[rows], shifts[:, None] / 2
        if A.shape[-1] == 1:
            factors = -0.5 / (A + half[..., None, None])
            return lambda R: factors * R
        a, b, c, d = A[..., 0, 0] + half, A[..., 0, 1], A[..., 1, 0], A[..., 1, 1] + half
        det = a * d - b * c
        table = np.array(
            [
                [det + d * d, -2 * b * d, b * b],
                [-c * d, 2 * a * d, -a * b],
                [c * c, -2 * a * c, det + a * a],
            ]
        )
        with np.errstate(all="ignore"):  # the driver turns what is not finite into a status
            return _tabulated(table / (-2 * (a + d) * det))


def tabulated_product(A: Array) -> LinearMap | None:
    """X ↦ A X + X Aᵀ for many 2×2 blocks; None where matrix products are the faster."""
    if A.shape[-1] != 2 or A.shape[0] * A.shape[1] < _BLOCKS_WORTH_A_TABLE:
        return None
    a, b, c, d = A[..., 0, 0], A[..., 0, 1], A[..., 1, 0], A[..., 1, 1]
    zero = np.zeros(a.shape)
    return _tabulated(np.array([[2 * a, 2 * b, zero], [c, a + d, b], [zero, 2 * c, 2 * d]]))


def _tabulated(table: Array) -> LinearMap:
    """The map that `table`, (3, 3, modes, blocks), describes on the entries 11, 12 and 22."""
    rows = table.reshape(3, 3, -1).transpose(2, 0, 1).take([0, 1, 1, 2], axis=1)
    count = len(rows)
    if count < _BLOCKS_WORTH_A_TABLE:
        square = np.zeros((count, 4, 4))
        square[:, :, [0, 1, 3]] = rows
        return lambda X: np.einsum("kij,kj->ki", square, X.reshape(count, 4)).reshape(X.shape)
    columns = np.arange(0, 4 * count, 4, dtype=np.int32)[:, None] + np.array([0, 1, 3] * 4, "i4")
    starts = np.arange(0, 12 * count + 1, 3, dtype=np.int32)
    matrix = sparse.csr_array((rows.ravel(), columns.ravel(), starts), shape=(4 * count,) * 2)
    return lambda X: (matrix @ X.ravel()).reshape(X.shape)


def _eigenvalues(A: Array) -> np.ndarray:
    if A.shape[-1] == 1:
        return A[..., 0].astype(complex)
    a, b, c, d = A[..., 0, 0], A[..., 0, 1], A[..., 1, 0], A[..., 1, 1]
    mean, root = (a + d) / 2, np.sqrt(((a - d) / 2) ** 2 + b * c + 0j)
    large = mean + np.where(mean < 0, -root, root)
    # Subtracting would lose the slow eigenvalue of a stiff block; the determinant keeps it.
    small = np.divide(a * d - b * c, large, out=large.conj(), where=root.real > 0)
    return np.stack([large, small], axis=-1)
