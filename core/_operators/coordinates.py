"""Exact changes of variables between a user's matrices and the ones we compute with."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgebal
from scipy.sparse.csgraph import connected_components

from core._arrays import Array, Indices, diagonal, stored

# Below this spread the states keep their units, so Krylov's inner product is the paper's.
_SPREAD_WORTH_BALANCING = 64
_SAFE_MAGNITUDES = (2.0**-20, 2.0**20)


@dataclass(frozen=True)
class Coordinates:
    """Groups of states that never interact, and a unit for each state.

    If all matrices of an equation are block diagonal alike, so is its solution, and the zeros
    between the blocks need neither storage nor work. The units are powers of two.
    """

    blocks: Indices  # (k, b): the states of each block
    units: Array | None  # (k, b), or None where the states are of like scale

    @classmethod
    def of(cls, A: Array, *others: Array, balance: bool = True) -> "Coordinates":
        blocks = _equal_blocks(A, *others)
        units = _balancing_units(A) if balance else None
        if units is None:
            return cls(blocks, None)
        found = cls(blocks, units[blocks])
        if len(blocks) == 1 or not others:
            return found
        # A does not say how the blocks' units relate, so the right-hand side levels them.
        sizes = np.sqrt(abs(stored(found.pack(others[0]))).max(axis=(0, 2, 3)))
        return cls(
            blocks, _tamed(units[blocks] * np.where(sizes > 0, sizes, sizes.max() or 1)[:, None])
        )

    @classmethod
    def whole(cls, n: int) -> "Coordinates":
        """The user's own: one block, and no units."""
        return cls(np.arange(n)[None], None)

    def graded_by(self, X: Array) -> "Coordinates | None":
        """Units in which the packed X has a diagonal near 1; None if these are such already."""
        return self._graded(np.sqrt(abs(diagonal(X)).max(axis=0)))

    def levelling(self, sizes: Array) -> "Coordinates | None":
        """`graded_by` an X whose diagonal has these roots, shaped (N, n), in the user's units."""
        sizes = sizes.max(axis=0)[self.blocks]
        return self._graded(sizes if self.units is None else sizes / self.units)

    def _graded(self, sizes: Array) -> "Coordinates | None":
        if not 0 < sizes.max() < np.inf:
            return None
        sizes = np.where(sizes > 0, sizes / sizes.max(), 1)
        if _SPREAD_WORTH_BALANCING * sizes.min() > 1:
            return None
        return Coordinates(self.blocks, _tamed(sizes if self.units is None else sizes * self.units))

    def dual(self) -> "Coordinates":
        """Those in which the adjoint of an operator is that of its packed form."""
        return Coordinates(self.blocks, None if self.units is None else 1 / self.units)

    @property
    def state_units(self) -> Array | None:
        """In the user's order of states."""
        return None if self.units is None else self.units.ravel()[np.argsort(self.blocks.ravel())]

    @property
    def weights(self) -> Array | None:
        """The factor that takes each entry of a symmetric matrix back to the user's units."""
        return None if self.units is None else self.units[:, :, None] * self.units[:, None, :]

    def dynamics(self, A: Array) -> Array:
        """D⁻¹ A D, by blocks."""
        if self.units is None:
            return self._gather(A, None)
        return self._gather(A, self.units[:, :, None] / self.units[:, None, :])

    def pack(self, X: Array) -> Array:
        """D⁻¹ X D⁻¹, by blocks."""
        return self._gather(X, self.weights)

    def unpack(self, X: Array) -> Array:
        if (weights := self.weights) is not None:
            X = X * weights
        if len(self.blocks) == 1:
            return X[:, 0]
        full = np.zeros((len(X), self.blocks.size, self.blocks.size))
        full[:, self.blocks[:, :, None], self.blocks[:, None, :]] = X
        return full

    def _gather(self, stack: Array, divisor: Array | None) -> Array:
        held = stored(stack)
        if len(self.blocks) == 1:
            part = held[:, None]
        else:
            entries = self.blocks[:, :, None] * self.blocks.size + self.blocks[:, None, :]
            part = held.reshape(len(held), -1).take(entries, axis=1)
        if divisor is not None:
            part = part / divisor
        return np.broadcast_to(part, (len(stack), *part.shape[1:]))


def unit_for(magnitude: float) -> float:
    """A power of two to divide by, so that squares and products neither overflow nor vanish."""
    if magnitude == 0 or _SAFE_MAGNITUDES[0] < magnitude < _SAFE_MAGNITUDES[1]:
        return 1.0
    return float(2.0 ** np.floor(np.log2(magnitude)))


def _equal_blocks(*stacks: Array) -> Indices:
    whole = np.arange(stacks[0].shape[1])[None]
    if stacks[0][0, 0].all():
        return whole
    linked = np.logical_or.reduce([(stored(stack) != 0).any(axis=0) for stack in stacks])
    if (linked[0] | linked[:, 0])[1:].all():
        return whole
    linked |= linked.T | np.eye(len(linked), dtype=bool)
    first = linked.argmax(axis=1)
    if np.array_equal(linked, first[:, None] == first):  # full blocks need no search
        group = np.unique(first, return_inverse=True)[1]
    else:
        group = connected_components(linked, directed=False)[1]
    if np.ptp(np.bincount(group)):
        return whole
    return np.argsort(group, kind="stable").reshape(group.max() + 1, -1)


def _balancing_units(A: Array) -> Array | None:
    envelope = np.maximum(stored(A).max(axis=0), -stored(A).min(axis=0))
    units = dgebal(envelope / unit_for(envelope.max()), scale=1, permute=0)[3]
    if units.max() < _SPREAD_WORTH_BALANCING * units.min():
        return None
    return _tamed(units)


def _tamed(units: Array) -> Array:
    """Powers of two about 1, within a range in which the squares of residuals stay finite."""
    exponents = np.log2(units)
    return 2.0 ** np.clip(np.round(exponents - exponents.mean()), -100, 100)
