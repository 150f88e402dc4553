"""Small operators as explicit matrices, cut into the pieces that share no eigenvalue problem."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from core._arrays import Array, Indices, Matrix, dense, stored
from core._interrupt import checkpoint
from core._operators.coupled import Operator, fastest_format
from core._operators.kronecker import triangle_weights

# At these sizes LAPACK takes about a microsecond for each entry of a matrix.
AFFORDABLE_ENTRIES = 1_500_000


class ExplicitMatrix(NamedTuple):
    matrix: Array
    modes: int
    weights: Array  # of one mode's unknowns, in the Frobenius norm


def communicating_classes(gamma: Matrix) -> list[Indices]:
    """Γ is block triangular in these groups of modes, so each has eigenvalues of its own."""
    if isinstance(gamma, np.ndarray) and gamma.all():
        return [np.arange(len(gamma))]
    _, group = connected_components(gamma != 0, connection="strong")
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])


def within_classes(links: Array) -> Array | None:
    """Marks the entries that lie on a cycle of the graph `links`; None if all of its links do."""
    if (links == links.T).all():
        return None
    _, group = connected_components(links, connection="strong")
    mask = group[:, None] == group
    return mask if (links & ~mask).any() else None


def without_one_way_links(A: Array) -> Array:
    """The modes without the entries by which one group of states only drives another.

    L+Π is triangular in those groups, so it keeps its eigenvalues. But it loses the Jordan chains
    along which rounding would scatter them. `A` is (N, n, n) or (N, k, b, b).
    """
    held = stored(A)
    links = (held != 0).any(axis=0).reshape(-1, *A.shape[-2:])
    masks = [within_classes(block) for block in links]
    if all(mask is None for mask in masks):
        return A
    kept = np.array(
        [block if mask is None else mask for block, mask in zip(links, masks, strict=True)]
    )
    return np.broadcast_to(held * kept.reshape(A.shape[1:]), A.shape)


def with_same_eigenvalues(operator: Operator) -> Operator:
    A = without_one_way_links(operator.A)
    return operator if A is operator.A else operator.like(A, operator.gamma)


def within_classes_only(operator: Operator) -> Operator:
    """Without the jumps that are never undone, which change no eigenvalue either."""
    classes = communicating_classes(operator.gamma)
    if len(classes) == 1:
        return operator
    group = np.repeat(np.arange(len(classes)), [len(modes) for modes in classes])
    group = group[np.argsort(np.concatenate(classes))]
    jumps = sparse.coo_array(operator.gamma, copy=True)
    jumps.data[group[jumps.row] != group[jumps.col]] = 0
    jumps.eliminate_zeros()
    other = operator.like(operator.A, fastest_format(jumps))
    other.memory["factors"] = operator.factors
    return other


def restricted(gamma: Matrix, modes: Indices) -> Matrix:
    return gamma if len(modes) == gamma.shape[0] else gamma[modes][:, modes]


class ExplicitMatrices:
    """One piece for each communicating class and each block of X, or each pair of blocks."""

    def __init__(self, operator: Operator, *, between_blocks: bool, by_class: bool = True) -> None:
        self._operator = operator
        N, k, b, _ = operator.shape
        self._classes = communicating_classes(operator.gamma) if by_class else [np.arange(N)]
        self._pairs = k * (k - 1) // 2 if between_blocks else 0
        squares = sum(len(modes) ** 2 for modes in self._classes)
        overhead = 100 * len(self._classes) * (k + self._pairs)
        self.entries = squares * (k * (b * (b + 1) // 2) ** 2 + self._pairs * b**4) + overhead

    def __iter__(self) -> Iterator[ExplicitMatrix]:
        b, explicit = self._operator.shape[-1], self._operator.explicit
        for modes in self._classes:
            gamma = dense(restricted(self._operator.gamma, modes))
            blocks = self._operator.A[modes].swapaxes(0, 1)
            for block in blocks:
                checkpoint()
                yield ExplicitMatrix(explicit(block, gamma), len(modes), triangle_weights(b))
            for left, right in combinations(blocks, 2) if self._pairs else ():
                checkpoint()
                yield ExplicitMatrix(explicit(left, gamma, right), len(modes), np.ones(b * b))

    def eigenvalues(self) -> np.ndarray:
        return np.concatenate([np.linalg.eigvals(piece.matrix) for piece in self]).astype(complex)
