"""The coupled equations: Lyapunov's in continuous time, and Stein's in discrete time."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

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

    def __init__(self, A: Any, gamma: Any, Y: Any, *, solution: Any = None) -> None:
        gamma = coupling_matrix("gamma", gamma, discrete=self.discrete)
        A = stacks.dynamics(A, gamma.shape[0], "gamma")
        N, n, _ = A.shape
        vars(self).update(
            A=A,
            gamma=gamma,
            Y=stacks.symmetric("Y", Y, N, n),
            solution=None if solution is None else stacks.symmetric("solution", solution, N, n),
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CoupledLyapunov(Equation):
    """A_i X_i + X_i A_iᵀ + Σ_j γ_ij X_j + Y_i = 0 for each mode i, in short (L+Π)(X) = −Y.

    `A` and `Y` are (N, n, n), lists of matrices, or one matrix for all modes. The Y_i are
    symmetric and may be indefinite. `gamma` is N×N, dense or sparse, and nonnegative off its
    diagonal; its rows need not sum to zero. If the exact `solution` is given, histories record
    the error. The attributes are read-only copies.
    """

    discrete = False


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CoupledStein(Equation):
    """X_i = A_i (Σ_j γ_ij X_j) A_iᵀ + Y_i for each mode i, in short X = T(X) + Y.

    That is (L+Π)(X) = −Y with L+Π = T − I. All of `gamma` is nonnegative, and its rows need not
    sum to one. The other arguments are those of `CoupledLyapunov`.
    """

    discrete = True
