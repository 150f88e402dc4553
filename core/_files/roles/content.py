"""What a square matrix says about a chain."""

from enum import IntEnum
from typing import Any

import numpy as np

from core._arrays import EPS, Matrix
from core._files.roles.rounding import nearly_sums_to, sums_to
from core._problems import chain

_SLIP = 0.25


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


def is_near_miss(matrix: Matrix) -> bool:
    """Whether a square matrix is more likely a chain with a slip in it than something else."""
    sums, sizes = matrix.sum(axis=1), abs(matrix).sum(axis=1)
    as_rates = (abs(sums) <= _SLIP * sizes).mean() >= 0.5 and matrix.diagonal().any()
    as_probabilities = (abs(sums - 1) <= _SLIP).mean() >= 0.5 and abs(matrix).max() <= 1 + _SLIP
    return bool(as_rates or as_probabilities) and not never_jumps(matrix)


def _only_columns(matrix: Matrix, total: float) -> bool:
    return sums_to(matrix.T, total) and not sums_to(matrix, total)
