"""Stacks of symmetric matrices as plain vectors, with half the entries and the same norm."""

import numpy as np

from core._arrays import Array
from core._operators.kronecker import triangle_weights


class Triangles:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape, b = shape, shape[-1]
        p, q = np.triu_indices(b)
        self._upper, self._weights = p * b + q, triangle_weights(b)
        self._spread = np.empty((b, b), np.intp)
        self._spread[p, q] = self._spread[q, p] = np.arange(len(p))
        self.size = shape[0] * shape[1] * len(p)

    def pack(self, X: Array) -> Array:
        entries = X.reshape(-1, self._spread.size).take(self._upper, axis=1)
        return (entries * self._weights).ravel()

    def unpack(self, x: Array, dtype: type = float) -> Array:
        entries = x.reshape(-1, len(self._weights)) / self._weights
        return entries.astype(dtype, copy=False).take(self._spread, axis=1).reshape(self._shape)
