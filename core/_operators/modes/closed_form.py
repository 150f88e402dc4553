"""Blocks of size 1 and 2, whose equations have a closed form.

A matrix product for each of thousands of tiny blocks is all overhead. Here a table of nine
numbers describes what happens to a block. Blocks that share a table need one product together;
the tables of the others stand on the diagonal of one sparse matrix.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from core._arrays import EPS, Array, Indices, stored
from core._operators.modes.protocol import LinearMap, Pair
from core._operators.sparse_rows import SparseRows

# From the entries a, b, c, d of blocks, and their γ, to maps on the entries 11, 12 and 22 of X.
_Formula: TypeAlias = Callable[..., Array]

_BLOCKS_WORTH_A_TABLE = 128
_BLOCKS_WORTH_A_COMMON_TABLE = 400
# A common table pays only if at most this share of the blocks differs from the common block.
_LARGEST_ODD_SHARE = 0.25
_SAMPLED_BLOCKS = 15
_UPPER = [0, 1, 3]  # the places of the entries 11, 12 and 22 in a block


class ClosedForm:
    """The formulas need no eigenvectors, so they hold for defective blocks too."""

    single_precision_error = np.inf

    def __init__(self, A: Array, pair: Pair, solution: _Formula) -> None:
        self._A, self._pair, self._solution = A, pair, solution
        self.eigenvalues = np.broadcast_to(_eigenvalues(stored(A)), A.shape[:-1])

    def solvers(
        self, modes: Indices, gammas: Array, shift: Any, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap]:
        A = self._A if len(stored(self._A)) == 1 else self._A[modes]
        if A.shape[-1] == 1:
            factors = 1 / (shift - self._pair(A, A, gammas[:, None, None, None]))
            return [partial(np.multiply, factors[span]) for span in spans]
        with np.errstate(all="ignore"):  # the driver turns what is not finite into a status
            return by_tables(partial(self._solution, shift=shift), A, gammas, spans)


def lyapunov_product(a: Array, b: Array, c: Array, d: Array, _: Array) -> Array:
    """A X + X Aᵀ."""
    zero = np.zeros(a.shape)
    return np.array([[2 * a, 2 * b, zero], [c, a + d, b], [zero, 2 * c, 2 * d]])


def lyapunov_solution(a: Array, b: Array, c: Array, d: Array, gamma: Array, shift: Any) -> Array:
    """Z = −(det M · R + adj M · R · adj Mᵀ) / (2 tr M det M), with M = A + (γ − σ)/2·I."""
    a, d = a + (gamma - shift) / 2, d + (gamma - shift) / 2
    det = a * d - b * c
    table = np.array(
        [
            [det + d * d, -2 * b * d, b * b],
            [-c * d, 2 * a * d, -a * b],
            [c * c, -2 * a * c, det + a * a],
        ]
    )
    return table / (-2 * (a + d) * det)


def stein_product(a: Array, b: Array, c: Array, d: Array, _: Array) -> Array:
    """A X Aᵀ."""
    return np.array(
        [[a * a, 2 * a * b, b * b], [a * c, a * d + b * c, b * d], [c * c, 2 * c * d, d * d]]
    )


def stein_solution(a: Array, b: Array, c: Array, d: Array, gamma: Array, shift: Any) -> Array:
    """The inverse of Z ↦ σ Z − γ A Z Aᵀ, by Cramer's rule."""
    rows = shift * np.eye(3)[..., None] - gamma * stein_product(a, b, c, d, gamma)
    adjugate = np.cross(rows[[1, 2, 0]], rows[[2, 0, 1]], axis=1).swapaxes(0, 1)
    return adjugate / (rows[0] * adjugate[:, 0]).sum(axis=0)


def tabulated(product: _Formula, A: Array) -> LinearMap | None:
    """The map of a `product` for many 2×2 blocks; None where matrix products are the faster."""
    if A.shape[-1] != 2 or A.shape[0] * A.shape[1] < _BLOCKS_WORTH_A_TABLE:
        return None
    return by_tables(product, A, np.zeros(len(A)), [slice(0, len(A))])[0]


