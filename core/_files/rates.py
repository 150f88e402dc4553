"""What a square matrix says about a chain, and a vector about its start."""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from core._arrays import EPS, Array, Matrix
from core._errors import InputError
from core._files.layouts import checked_shape
from core._files.rounding import nearly_sums_to, sums_to
from core._problems import chain
from core._problems.numbers import real_array


class Content(IntEnum):
    """From the most convincing candidate for the rates to the least."""

    RATES = 0
    TRANSPOSED_RATES = 1
    PROBABILITIES = 2
    TRANSPOSED_PROBABILITIES = 3
    OTHER = 4

    @property
    def discrete(self) -> bool:
        return self in (Content.PROBABILITIES, Content.TRANSPOSED_PROBABILITIES)


def chain_matrix(name: str, value: Any) -> Matrix:
    """Rates or probabilities. Among the latter, 1 − 0.9 − 0.1 is zero and not a negative number."""
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind == "f":
        cleared = np.where((value > -4 * EPS) & (value < 0), 0, value)
        if nearly_sums_to(cleared, 1) or nearly_sums_to(cleared.T, 1):
            is_meant = bool((cleared.diagonal() >= 0).all())
            return chain.coupling_matrix(name, cleared, discrete=is_meant)
    return chain.coupling_matrix(name, value)


def content_of(matrix: Matrix, for_equation: bool) -> Content:
    """`matrix` is nonnegative off its diagonal. An equation's rows need not sum to zero."""
    if nearly_sums_to(matrix, 0) and not _only_columns(matrix, 0):
        return Content.RATES
    if matrix.diagonal().min() >= 0:
        if nearly_sums_to(matrix, 1) and not _only_columns(matrix, 1):
            return Content.PROBABILITIES
        if nearly_sums_to(matrix.T, 1):
            return Content.TRANSPOSED_PROBABILITIES
    if for_equation and matrix.diagonal().max() <= 0:
        return Content.RATES
    return Content.TRANSPOSED_RATES if nearly_sums_to(matrix.T, 0) else Content.OTHER


def never_jumps(matrix: Matrix) -> bool:
    return bool((matrix != 0).sum() == np.count_nonzero(matrix.diagonal()))


def settled_distribution(name: str, value: Any, N: int, notes: list[str]) -> Array:
    parts = value if isinstance(value, list) else [value]
    if sum(math.prod(checked_shape(name, part)) for part in parts) != N:
        raise InputError(f"{name} must hold {N} probabilities, one for each mode.")
    weights = real_array(name, value)[0].squeeze()
    row = weights.reshape(1, -1)
    if weights.size == N and not sums_to(row, 1) and nearly_sums_to(row, 1):
        notes.append(f"{name} sums to {weights.sum():.6g}, which is rounding. It was scaled to 1.")
        weights = weights / weights.sum()
    return chain.distribution(name, weights, N)


def _only_columns(matrix: Matrix, total: float) -> bool:
    return sums_to(matrix.T, total) and not sums_to(matrix, total)
