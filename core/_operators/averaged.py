"""A preconditioner for chains that switch much faster than the modes decay.

A sweep passes on only what one jump does, so it gains little when hundreds fit into a decay time.
Over so many jumps the state follows the average Ā of the modes. In Ā's eigenvectors every mode
is nearly diagonal, and each entry of X then has an N×N equation of its own, which holds all jumps.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from core._arrays import Array, ComplexArray, Matrix, batches, dense, stored
from core._interrupt import checkpoint
from core._operators.coupled import Operator
from core._operators.modes.congruence import congruence, symmetric_congruence
from core._operators.modes.eigenbasis import diagonalised, modal_weights
from core._operators.modes.protocol import LinearMap
from core._operators.splitting import Splitting

_WORST_CONDITION = 1e3  # of Ā's eigenvalues; beyond it, the modes' diagonals say little
_SINGULAR_CONDITION = 1e15  # of a matrix whose inverse has no correct digit
_MOST_WEIGHTS = 2**22  # N²n², in each of three arrays of 32 MB
_MOST_MODES_FOR_EIGENBASIS = 64
_DENSE_CHAIN_MODES = 300


class Averaged:
    """A solve with the averaged model, and then a sweep on what is left. Used like a `Splitting`.

    Raises `ArithmeticError` if that model is singular.
    """

    def __init__(self, operator: Operator, splitting: Splitting) -> None:
        self._operator, self._splitting = operator, splitting
        average = operator.shared("average", _average_of)
        self._solve = (_by_entries if average.basis else _as_one_mode)(operator, average)

    def sweep(self, R: Array) -> Array:
        """−M⁻¹ R. It may overwrite R."""
        Z = self._solve(R)
        R += self._operator(Z)
        Z += self._splitting.sweep(R)
        return Z

    def iterate(self, X: Array) -> Array:
        """X − M⁻¹ (L+Π)(X)."""
        Z = self._solve(self._operator(X))
        Z += X
        return self._splitting.iterate(Z)


def averaged_leading(operator: Operator, by_entries: bool) -> float:
    """A guess at G's leading eigenvalue: that of Ā alone, or of the modes' diagonals."""
    average = operator.shared("average", _average_of)
    if not (by_entries and average.basis):
        return float(_one_mode(operator, average).uncoupled[0])
    d = np.moveaxis(average.basis.diagonals, 0, -1)
    matrices = operator.entry_matrices(d, d.conj(), dense(operator.gamma))
    return float(np.linalg.eigvals(matrices.real).real.max())


class _Basis(NamedTuple):
    """Ā = V Λ W, in the real form of `Eigenbasis`."""

    V: Array
    W: Array
    paired: np.ndarray  # whether an eigenvalue is complex
    diagonals: ComplexArray  # of each mode in this basis, (N, k, b)


class _Average(NamedTuple):
    A: Array
    root: float  # Γ's leading eigenvalue
    left: Array  # and its eigenvectors, whose products are the modes' weights
    right: Array
    basis: _Basis | None  # None for a defective Ā, or too many modes


def _average_of(operator: Operator) -> _Average:
    root, left, right = _perron(operator.gamma)
    modes, (N, k, b, _) = stored(operator.A), operator.shape
    A = modes[0] if len(modes) == 1 else np.tensordot(left * right, modes, 1)
    if N > _MOST_MODES_FOR_EIGENBASIS or N * N * k * b * b > _MOST_WEIGHTS:
        return _Average(A, root, left, right, None)
    values, V, W = diagonalised(A)
    if not np.linalg.norm(W, axis=-1).max() <= _WORST_CONDITION:
        return _Average(A, root, left, right, None)
    half, paired = W @ modes, values.imag != 0
    plain, mirrored = (np.einsum("ikpq,kqp->ikp", half, part) for part in (V, V[..., ::-1]))
    pairs = (plain + plain[..., ::-1] + 1j * (mirrored - mirrored[..., ::-1])) / 2
    diagonals = np.broadcast_to(np.where(paired, pairs, plain), (N, k, b))
    return _Average(A, root, left, right, _Basis(V, W, paired, diagonals))


def _perron(gamma: Matrix) -> tuple[float, Array, Array]:
    """By inverse iteration from just above the root, which keeps the vectors positive."""
    N = gamma.shape[0]
    if N <= _DENSE_CHAIN_MODES:
        above = np.linalg.eigvals(dense(gamma)).real.max()
    else:
        above = min(gamma.sum(axis=0).max(), gamma.sum(axis=1).max())
    above += 1e-8 * (abs(gamma).sum(axis=1).max() or 1)
    factors = splu(sparse.csc_array(above * sparse.eye_array(N) - sparse.csr_array(gamma)))
    left = right = np.ones(N)
    for _ in range(3):
        left, right = abs(factors.solve(left, "T")), abs(factors.solve(right))
        left, right = left / left.max(), right / right.max()
    left /= left @ right
    return float(left @ (gamma @ right)), left, right


def _by_entries(operator: Operator, average: _Average) -> LinearMap:
    assert average.basis
    V, W, paired, diagonals = average.basis
    N, k, b, _ = operator.shape
    gamma, d = dense(operator.gamma), np.moveaxis(diagonals, 0, -1)
    inverses = np.empty((N, N, k, b, b), complex)
    upper = np.triu_indices(b)
    for part in batches(len(upper[0]), k * N * N):
        checkpoint()
        p, q = upper[0][part], upper[1][part]
        matrices = operator.entry_matrices(d[:, p], d[:, q], gamma) - operator.shift * np.eye(N)
        inverses[..., p, q] = inverses[..., q, p] = -_inverses(matrices).transpose(2, 3, 0, 1)
    weights = [np.ascontiguousarray(w) for w in modal_weights(inverses.real, inverses.imag, paired)]

    def solve(R: Array) -> Array:
        modal = congruence(W, R)
        views = modal, modal[..., ::-1, :], modal[..., ::-1, ::-1]
        terms = (np.einsum("ij...,j...->i...", *pair) for pair in zip(weights, views, strict=True))
        return symmetric_congruence(V, sum(terms, np.zeros(R.shape)))

    return solve


def _inverses(matrices: ComplexArray) -> ComplexArray:
    """Of a stack, unless one is singular to rounding, however its rows are scaled."""
    with suppress(np.linalg.LinAlgError):
        inverses: Any = np.linalg.inv(matrices)
        if (abs(inverses) @ abs(matrices).sum(axis=-1, keepdims=True)).max() < _SINGULAR_CONDITION:
            return inverses
    raise ArithmeticError("The averaged model is singular.")


def _as_one_mode(operator: Operator, average: _Average) -> LinearMap:
    """For the X that are one matrix in all modes, which sweeps are slowest to correct."""

    alone = Splitting(_one_mode(operator, average).shifted(operator.shift), gauss_seidel=False)

    def solve(R: Array) -> Array:
        Z = alone.sweep(np.tensordot(average.left, R, 1)[None])
        return np.multiply.outer(average.right, Z[0])

    return solve


def _one_mode(operator: Operator, average: _Average) -> Operator:
    gamma = np.full((1, 1), average.root)
    return operator.shared("one mode", lambda _: operator.like(average.A[None], gamma))