def by_tables(
    formula: _Formula, A: Array, gammas: Array, spans: Sequence[slice]
) -> list[LinearMap]:
    """The map that `formula` gives for the 2×2 blocks of A, on each span of modes."""
    k = A.shape[1]

    def tables(blocks: Indices) -> Array:
        modes, places = np.divmod(blocks, k)
        (a, b), (c, d) = A[modes, places].transpose(1, 2, 0)
        return formula(a, b, c, d, gammas[modes]).transpose(2, 0, 1).take([0, 1, 1, 2], axis=1)

    bounds = [(span.start * k, span.stop * k) for span in spans]
    is_short = max(stop - start for start, stop in bounds) < _BLOCKS_WORTH_A_COMMON_TABLE
    if is_short or (found := _common_block(A, gammas)) is None:
        every = _diagonal(tables(np.arange(len(A) * k)), bounds)
        return [partial(_each_by_its_own, matrix) for matrix in every]
    common, odd = found
    known, ends = tables(np.append(odd, common)), np.searchsorted(odd, bounds).tolist()
    table = np.zeros((4, 4), known.dtype, order="F")  # BLAS is faster this way round
    table[_UPPER] = known[-1].T
    return [
        partial(_mostly_by_one, table, odd[slice(*held)] - start, matrix)
        for (start, _), held, matrix in zip(bounds, ends, _diagonal(known, ends), strict=True)
    ]


def _common_block(A: Array, gammas: Array) -> tuple[int, Indices] | None:
    """A block that most are equal to, and those that are not. Their γ may differ by rounding."""
    N, k = A.shape[:2]
    sample = np.linspace(0, N * k - 1, _SAMPLED_BLOCKS).astype(int)
    modes, places = np.divmod(sample, k)
    middle = np.lexsort([*A[modes, places].reshape(-1, 4).T, gammas[modes]])[_SAMPLED_BLOCKS // 2]
    block, gamma = A[modes[middle], places[middle]], gammas[modes[middle]]
    other_gamma = abs(gammas - gamma) > 4 * EPS * abs(gamma)
    odd = np.flatnonzero((stored(A) != block).any(axis=(2, 3)) | other_gamma[:, None])
    return (int(sample[middle]), odd) if len(odd) <= _LARGEST_ODD_SHARE * N * k else None


def _diagonal(tables: Array, bounds: Sequence[Sequence[int]]) -> Iterator[SparseRows]:
    """For each run of `tables`, the matrix that has them on its diagonal."""
    longest = max(stop - start for start, stop in bounds)
    columns = (np.arange(0, 4 * longest, 4)[:, None] + np.tile(_UPPER, 4)).ravel()
    starts = np.arange(0, 12 * longest + 1, 3)
    for start, stop in bounds:
        yield SparseRows(starts[: 4 * (stop - start) + 1], columns, tables[start:stop].ravel())


def _each_by_its_own(matrix: SparseRows, X: Array) -> Array:
    Z = np.zeros(X.shape, X.dtype)
    matrix.add_product(X.ravel(), Z.ravel())
    return Z


def _mostly_by_one(table: Array, odd: Indices, matrix: SparseRows, X: Array) -> Array:
    blocks = X.reshape(-1, 4)
    Z = blocks.dot(table)
    if len(odd):
        Z[odd] = _each_by_its_own(matrix, blocks.take(odd, axis=0))
    return Z.reshape(X.shape)


def _eigenvalues(A: Array) -> np.ndarray:
    if A.shape[-1] == 1:
        return A[..., 0].astype(complex)
    a, b, c, d = A[..., 0, 0], A[..., 0, 1], A[..., 1, 0], A[..., 1, 1]
    mean, root = (a + d) / 2, np.sqrt(((a - d) / 2) ** 2 + b * c + 0j)
    large = mean + np.where(mean < 0, -root, root)
    # Subtracting would lose the slow eigenvalue of a stiff block; the determinant keeps it.
    small = np.divide(a * d - b * c, large, out=large.conj(), where=root.real > 0)
    return np.stack([large, small], axis=-1)
