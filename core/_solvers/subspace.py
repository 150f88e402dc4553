"""BiCGSTAB and GMRES on symmetric matrices, as generators that end when they can do no more.

SciPy's versions neither show their half steps nor let a caller stop on the true residual.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtrs

from core._arrays import EPS, Array, inner, norm
from core._operators.coupled import symmetrised
from core._operators.modes.protocol import LinearMap


class KrylovIterate(NamedTuple):
    """An iterate of a Krylov method."""

    x: Array  # overwritten by the next step
    shrink: float  # the residual's norm as the method's recurrence gives it, relative to the first


class Singular(ArithmeticError):
    """The Krylov space holds a vector that the map sends to zero."""


def bicgstab(apply: LinearMap, r: Array, patience: int) -> Iterator[KrylovIterate]:
    """Van der Vorst's method, for apply(x) = r. It overwrites r.

    It ends at a breakdown, or after `patience` iterations that did not halve the residual.
    """
    first = norm(r)
    x, shadow, p = np.zeros_like(r), r / first, r.copy()
    rho = first
    milestone, idle = 1.0, 0
    while idle < patience:
        v = apply(p)
        if not abs(pivot := inner(shadow, v)) > EPS * norm(v):
            return
        alpha = rho / pivot
        r -= alpha * v
        x += alpha * p
        yield KrylovIterate(x, (size := norm(r)) / first)

        t = apply(r)
        slope, length = inner(t, r), norm(t)
        if not abs(slope) > EPS * length * size:
            return
        omega = slope / length**2
        x += omega * r
        t *= omega
        r -= t
        del t
        yield KrylovIterate(x, shrink := (size := norm(r)) / first)

        rho, previous = inner(shadow, r), rho
        if not (abs(rho) > EPS * size and shrink < EPS**-0.5):
            return
        v *= omega
        p -= v
        p *= rho / previous * alpha / omega
        p += r
        milestone, idle = (shrink, 0) if shrink < milestone / 2 else (milestone, idle + 1)


def gmres(apply: LinearMap, r: Array, length: int) -> Iterator[KrylovIterate]:
    """One cycle of Saad and Schultz's method for apply(x) = r, of at most `length` steps."""
    first = norm(r)
    basis = np.empty((length, r.size))
    basis[0] = r.ravel() / first
    # Q, a product of Givens rotations, turns the Hessenberg matrix into `triangle`.
    Q, triangle = np.eye(length + 1), np.zeros((length, length))
    # The largest ‖apply(v)‖ so far, which estimates the map's norm.
    map_norm = 0.0
    for j in range(length):
        w = apply(basis[j].reshape(r.shape)).ravel()
        map_norm = max(map_norm, norm(w))
        known, column = basis[: j + 1], np.zeros(j + 1)
        for _ in range(2):  # Gram-Schmidt twice keeps the basis orthogonal to rounding
            overlap = known @ w
            w -= overlap @ known
            column += overlap
        # Rounding leaves a skew part, which would grow, and which no residual accounts for.
        w = symmetrised(w.reshape(r.shape)).ravel()
        column, new = Q[: j + 1, : j + 1] @ column, norm(w)
        radius = np.hypot(column[j], new)
        if not radius > 0:
            raise Singular
        cosine, sine = column[j] / radius, new / radius
        Q[j : j + 2] = np.array([[cosine, sine], [-sine, cosine]]) @ Q[j : j + 2]
        column[j] = radius
        triangle[: j + 1, j] = column
        y, _ = dtrtrs(triangle[: j + 1, : j + 1], Q[: j + 1, 0])
        if not EPS * map_norm * norm(y) < 0.1:
            raise Singular
        yield KrylovIterate(symmetrised(((first * y) @ known).reshape(r.shape)), abs(Q[j + 1, 0]))
        if new <= 4 * EPS * map_norm or j + 1 == length:
            return
        basis[j + 1] = w / new
