"""Telling numbers that were typed to a few decimals from numbers that are wrong."""

import numpy as np
from scipy import sparse

from core._arrays import Array, Matrix

_EXACT = 1e-9
_WORST = 0.03  # of a row's largest entry; a greater miss is a mistake, however few the decimals


def sums_to(matrix: Matrix, total: float) -> bool:
    """Whether every row does, to the precision of a float."""
    return not len(_rows_that_miss(matrix, total))


def nearly_sums_to(matrix: Matrix, total: float) -> bool:
    """Whether every row does, but for the rounding of its entries."""
    rows = _rows_that_miss(matrix, total)
    if sparse.issparse(matrix):
        matrix = sparse.csr_array(matrix)
        return all(_is_rounding(matrix[[row]].data, total) for row in rows)
    return all(_is_rounding(matrix[row], total) for row in rows)


def _rows_that_miss(matrix: Matrix, total: float) -> np.ndarray:
    return np.flatnonzero(~(abs(matrix.sum(axis=1) - total) <= _EXACT * abs(matrix).sum(axis=1)))


def _is_rounding(row: Array, total: float) -> bool:
    row = row[row != 0]
    miss, size = abs(row.sum() - total), max(abs(row).max(initial=0), total)
    if not len(row) or not miss <= _WORST * size:
        return False
    if miss <= 1e-6 * size:  # single precision, or six digits
        return True
    parts = [f"{entry:.11e}".split("e") for entry in abs(row)]
    digits = np.array([len(mantissa.rstrip("0")) - 1 for mantissa, _ in parts])
    powers = np.array([int(power) for _, power in parts])
    decimals = (digits - 1 - powers).max()
    # Rounded to so many decimals or so many digits; short whole numbers are taken as exact.
    units = np.full(len(row), 10.0**-decimals if decimals > 0 else 0)
    if digits.max() >= 3 + (decimals <= 0):
        units = np.maximum(units, 10.0 ** (powers + 1 - digits.max()))
    return bool(miss <= 0.5001 * units.sum())
