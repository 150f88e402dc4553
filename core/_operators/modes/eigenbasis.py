"""Diagonalised modes, solved by four real matrix products; Schur's form where that is unsafe."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from core._arrays import Array, ComplexArray, Indices, batches, distinct
from core._interrupt import checkpoint
from core._operators.modes.congruence import congruence, symmetric_congruence
from core._operators.modes.protocol import LinearMap, Pair
from core._operators.modes.schur import SchurForm, TriangularSolver
from core._operators.threads import map_on_cores

# The error of a solve grows with the square of the eigenvalues' condition numbers. Those of a
# generic matrix stay below a few times its size; anything worse goes to Schur's form.
_CONDITION_PER_STATE = 10


class Eigenbasis:
    """A = V D W with W = V⁻¹, for each distinct mode.

    V is real. The two columns of a complex pair a ± ib stand mirrored about the middle, so that
    D = diag(a) + diag(b)·P, where P reverses the order: a view of an array, never a copy.
    """

    def __init__(self, A: Array, pair: Pair, solve_triangular: TriangularSolver) -> None:
        self._pair = pair
        self._kind, modes = distinct(A)
        b = A.shape[-1]
        self._V: Array = np.empty(modes.shape)
        self._W: Array = np.empty(modes.shape)
        values = np.empty(modes.shape[:-1], complex)
        unsafe = np.empty(modes.shape[:2], bool)

        def diagonalise(rows: slice) -> None:
            values[rows], self._V[rows], self._W[rows] = diagonalised(modes[rows])
            condition = np.linalg.norm(self._W[rows], axis=-1).max(axis=-1)
            unsafe[rows] = ~(condition <= _CONDITION_PER_STATE * b)

        map_on_cores(diagonalise, list(batches(len(modes), modes[0].size)))
        self._W[unsafe] = 0
        # The index of a distinct mode → the index of a block → its Schur form. Only blocks with
        # ill-conditioned eigenvectors are listed.
        self.schur: dict[int, dict[int, SchurForm]] = {}
        for kind, block in np.argwhere(unsafe).tolist():
            checkpoint()
            self.schur.setdefault(kind, {})[block] = SchurForm(modes[kind, block], solve_triangular)
        self.eigenvalues = values[self._kind]
        mean_square_condition = np.vdot(self._W, self._W) / values.size
        self.single_precision_error = np.inf if self.schur else 3e-7 * mean_square_condition

    def solvers(
        self, modes: Indices, gammas: Array, shift: Any, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap]:
        return [self._solver(modes[span], gammas[span], shift, dtype) for span in spans]

    def _solver(self, rows: Indices, gammas: Array, shift: Any, dtype: type) -> LinearMap:
        checkpoint()
        kinds = self._kind[rows]
        fallbacks = [
            (row, block, form)
            for row, kind in enumerate(kinds.tolist())
            for block, form in self.schur.get(kind, {}).items()
        ]
        all_schur = len(fallbacks) == len(kinds) * self._V.shape[1]
        diagonal = np.empty_like if all_schur else self._diagonal_solver(rows, gammas, shift, dtype)

        def solve(R: Array) -> Array:
            Z = diagonal(R)
            for row, block, form in fallbacks:
                Z[row, block] = form.solve(gammas[row], shift, R[row, block])
            return Z

        return solve

    def _diagonal_solver(self, rows: Indices, gammas: Array, shift: Any, dtype: type) -> LinearMap:
        kinds = self._kind[rows]
        chosen = slice(kinds[0], kinds[0] + 1) if (kinds == kinds[0]).all() else kinds
        parts = (
            self._V[chosen],
            self._W[chosen],
            *_weights(self.eigenvalues[rows], self._pair, gammas, shift),
        )
        converted: list[Array] = [part.astype(dtype, copy=False) for part in parts]
        V, W, plain, *mirrored = converted

        def solve(R: Array) -> Array:
            modal = congruence(W, R)
            half = plain * modal
            if mirrored:
                half += mirrored[0] * modal[..., ::-1, :]
                half += mirrored[1] * modal[..., ::-1, ::-1]
            return symmetric_congruence(V, half)

        return solve


def diagonalised(A: Array) -> tuple[ComplexArray, Array, Array]:
    """The eigenvalues, V and W."""
    if np.array_equal(A, A.mT):
        real_values, V = np.linalg.eigh(A)
        return real_values.astype(complex), V, V.mT
    values, vectors = np.linalg.eig(A)
    # LAPACK lists each pair together, so signed positions sort partners to mirrored places.
    order = np.argsort(np.sign(values.imag) * np.arange(1, A.shape[-1] + 1), axis=-1)
    V = np.where(values.imag[..., None, :] < 0, -vectors.imag, vectors.real)
    V = np.take_along_axis(V, order[..., None, :], axis=-1)
    values = np.take_along_axis(values, order, axis=-1)
    return values.astype(complex), V, _inverse(V)


def _inverse(V: Array) -> Array:
    with suppress(np.linalg.LinAlgError):
        return np.clip(np.linalg.inv(V), -1e100, 1e100)
    return np.full_like(V, np.inf) if V.ndim == 2 else np.array([_inverse(part) for part in V])


def _weights(values: np.ndarray, pair: Pair, gammas: Array, shift: Any) -> list[Array]:
    values = values if values.imag.any() else values.real
    pairs = pair(values[..., :, None], values[..., None, :], gammas[:, None, None, None])
    a = pairs.real - shift
    if not np.iscomplexobj(pairs):
        return [-0.5 / a]
    # −1/(a + i·b), written out because a complex shift makes a complex in its own right.
    b = pairs.imag
    size = 1 / (a * a + b * b)
    return modal_weights(-a * size, b * size, values.imag != 0)


def modal_weights(real: Array, imaginary: Array, paired: np.ndarray) -> list[Array]:
    """The weights of R, P R and P R P in the H for which Z = H + Hᵀ solves the modal equation.

    `real` and `imaginary` are the parts of the factor that solves it for λ_p and λ_q. Mirroring
    the columns gives the same for λ_q's conjugate.
    """
    real_other = np.where(paired[..., None, :], real[..., ::-1], real)
    imaginary_other = np.where(paired[..., None, :], imaginary[..., ::-1], imaginary)
    return [(real + real_other) / 4, (imaginary + imaginary_other) / 2, (real_other - real) / 4]
