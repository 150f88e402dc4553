"""A system's sparse matrices, and the factorisations that all work on it shares."""

from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import Array, Matrix, dense
from core._errors import ConvergenceError
from core._lazy import lazy
from core._memory import Budget
from core._problems.sparse_modes import (
    BYTES_PER_ENTRY,
    SparsePlusLowRank,
    estimated_fill,
    factored,
    scaled,
)
from core._problems.sparse_system import SparseJumpSystem

_DECADES = 5.5  # that the spectrum of a fine mesh spans, by which the poles are budgeted
_BYTES_FOR_POLES = 4e9  # beyond which fewer poles and a larger basis are quicker


class Pencils:
    """The sources of new directions are the N modes and, as number N, their average.

    Source i has Â_i = A_i + γ_ii E/2, and its pole of level j is `fastest / ratio**j`.
    """

    def __init__(self, system: SparseJumpSystem) -> None:
        self.n, self.N, self.E = system.n, system.N, system.E
        self.modes = [SparsePlusLowRank.of(mode) for mode in system.A]
        self.rates, self.budget, self.solves = dense(system.rates), Budget(), 0
        self.mass = sparse.eye_array(self.n, format="csr") if self.E is None else self.E
        self.masses: Array = self.mass.diagonal()
        sums = (abs(scaled(mode.sparse, self.masses)).sum(axis=1) for mode in self.modes)
        self.fastest = max(float(row.max()) for row in sums) or 1.0
        self.fill = estimated_fill(sum((abs(mode.sparse) for mode in self.modes), self.mass))
        room = min(_BYTES_FOR_POLES, self.budget.limit / 2)
        poles = room / (BYTES_PER_ENTRY * self.fill * self.N)
        self.ratio = 10.0 ** np.clip(_DECADES / poles, 1, 2)
        self._factors: dict[Any, Any] = {}

    def times_mass(self, x: Array) -> Array:
        return x if self.E is None else self.E @ x

    def level(self, x: Array, power: float = -0.5) -> Array:
        """Forces in *level* states, whose units make the diagonal of E all ones."""
        return x if self.E is None else x * (self.masses**power)[:, None]

    def over_mass(self, x: Array) -> Array:
        if self.mass.nnz == self.n:
            return x / self.masses[:, None]
        if "E" not in self._factors:
            self._factors["E"] = self._factor(self.mass)
        return self._factors["E"].solve(x)

    @lazy
    def shares(self) -> Array:
        """Of the time in each mode, in the long run."""
        values, vectors = np.linalg.eig(self.rates.T)
        vector = abs(vectors[:, values.real.argmax()])
        return vector / vector.sum()

    @lazy
    def own_rates(self) -> Array:
        """The γ_ii of each source."""
        return np.append(self.rates.diagonal(), 0.0)

    def pole(self, level: int) -> float:
        return self.fastest / 2 / self.ratio**level

    def solve(self, source: int, level: int, x: Array, transposed: bool) -> Array:
        """(Â − sE)⁻¹ x. The low-rank part of a closed loop enters by Woodbury's formula."""
        mode = self.modes[source] if source < self.N else self._average
        if (source, level) not in self._factors:
            shift = self.pole(level) - self.own_rates[source] / 2
            # An unstable mode can have an eigenvalue right at the pole.
            tries = (self._factor(mode.sparse - s * self.mass) for s in (shift, 1.13 * shift))
            if not (factor := next(filter(None, tries), None)):
                raise ConvergenceError("A mode could not be factored.")
            self._factors[source, level] = factor
        mode, width = mode.T if transposed else mode, x.shape[1]
        both = self._factors[source, level].solve(np.hstack([x, mode.left]), "NT"[transposed])
        self.solves += both.shape[1]
        z, Z = both[:, :width], both[:, width:]
        if not Z.size:
            return z
        return z - Z @ np.linalg.lstsq(np.eye(Z.shape[1]) + mode.right.T @ Z, mode.right.T @ z)[0]

    @lazy
    def _average(self) -> SparsePlusLowRank:
        pairs = list(zip(self.shares, self.modes, strict=True))
        return SparsePlusLowRank(
            sum(share * mode.sparse for share, mode in pairs),
            np.hstack([share * mode.left for share, mode in pairs]),
            np.hstack([mode.right for mode in self.modes]),
        )

    def _factor(self, matrix: Matrix) -> Any:
        self.budget.check(BYTES_PER_ENTRY * self.fill, "A factorisation")
        if factor := factored(matrix):
            self.budget.held += BYTES_PER_ENTRY * factor.nnz
            self.fill = factor.nnz if matrix is not self.mass else self.fill
        return factor
