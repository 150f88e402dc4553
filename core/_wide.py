"""Matrices with about thirty digits, for the few sums in which a float's sixteen cancel.

Each is the sum of two arrays of floats. A product cuts its factors into slices so short that BLAS
multiplies them without rounding (Ozaki, Ogita, Oishi and Rump, 2012). Unlike `np.longdouble`,
this gives as many digits on every processor. An entry of a product is accurate beside the largest
entries of its row and column, and never much worse than in floats.
"""

from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import Array, Matrix


class Wide:
    """`high` is the nearest float to each entry, and `low` the rest. Floats mix with these."""

    __array_ufunc__ = None  # so that NumPy leaves `array @ wide` to us

    def __init__(self, high: Matrix, low: Array | None = None) -> None:
        self.high, self.low = high, low

    @classmethod
    def of(cls, value: Any) -> "Wide":
        return value if isinstance(value, Wide) else cls(value)

    @classmethod
    def inverse(cls, matrix: Array) -> "Wide":
        """Each step of Newton and Schulz doubles the digits."""
        inverse = cls(np.linalg.inv(matrix))
        for _ in range(2):
            inverse = inverse + inverse @ (np.eye(len(matrix)) - matrix @ inverse)
        return inverse

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.high.shape)

    @property
    def mT(self) -> "Wide":
        return Wide(self.high.mT, None if self.low is None else self.low.mT)

    def reshape(self, *shape: int) -> "Wide":
        low = None if self.low is None else self.low.reshape(shape)
        return Wide(self.high.reshape(shape), low)

    def __len__(self) -> int:
        return len(self.high)

    def __neg__(self) -> "Wide":
        return Wide(-self.high, None if self.low is None else -self.low)

    def __add__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        high, error = _sum_and_error(self.high, other.high)
        lows = [low for low in (self.low, other.low) if low is not None]
        return Wide(*_sum_and_error(high, sum(lows, error)))

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Wide":
        return self + -other

    def __rsub__(self, other: Any) -> "Wide":
        return -self + other

    def __mul__(self, powers_of_two: Any) -> "Wide":
        """Other factors would round. A product with a diagonal matrix serves for those."""
        low = None if self.low is None else self.low * powers_of_two
        return Wide(self.high * powers_of_two, low)

    __rmul__ = __mul__

    def __matmul__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        bits = (52 - self.shape[-1].bit_length()) // 2  # then no sum of products can round
        a1, a2, a3 = _slices(self.high, bits, axis=-1)
        b1, b2, b3 = _slices(other.high, bits, axis=-2)
        rest = a1 @ b3 + a2 @ (b2 + b3) + a3 @ other.high
        if self.low is not None:
            rest += self.low @ other.high
        if other.low is not None:
            rest += self.high @ other.low
        return Wide(a1 @ b1, rest) + (a1 @ b2 + a2 @ b1)

    def __rmatmul__(self, other: Any) -> "Wide":
        return Wide(other) @ self


def nearest(value: Any) -> Array:
    """The nearest floats to a `Wide`, or to an array."""
    return value.high if isinstance(value, Wide) else value


def _sum_and_error(a: Array, b: Array) -> tuple[Array, Array]:
    """Knuth's sum without loss."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _slices(matrix: Matrix, bits: int, axis: int | None) -> list[Matrix]:
    """The leading `bits` of the largest entry along `axis`, the next `bits`, and the rest."""
    if sparse.issparse(matrix):
        parts = _slices(matrix.data, bits, None)
        return [type(matrix)((part, matrix.indices, matrix.indptr), matrix.shape) for part in parts]
    exponents = np.frexp(abs(matrix).max(axis=axis, keepdims=True, initial=0.0))[1]
    slices = []
    for place in (exponents - bits, exponents - 2 * bits):
        slices.append(np.ldexp(np.rint(np.ldexp(matrix, -place)), place))
        matrix = matrix - slices[-1]
    return [*slices, matrix]
