"""The paper's artificial examples (sections 5.1 and 5.2). The random matrices are our own."""

import numpy as np

from core._arrays import Array
from core._interrupt import checkpoint
from core._problems import CoupledLyapunov
from core._problems.numbers import Seed, generator, whole_number
from core.examples._size import check_size

_MARGIN = 0.1  # of definiteness, in the random examples


def known_solution() -> CoupledLyapunov:
    """The paper's first equation, which is built backwards from a chosen X.

    Returns
    -------
    CoupledLyapunov
        With n = 4, N = 2, an indefinite Y, and the exact X as its `solution`.

    Examples
    --------
    >>> core.examples.known_solution().solution.shape
    (2, 4, 4)
    """
    A = np.array(
        [
            [[-6, 4, -7, 6], [8, -4, -10, 10], [14, 6, 1, 7], [-21, -10, -6, -13]],
            [[-16, 4, 7, -1], [5, -17, -8, -2], [-2, 3, -19, -4], [4, 10, 25, -9]],
        ]
    )
    gamma = np.array([[-1, 1], [2, -2]])
    X = np.array([np.ones((4, 4)), [[2, 1, -1, -2], [1, 1, 0, -1], [-1, 0, 1, 1], [-2, -1, 1, 2]]])
    Y = -(A @ X + X @ A.mT + np.tensordot(gamma, X, 1))
    return CoupledLyapunov(A, gamma, Y, solution=X)


def random_symmetric(n: int, seed: Seed = 0) -> CoupledLyapunov:
    """A random equation like those of the paper's Table 2, with two negative definite modes.

    Parameters
    ----------
    n : int
        The number of states.
    seed : int, numpy.random.Generator or None

    Returns
    -------
    CoupledLyapunov
        Its Y_i are definite. It is stable, since (L+Π)(I, I) = 2(A_1, A_2) ≺ 0.

    Examples
    --------
    >>> core.examples.random_symmetric(10)
    CoupledLyapunov(n=10, N=2)
    """
    check_size(whole_number("n", n, 1), 2, 4)
    rng = generator(seed)
    A = -_positive_definite(rng, n, 2)
    return CoupledLyapunov(A, [[-0.3, 0.3], [0.5, -0.5]], _positive_definite(rng, n, 2))


def random_nonsymmetric(n: int, N: int, seed: Seed = 0) -> CoupledLyapunov:
    """A random equation like those of the paper's Table 3, with Gaussian modes and a full Γ.

    Each mode is shifted until A_i + A_iᵀ ≺ 0. The entries of Γ off the diagonal are scaled to 90%
    of −γ_ii in each row, so that (L+Π)(I) ≺ 0.

    Parameters
    ----------
    n, N : int
        The numbers of states and of modes.
    seed : int, numpy.random.Generator or None

    Returns
    -------
    CoupledLyapunov
        Its Y_i are definite.

    Examples
    --------
    >>> core.examples.random_nonsymmetric(10, 3)
    CoupledLyapunov(n=10, N=3)
    """
    n, N = whole_number("n", n, 1), whole_number("N", N, 1)
    check_size(n, N, N * N)
    rng = generator(seed)
    A = rng.standard_normal((N, n, n)) / np.sqrt(n)
    for mode in A:
        checkpoint()
        mode -= (np.linalg.eigvalsh(mode + mode.T)[-1] / 2 + _MARGIN) * np.eye(n)
    leaving = rng.uniform(1, 3, N)
    gamma = rng.uniform(size=(N, N)) * (1 - np.eye(N))
    if N > 1:
        gamma *= (0.9 * leaving / gamma.sum(axis=1))[:, None]
    return CoupledLyapunov(A, gamma - np.diag(leaving), _positive_definite(rng, n, N))


def _positive_definite(rng: np.random.Generator, n: int, N: int) -> Array:
    roots = rng.standard_normal((N, n, n))
    return roots @ roots.mT / n + _MARGIN * np.eye(n)
