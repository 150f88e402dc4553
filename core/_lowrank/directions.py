"""New columns for the basis: the residual's strongest parts, each solved with its own pole.

A part of F_i that the small matrix Ĥ_i moves at the speed s is best removed by (Â_i − sE)⁻¹. So
the sketch is split into a band for each pole, by differences of low-pass filters in Ĥ_i.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from core._arrays import Array
from core._lowrank.basis import Basis, orthonormalising
from core._lowrank.residual import Sketch

_FEWEST, _GROWTH = 10, 0.4  # new columns in a step, and their share of the old ones
_MOST_ENTRIES = 2.4e7  # of a step's new columns, whose temporaries take ten times as much
_FAST_SWITCHING = 3  # times the slowest speed, from where the average of the modes matters
_DEEPEST = 1e-13  # the slowest pole, beside the fastest
_SINGLE_DEPTH = 1e-4  # and the slowest whose filter is good enough in single precision


def step_width(basis: Basis, needed: float = np.inf) -> int:
    return max(_FEWEST, round(min(_GROWTH * basis.k, needed, _MOST_ENTRIES / basis.pencils.n)))


def sketch_width(basis: Basis) -> int:
    return min(basis.k, 4 + round(step_width(basis) / basis.pencils.N**0.7))


def new_directions(basis: Basis, sketches: list[Sketch], H: Array, width: int) -> Array:
    """So many columns. `H` are the small modes by which the residual moves."""
    pencils, identity = basis.pencils, np.eye(basis.k)
    sources = [
        (*sketch, H[i] + pencils.own_rates[i] / 2 * identity) for i, sketch in enumerate(sketches)
    ]
    if pencils.N > 1:
        average = np.tensordot(pencils.shares, H, 1)
        if -pencils.own_rates[:-1].max() > _FAST_SWITCHING * slowest_speed(average):
            weights = pencils.shares if basis.transposed else np.ones(pencils.N)
            sources.append((*_summed(sketches, weights / weights.max()), average))
    parts = []
    for source, (_, T, small) in enumerate(sources):
        for level, band in _bands(basis, T, small):
            squares, vectors = np.linalg.eigh(band @ band.T)
            parts.append((source, level, squares, vectors))
    strengths = np.sort(np.concatenate([part[2] for part in parts]))
    least = max(strengths[-width:].min(initial=np.inf), np.finfo(float).tiny)
    solved = [np.empty((pencils.n, 0))]
    for source, level, squares, vectors in parts:
        if (squares >= least).any():
            forces = pencils.level(sources[source][0] @ vectors[:, squares >= least], power=0.5)
            solved.append(pencils.solve(source, level, forces, basis.transposed))
    return np.hstack(solved)


def slowest_speed(H: Array) -> float:
    """About the least magnitude of an eigenvalue, by inverse iteration."""
    lu, pivots, is_singular = lapack.dgetrf(H)
    x, size = np.ones(len(H)), np.inf
    for _ in range(0 if is_singular else 6):
        x = lapack.dgetrs(lu, pivots, x / np.linalg.norm(x))[0]
        size = float(np.linalg.norm(x))
    return 1 / size


def _bands(basis: Basis, T: Array, H: Array) -> Iterator[tuple[int, Array]]:
    pencils, level, rest, size = basis.pencils, 0, T, abs(T).max(initial=0) or 1.0
    slowest = max(slowest_speed(H), _DEEPEST * pencils.fastest)
    while (edge := pencils.pole(level) / np.sqrt(pencils.ratio)) > slowest:
        solve = lapack.sgesv if edge > _SINGLE_DEPTH * pencils.fastest else lapack.dgesv
        *_, slower, is_singular = solve(np.eye(len(H)) - H / edge, T.T / size)
        slower = rest if is_singular else slower.T.astype(float) * size
        yield level, rest - slower
        level, rest = level + 1, slower
    yield level, rest


def _summed(sketches: list[Sketch], weights: Array) -> Sketch:
    Q = np.hstack([sketch.Q for sketch in sketches])
    T = np.vstack([weight * sketch.T for weight, sketch in zip(weights, sketches, strict=True)])
    change = orthonormalising(gram := Q.T @ Q)
    return Sketch(Q @ change, change.T @ gram @ T)
