"""What the inputs cannot reach, and what the cost cannot see: a subspace in each mode.

Subspaces are stacks of orthogonal projectors. The states must be balanced. Each step adds to
the whole of the last subspace: the powers of a finely sampled A alone are nearly parallel.
"""

from collections.abc import Callable

import numpy as np

from core._arrays import Array, Matrix
from core._control.riccati import Riccati
from core._control.units import column_lengths, unit_columns
from core._interrupt import checkpoint
from core._operators.coupled import mix
from core._problems.definite import ROUNDING, levelled

_NEGLIGIBLE = 1e-11  # relative to a mode's largest entry


def beyond_reach(riccati: Riccati) -> Array:
    """The directions w for which no input can clear wᵀx before a jump intervenes."""
    A, B, chain = _normalised(riccati.A), unit_columns(riccati.B), riccati.chain
    whole = np.broadcast_to(np.eye(A.shape[-1]), A.shape)

    def narrower(P: Array) -> Array:
        return whole - span(whole - P, A @ (whole - _with_successors(chain, P, 1)))

    def narrower_after_a_step(P: Array) -> Array:
        return whole - span(whole - P, whole - _with_successors(chain, span(A.mT @ P), 0))

    if riccati.discrete:
        return span(A.mT @ _settled(narrower_after_a_step, whole - span(B)))
    return _settled(narrower, whole - span(B))


def unseen(riccati: Riccati) -> Array:
    """The states from which some input keeps a semidefinite cost at zero for ever."""
    n, (level, sizes) = riccati.A.shape[-1], levelled(riccati.cost)
    values, vectors = np.linalg.eigh(level)
    if values.min() > ROUNDING:
        return np.zeros((1, n, n))
    # In pairs of a state and an input, with the inputs in units that give B's columns length 1.
    A, lengths = _normalised(riccati.A), column_lengths(riccati.B)
    speeds = abs(riccati.A).max(axis=(1, 2), keepdims=True)
    units = np.hstack([np.ones((len(A), n, 1)), np.where(speeds > 0, speeds, 1) / lengths.mT])
    weighed = span(unit_columns(units * sizes * vectors * (values > ROUNDING)[:, None, :]))
    moves, whole = np.concatenate([A, riccati.B / lengths], axis=-1), np.eye(n)

    def wider(P: Array) -> Array:
        """P holds the directions that are known to cost something."""
        later = _with_successors(riccati.chain, P, 0) if riccati.discrete else P
        now = P if riccati.discrete else _with_successors(riccati.chain, P, 1)
        costly = span(weighed, moves.mT @ later, np.eye(len(weighed[0]), n) @ now)
        return whole - span((np.eye(len(costly[0])) - costly)[:, :n])

    free = whole - _settled(wider, np.zeros(A.shape))
    return free * (abs(free).max() > 0.5 / n)


def span(*columns: Array) -> Array:
    U, sizes, _ = np.linalg.svd(np.concatenate(columns, axis=-1), full_matrices=False)
    return (U * (sizes > _NEGLIGIBLE)[:, None, :]) @ U.mT


def _with_successors(chain: Matrix, P: Array, own: int) -> Array:
    """The sum of the subspaces of the modes that can follow, and with `own` of the mode itself."""
    return span(mix((chain > 0).astype(float), P) + own * P)


def _settled(step: Callable[[Array], Array], P: Array) -> Array:
    for _ in range(P.shape[0] * P.shape[1] + 1):
        checkpoint()
        before, P = P, step(P)
        if abs(np.einsum("ipp", P - before)).max() < 0.5:
            break
    return P


def _normalised(A: Array) -> Array:
    sizes = abs(A).max(axis=(1, 2), keepdims=True)
    return A / np.where(sizes > 0, sizes, 1)
