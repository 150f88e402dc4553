"""The coupled equations: Lyapunov's in continuous time, and Stein's in discrete time."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import sparray

from core._arrays import Array, Matrix, read_only, stored
from core._display import html_table
from core._problems import stacks
from core._problems.chain import coupling_matrix


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Modes:
    """What equations and systems share: N square matrices, and attributes that never change."""

    discrete: ClassVar[bool]  # the kind of time

    A: Array

    @property
    def N(self) -> int:
        """The number of modes."""
        return self.A.shape[0]

    @property
    def n(self) -> int:
        """The number of states."""
        return self.A.shape[1]

    @property
    def unknowns(self) -> int:
        """The number of scalar unknowns in N symmetric matrices."""
        return self.N * self.n * (self.n + 1) // 2

    def __getstate__(self) -> dict[str, Any]:
        """A matrix that serves all modes is pickled once."""
        return {
            name: (stored(part), part.shape) if getattr(part, "ndim", 0) == 3 else part
            for name, part in vars(self).items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and copying leave arrays writable."""
        for name, part in state.items():
            is_stack = isinstance(part, tuple)
            vars(self)[name] = np.broadcast_to(*part) if is_stack else read_only(part)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, N={self.N})"

    def _repr_html_(self) -> str:
        return html_table(f"{type(self).__name__}: n = {self.n}, N = {self.N}", vars(self))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Equation(Modes):
    """(L+Π)(X) = −Y, in either kind of time."""

    gamma: Matrix
    Y: Array
    solution: Array | None

    def __init__(
        self,
        A: ArrayLike,
        gamma: ArrayLike | sparray,
        Y: ArrayLike,
        *,
        solution: ArrayLike | None = None,
    ) -> None:
        chain = coupling_matrix("gamma", gamma, discrete=self.discrete)
        A = stacks.dynamics(A, chain.shape[0], "gamma")
        N, n, _ = A.shape
        vars(self).update(
            A=A,
            gamma=chain,
            Y=stacks.symmetric("Y", Y, N, n),
            solution=None if solution is None else stacks.symmetric("solution", solution, N, n),
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CoupledLyapunov(Equation):
    """The equations A_i X_i + X_i A_iᵀ + Σ_j γ_ij X_j + Y_i = 0, in short (L+Π)(X) = −Y.

    It is immutable, and its attributes are read-only copies of its arguments.

    Parameters
    ----------
    A : (N, n, n) or (n, n) array_like
    gamma : (N, N) array_like or sparse matrix
        Nonnegative off its diagonal. Its rows need not sum to zero.
    Y : (N, n, n) or (n, n) array_like
        Symmetric, and perhaps indefinite.
    solution : (N, n, n) array_like, optional
        The exact X. With it, histories record the error.

    Raises
    ------
    InputError
        If sizes do not fit, an entry is not finite, or Y is not symmetric.

    Examples
    --------
    >>> equation = core.CoupledLyapunov([-1, -2], [[-1, 1], [1, -1]], 14)
    >>> core.solve(equation).X.round(6).ravel()
    array([6., 4.])
    """

    discrete = False


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CoupledStein(Equation):
    """The equations X_i = A_i (Σ_j γ_ij X_j) A_iᵀ + Y_i, in short X = T(X) + Y.

    That is (L+Π)(X) = −Y with L+Π = T − I.

    Parameters
    ----------
    A, Y, solution : array_like
        As for `CoupledLyapunov`.
    gamma : (N, N) array_like or sparse matrix
        Nonnegative. Its rows need not sum to one.

    Raises
    ------
    InputError
        If sizes do not fit, an entry is not finite, or Y is not symmetric.

    Examples
    --------
    >>> core.solve(core.CoupledStein(0.5, 1, 3)).X.round(6)
    array([[[4.]]])
    """

    discrete = True
