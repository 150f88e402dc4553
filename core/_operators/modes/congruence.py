"""F Q Fᵀ for a symmetric Q, without computing both of its triangles where that pays."""

import numpy as np

from core._arrays import Array

_STRIP_ROWS = 150  # thinner strips lose more in the products' speed than they save
_MOST_STRIPS = 5


def congruence(F: Array, Q: Array) -> Array:
    size, half = Q.shape[-1], F @ Q
    if (strips := min(size // _STRIP_ROWS, _MOST_STRIPS)) < 2:
        return half @ F.mT
    Z = np.empty_like(half)
    for strip in range(strips):
        start, stop = strip * size // strips, (strip + 1) * size // strips
        np.matmul(half[..., start:stop, :], F[..., start:, :].mT, out=Z[..., start:stop, start:])
        Z[..., stop:, start:stop] = Z[..., start:stop, stop:].mT
        corner = Z[..., start:stop, start:stop]
        corner[...] = (corner + corner.mT) / 2
    return Z


def symmetric_congruence(F: Array, H: Array) -> Array:
    """F (H + Hᵀ) Fᵀ for any H, symmetric to the last bit."""
    if H.shape[-1] >= 2 * _STRIP_ROWS:
        return congruence(F, H + H.mT)
    Z = F @ H @ F.mT
    return Z + Z.mT
