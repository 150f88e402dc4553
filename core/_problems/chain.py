"""Checks on the coupling matrix, the Markov chain and its initial distribution."""

from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import EPS, Array, Indices, Matrix, frozen, read_only
from core._errors import InputError
from core._problems.numbers import place, real_array, shape_text


def coupling_matrix(name: str, value: Any, *, discrete: bool = False) -> Matrix:
    """Square and nonnegative, but for the diagonal in continuous time. Sparse stays sparse."""
    return read_only(_coupling(name, value, discrete)[0])


def rate_matrix(name: str, value: Any) -> Matrix:
    """A coupling matrix whose rows sum to zero; the diagonal absorbs their rounding."""
    rates, rounding = _coupling(name, value, discrete=False)
    sums, sizes = rates.sum(axis=1), abs(rates).sum(axis=1)
    if len(rows := np.flatnonzero(abs(sums) > rounding * sizes)):
        hint = "Set each diagonal entry to minus the sum of the rest of its row."
        if (abs(rates.sum(axis=0)) <= rounding * abs(rates).sum(axis=0)).all():
            hint = "Its columns do: transpose it."
        elif np.allclose(sums, 1):
            hint = (
                "These are probabilities Θ, as a DiscreteJumpSystem takes. If the modes are "
                "continuous-time, the rates of such a chain are a(Θ − I)."
            )
        raise InputError(
            f"The rows of {name} must sum to zero, but row {rows[0] + 1} sums to "
            f"{sums[rows[0]]:.6g}. {hint}"
        )
    if (abs(sums) > 16 * EPS * sizes).any():
        rates = with_zero_row_sums(rates)
    return read_only(rates)


def probability_matrix(name: str, value: Any) -> Matrix:
    """Nonnegative, with rows that sum to one; they are scaled to absorb their rounding."""
    matrix, rounding = _coupling(name, value, discrete=True)
    sums = matrix.sum(axis=1)
    if len(rows := np.flatnonzero(abs(sums - 1) > rounding)):
        hint = "Row i holds the chances of the modes that can follow mode i."
        if (abs(matrix.sum(axis=0) - 1) <= rounding).all():
            hint = "Its columns do: transpose it."
        raise InputError(
            f"The rows of {name} must sum to 1, but row {rows[0] + 1} sums to "
            f"{sums[rows[0]]:.10g}. {hint}"
        )
    if (abs(sums - 1) > 16 * EPS).any():
        matrix = with_unit_row_sums(matrix)
    return read_only(matrix)


def with_unit_row_sums(weights: Matrix) -> Matrix:
    """A copy with each row scaled, so that a jump that is impossible stays so."""
    scaled = weights / weights.sum(axis=1)[:, None]
    return sparse.csr_array(scaled) if sparse.issparse(weights) else scaled


def with_zero_row_sums(rates: Matrix) -> Matrix:
    """A copy in which the diagonal follows from the other entries."""
    diagonal = sparse.diags_array if sparse.issparse(rates) else np.diag
    jumps = rates - diagonal(rates.diagonal())
    return jumps - diagonal(jumps.sum(axis=1))


def distribution(name: str, value: Any, N: int) -> Array:
    if value is None:
        return frozen(np.full(N, 1 / N))
    weights, rounding = real_array(name, value)
    if weights.size != N or max(weights.shape, default=1) != N:
        raise InputError(
            f"{name} must hold {N} probabilities, one for each mode, but its size is "
            f"{shape_text(weights.shape)}."
        )
    weights = weights.ravel()
    if weights.min() < 0:
        raise InputError(f"{place(name, [weights.argmin()])} is a negative probability.")
    if abs((total := weights.sum()) - 1) > rounding:
        raise InputError(f"{name} must sum to 1, but it sums to {total:.6g}. Divide it by its sum.")
    return frozen(weights / total if abs(total - 1) > 16 * EPS else weights)


def _coupling(name: str, value: Any, discrete: bool) -> tuple[Matrix, float]:
    matrix, rounding = (
        real_sparse(name, value) if sparse.issparse(value) else real_array(name, value)
    )
    if matrix.shape in [(), (1,)]:
        matrix = matrix.reshape(1, 1)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise InputError(f"{name} must be a square matrix, but it is {shape_text(matrix.shape)}.")
    rows, columns = _negative_entries(matrix)
    if discrete and len(rows):
        at = rows[0], columns[0]
        are_rates = (rows == columns).all() and abs(matrix.sum(axis=1)).max() <= -1e-3 * matrix[at]
        raise InputError(
            f"{place(name, at)} is negative ({matrix[at]:g}), which in discrete time no entry may "
            f"be.{' These are the rates of a chain in continuous time.' * bool(are_rates)}"
        )
    if len(outside := np.flatnonzero(rows != columns)):
        at = rows[outside[0]], columns[outside[0]]
        raise InputError(
            f"{place(name, at)} is a negative rate ({matrix[at]:g}). Only the diagonal may be "
            "negative: check the signs."
        )
    return matrix, rounding


def _negative_entries(matrix: Matrix) -> tuple[Indices, ...]:
    if not sparse.issparse(matrix):
        return (matrix < 0).nonzero()
    at = np.flatnonzero(matrix.data < 0)
    return np.searchsorted(matrix.indptr, at, side="right") - 1, matrix.indices[at]


def real_sparse(name: str, value: Any) -> tuple[Matrix, float]:
    matrix = sparse.csr_array(value, copy=True)
    matrix.sum_duplicates()
    if len(odd := np.flatnonzero(~np.isfinite(matrix.data) | (matrix.data.imag != 0))):
        at = [axis[odd[0]] for axis in matrix.tocoo().coords]
        raise InputError(f"{place(name, at)} is {matrix.data[odd[0]]}, not a finite real number.")
    matrix.data, rounding = real_array(name, matrix.data)
    matrix.eliminate_zeros()
    return matrix, rounding
