"""The order in which a sweep takes the modes, and the sums that couple them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import Array, Indices, Matrix, batches
from core._operators.modes.protocol import LinearMap
from core._operators.sparse_rows import SparseRows

# Modes are reordered only if that moves this share of Γ's off-diagonal weight below the diagonal.
_WORTH_REORDERING = 0.1


class ModeBatch(NamedTuple):
    """The modes that one step of a sweep solves together."""

    rows: slice  # modes that do not depend on one another
    gather: Callable[[Array], None] | None = None  # adds their coupling to the modes before them


class Schedule(NamedTuple):
    """Its maps take X with one row for each mode."""

    steps: list[ModeBatch]
    rest: LinearMap  # K X, with its rows in the order of the steps
    order: Indices | None = None  # of the modes in the steps, if not their own


def along_the_chain(gamma: Matrix) -> Indices | None:
    """An order in which most modes come after their likeliest successor, if that gains much.

    A sweep then carries a whole ring or path of modes, where against the chain it carries one.
    """
    jumps = sparse.csr_array(gamma).tocoo()
    rows, columns = jumps.row, jumps.col
    weights = np.where(rows == columns, 0, jumps.data)
    N, total = gamma.shape[0], weights.sum()
    heaviest = np.zeros(N)
    np.maximum.at(heaviest, rows, weights)
    if not heaviest.sum() > total / 2:
        return None
    successors = np.arange(N)
    likeliest = weights == heaviest[rows]
    successors[rows[likeliest]] = columns[likeliest]
    order, seen, following = [], set(), successors.tolist()
    for mode in range(N):
        path = []
        while mode not in seen:
            seen.add(mode)
            path.append(mode)
            mode = following[mode]
        order += path[::-1]
    places = np.argsort(order)
    gain = weights[places[rows] > places[columns]].sum() - weights[rows > columns].sum()
    return np.array(order) if gain > _WORTH_REORDERING * total else None


def schedule(
    gamma: Matrix, kept: Array, gauss_seidel: bool, entries: int, order: Indices | None = None
) -> Schedule:
    """`kept` is the diagonal of K, and `entries` the size of one mode's X."""
    if order is not None:
        steps, rest, inner = schedule(gamma[order][:, order], kept[order], gauss_seidel, entries)
        return Schedule(steps, lambda X: rest(X[order]), order if inner is None else order[inner])
    together = [ModeBatch(rows) for rows in batches(len(kept), entries)]
    if not sparse.issparse(gamma):
        upper = np.triu(gamma) if gauss_seidel else gamma.copy()
        np.fill_diagonal(upper, kept)
        return Schedule(list(_by_panels(gamma)) if gauss_seidel else together, upper.__matmul__)

    N = len(kept)
    rows, columns = np.repeat(np.arange(N), np.diff(gamma.indptr)), gamma.indices
    weights = np.where(rows == columns, 0, gamma.data)
    if kept.any():
        rows, columns = np.append(rows, range(N)), np.append(columns, range(N))
        weights = np.append(weights, kept)
    if not gauss_seidel:
        left = weights != 0
        return Schedule(together, _product(N, rows[left], columns[left], weights[left]))
    below, left = rows > columns, (rows <= columns) & (weights != 0)
    level = _levels(N, rows[below], columns[below])
    order = np.argsort(level, kind="stable")
    places = np.argsort(order)
    lower = SparseRows.of(N, places[rows[below]], places[columns[below]], weights[below])
    rest = _product(N, places[rows[left]], columns[left], weights[left])
    return Schedule(list(_by_levels(lower, level, entries)), rest, order)


def _by_panels(gamma: Array) -> Iterator[ModeBatch]:
    """One product brings all earlier panels of modes into the next, reading them only once."""

    def gather(rows: slice, sources: slice, X: Array) -> None:
        X[rows] += gamma[rows, sources] @ X[sources]

    N = len(gamma)
    width = max(8, round(N**0.5))
    for start in range(0, N, width):
        panel = slice(start, min(start + width, N))
        yield ModeBatch(
            slice(start, start + 1), partial(gather, panel, slice(start)) if start else None
        )
        for mode in range(start + 1, panel.stop):
            row = slice(mode, mode + 1)
            yield ModeBatch(row, partial(gather, row, slice(start, mode)))


def _by_levels(lower: SparseRows, level: Indices, entries: int) -> Iterator[ModeBatch]:
    """By levels of the dependency graph, which gives the iterates of the order 1, …, N."""

    def gather(weights: SparseRows, rows: slice, X: Array) -> None:
        weights.add_product(X, X[rows])

    first = 0
    for count in np.bincount(level).tolist():
        for part in batches(count, entries):
            rows = slice(first + part.start, first + part.stop)
            yield ModeBatch(rows, partial(gather, lower.part(rows), rows) if first else None)
        first += count


def _levels(N: int, rows: Indices, columns: Indices) -> Indices:
    """For each mode, the length of the longest chain of earlier modes that it waits for."""
    sources = columns.tolist()
    level: list[int] = []
    for start, stop in pairwise(np.searchsorted(rows, np.arange(N + 1)).tolist()):
        level.append(1 + max(map(level.__getitem__, sources[start:stop])) if stop > start else 0)
    return np.array(level)


def _product(N: int, rows: Indices, columns: Indices, weights: Array) -> LinearMap:
    matrix = SparseRows.of(N, rows, columns, weights)

    def multiply(X: Array) -> Array:
        matrix.add_product(X, Z := np.zeros(X.shape, X.dtype))
        return Z

    return multiply
