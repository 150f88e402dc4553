"""Subspaces that all modes leave invariant, in whatever states the modes are given."""

import numpy as np

from core._arrays import Array, reachable
from core._interrupt import checkpoint

LINK = 1e-13  # of a mode's norm; a weaker link is the rounding of a change of states
_SUSPECT = 1e-6  # the same in eigenvectors, which lose digits, and only suggest a subspace
_TRIES, _MOST_UNKNOWNS = 6, 600


class _Unproved(ArithmeticError):
    """A subspace is nearly invariant, but not to rounding."""


def diagonal_blocks(A: Array, rng: np.random.Generator) -> list[Array]:
    """Those of the modes in turned states, in which all are block triangular."""
    rounding = LINK * abs(A).max(axis=(1, 2), keepdims=True) * A.shape[-1] ** 0.5
    # A link that is given as an entry of its own is meant, however faint it is.
    if ((A != 0) & (abs(A) <= rounding)).any():
        return [A]
    waiting, blocks = [A], []
    try:
        while waiting:
            halves = _halves(block := waiting.pop(), rounding, rng)
            waiting += halves
            blocks += [] if halves else [block]
    except _Unproved:
        return [A]  # the faint link may be the work of the turns so far
    return blocks


def _halves(A: Array, rounding: Array, rng: np.random.Generator) -> list[Array]:
    """A common invariant subspace is spanned by some eigenvectors of any sum of the modes."""
    if (n := A.shape[-1]) == 1:
        return []
    # A multiple of I has no say here, and in a finely sampled mode it would hide all the rest.
    varying = A - A.trace(axis1=1, axis2=2)[:, None, None] / n * np.eye(n)
    sizes = abs(varying).max(axis=(1, 2), keepdims=True)
    varying = np.where(sizes > rounding, varying / sizes, 0)
    for attempt in range(_TRIES):
        checkpoint()
        sums = np.tensordot(rng.standard_normal((3, len(A))), varying, 1)
        values, V = np.linalg.eig(sums[0])
        V = np.where(values.imag < 0, V.imag, V.real)
        links = abs(np.linalg.pinv(V) @ sums @ V).max(axis=0)
        closures = reachable(1.0 * (links > _SUSPECT * links.max()), np.eye(n, dtype=bool))
        inside = closures[:, closures.sum(axis=0).argmin()]
        if (k := inside.sum()) == n:
            if not attempt:
                return []
            continue
        Q = _refined(np.linalg.qr(V[:, inside], mode="complete")[0], k, sums)
        turned = Q.T @ A @ Q
        if (abs(turned[:, k:, :k]) <= rounding).all():
            return [turned[:, :k, :k], turned[:, k:, k:]]
    raise _Unproved


def _refined(Q: Array, k: int, A: Array) -> Array:
    """A Gauss-Newton step on Q's first k columns. Several matrices fix them better than one."""
    rest = len(Q) - k
    if k * rest > _MOST_UNKNOWNS:
        return Q
    turned = Q.T @ A @ Q
    slopes = [np.kron(M[k:, k:], np.eye(k)) - np.kron(np.eye(rest), M[:k, :k].T) for M in turned]
    step = np.linalg.lstsq(np.vstack(slopes), -turned[:, k:, :k].ravel(), rcond=_SUSPECT)[0]
    return np.linalg.qr(Q[:, :k] + Q[:, k:] @ step.reshape(rest, k), mode="complete")[0]
