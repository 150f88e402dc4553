"""The continuous-time Markov jump linear system."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core._arrays import Array, Matrix, stored
from core._errors import InputError
from core._problems import stacks
from core._problems.chain import distribution, rate_matrix
from core._problems.equation import CoupledLyapunov, Modes


@dataclass(frozen=True, eq=False, init=False, repr=False)
class JumpSystem(Modes):
    """ẋ = A_r x + B_r u, y = C_r x, where the mode r(t) is a Markov chain.

    `A`, `B` and `C` are stacks with the mode first, lists of matrices, or one matrix for all
    modes. `rates[i, j]` is the rate of jumps from mode i to mode j, dense or sparse, and each row
    sums to zero. `initial` is the distribution μ of r(0), uniform unless given. The attributes
    are read-only copies.
    """

    rates: Matrix
    B: Array | None
    C: Array | None
    initial: Array

    def __init__(
        self, A: Any, rates: Any, B: Any = None, C: Any = None, initial: Any = None
    ) -> None:
        rates = rate_matrix("rates", rates)
        A = stacks.dynamics(A, rates.shape[0], "rates")
        N, n, _ = A.shape
        vars(self).update(
            A=A,
            rates=rates,
            B=None if B is None else stacks.gains("B", B, N, n, state_axis=1),
            C=None if C is None else stacks.gains("C", C, N, n, state_axis=2),
            initial=distribution("initial", initial, N),
        )

    def observability_equation(self) -> CoupledLyapunov:
        """A_iᵀ Q_i + Q_i A_i + Σ_j π_ij Q_j + C_iᵀ C_i = 0."""
        if self.C is None:
            raise InputError("The system has no C. Pass one, or C=np.eye(n) to observe the state.")
        Y = _outer(self.C.mT)
        return CoupledLyapunov(self.A.mT, self.rates, np.broadcast_to(Y, self.A.shape))

    def controllability_equation(self) -> CoupledLyapunov:
        """A_i P_i + P_i A_iᵀ + Σ_j π_ji P_j + μ_i B_i B_iᵀ = 0."""
        if self.B is None:
            raise InputError("The system has no B. Pass one, or B=np.eye(n) to drive every state.")
        return CoupledLyapunov(self.A, self.rates.T, self.initial[:, None, None] * _outer(self.B))


def _outer(stack: Array) -> Array:
    # On two separate arrays NumPy multiplies small matrices several times faster.
    return stored(stack) @ stored(stack).mT.copy()
