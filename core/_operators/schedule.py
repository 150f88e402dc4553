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


class Step(NamedTuple):
    rows: slice  # modes that do not depend on one another
    gather: Callable[[Array], None] | None = None  # adds their coupling to the modes before them


class Schedule(NamedTuple):
    """Its maps take X with one row for each mode."""

    steps: list[Step]
    rest: LinearMap  # K X, with its rows in the order of the steps
    order: Indices | None = None  # of the modes in the steps, if not their own


def schedule(gamma: Matrix, kept: Array, gauss_seidel: bool, entries: int) -> Schedule:
    """`kept` is the diagonal of K, and `entries` the size of one mode's X."""
    together = [Step(rows) for rows in batches(len(kept), entries)]
    if not sparse.issparse(gamma):
        rest = np.triu(gamma) if gauss_seidel else gamma.copy()
        np.fill_diagonal(rest, kept)
        return Schedule(list(_by_panels(gamma)) if gauss_seidel else together, rest.__matmul__)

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


def _by_panels(gamma: Array) -> Iterator[Step]:
    """One product brings all earlier panels of modes into the next, reading them only once."""

    def gather(rows: slice, sources: slice, X: Array) -> None:
        X[rows] += gamma[rows, sources] @ X[sources]

    N = len(gamma)
    width = max(8, round(N**0.5))
    for start in range(0, N, width):
        panel = slice(start, min(start + width, N))
        yield Step(slice(start, start + 1), partial(gather, panel, slice(start)) if start else None)
        for mode in range(start + 1, panel.stop):
            row = slice(mode, mode + 1)
            yield Step(row, partial(gather, row, slice(start, mode)))


def _by_levels(lower: SparseRows, level: Indices, entries: int) -> Iterator[Step]:
    """By levels of the dependency graph, which gives the iterates of the order 1, …, N."""

    def gather(weights: SparseRows, rows: slice, X: Array) -> None:
        weights.add_product(X, X[rows])

    first = 0
    for count in np.bincount(level).tolist():
        for part in batches(count, entries):
            rows = slice(first + part.start, first + part.stop)
            yield Step(rows, partial(gather, lower.part(rows), rows) if first else None)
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
