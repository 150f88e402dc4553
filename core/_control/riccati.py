"""The coupled Riccati equations.

With V = xᵀX_r x, the cost plus the expected change of V is xᵀFx + 2uᵀGx + uᵀHu in each mode.
It is stationary at u = −Kx with K = H⁻¹G, and the equations say that it is zero there:
F − GᵀK = 0. Every formula here takes an X of floats, or a `Wide` one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import Array, Matrix, stored
from core._operators.coupled import mix, symmetrised
from core._problems.definite import not_definite
from core._wide import Wide, nearest


@dataclass(frozen=True, eq=False)
class Riccati:
    """For the dynamics A x + B u, and the cost xᵀQx + 2xᵀSu + uᵀRu."""

    A: Array
    B: Array
    Q: Array
    R: Array
    S: Array
    chain: Matrix
    discrete: bool

    @property
    def cost(self) -> Array:
        """As one form in x and u; a single matrix if the modes share it."""
        count = max(len(stored(weight)) for weight in (self.Q, self.R, self.S))
        Q, R, S = self.Q[:count], self.R[:count], self.S[:count]
        return np.block([[Q, S], [S.mT, R]])

    @property
    def is_definite(self) -> bool:
        return not len(not_definite(self.cost, strictly=True))

    def F(self, X: Any) -> Any:
        A, E = self.A, mix(self.chain, X)
        if self.discrete:
            return self.Q + symmetrised(A.mT @ E @ A) - X
        return self.Q + 2 * symmetrised(X @ A) + E

    def G_and_H(self, X: Any) -> tuple[Any, Any]:
        if self.discrete:
            BE = self.B.mT @ mix(self.chain, X)
            return self.S.mT + BE @ self.A, self.R + symmetrised(BE @ self.B)
        return self.S.mT + self.B.mT @ X, self.R

    def gain(self, X: Array | Wide) -> Array:
        G, H = self.G_and_H(X)
        K = np.asarray(np.linalg.solve(nearest(H), nearest(G)), float)
        if isinstance(X, Wide):  # inputs that do nearly the same leave H ill-conditioned
            K += np.linalg.solve(nearest(H), nearest(G - H @ Wide(K)))
        return K

    def running_cost(self, K: Any) -> Any:
        """Under u = −Kx."""
        return self.Q + symmetrised(K.mT @ (self.R @ K - 2 * self.S.mT))

    def residual(self, X: Wide, K: Array) -> Wide:
        """The running cost plus the expected change of V under u = −Kx."""
        G, H = self.G_and_H(X)
        return self.F(X) + symmetrised(K.mT @ (H @ Wide(K) - 2 * G))

    def discounted(self, shift: float) -> "Riccati":
        """The equations in which a loop counts as stable while it grows slower than `shift`."""
        if self.discrete:
            return replace(self, chain=self.chain / shift)
        identity = sparse.eye_array if sparse.issparse(self.chain) else np.eye
        return replace(self, chain=self.chain - shift * identity(len(self.A)))


def value_iteration(riccati: Riccati) -> Iterator[Array]:
    """The least costs over ever longer horizons. A sweep takes a few matrix products.

    In continuous time, the Cayley transform of each mode makes steps with the same fixed point.
    """
    X = np.zeros(riccati.A.shape)
    if not riccati.discrete:
        p, T = _cayley(riccati)
        TB = T @ riccati.B
    while True:
        F, (G, H) = riccati.F(X), riccati.G_and_H(X)
        if riccati.discrete:
            X = X + symmetrised(F - G.mT @ np.linalg.solve(H, G))
        else:  # in the variables ξ and u, where x = T(ξ + Bu)
            G_new = G + TB.mT @ F
            H = H + G_new @ TB + (G @ TB).mT
            X = X + 2 * p * symmetrised(T.mT @ (F - G_new.mT @ np.linalg.solve(H, G_new)) @ T)
        yield X


def _cayley(riccati: Riccati) -> tuple[Array, Array]:
    """p, near the typical speed of each mode's closed loop, and T = (p − A − γ_ii/2)⁻¹."""
    identity = np.eye(riccati.A.shape[-1])
    A = riccati.A + riccati.chain.diagonal()[:, None, None] / 2 * identity
    authority = np.linalg.solve(riccati.R, riccati.B.mT @ riccati.Q @ riccati.B)
    squares = np.einsum("ipq,ipq->i", A, A) + np.einsum("ipp->i", authority)
    p = 0.71 * np.sqrt(squares / len(identity))[:, None, None]  # off any one eigenvalue
    p[p == 0] = p.max() or 1
    return p, np.linalg.inv(p * identity - A)
