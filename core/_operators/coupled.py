"""The operator L+Π, as far as both kinds of time agree."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from scipy import sparse

from core._arrays import EPS, Array, ComplexArray, Indices, Matrix, dense, stored
from core._lazy import lazy
from core._operators.coordinates import Coordinates
from core._operators.modes import Factors
from core._operators.modes.protocol import LinearMap
from core._operators.modes.series import Series

T = TypeVar("T")
Stack = TypeVar("Stack", bound=Any)  # of floats, or of `Wide` numbers

_ALWAYS_DENSE_MODES = 32
_SPARSE_BELOW_DENSITY = 0.15


class Operator(ABC):
    """X ↦ G(X) − σX on symmetric X, where G generates the second moments.

    G is L+Π in continuous time, and T in discrete time. Its leading eigenvalue is real, and the
    system is stable exactly if that lies below `boundary`. The shift σ starts there, so that the
    operator is L+Π in either case. `A`, `gamma` and σ are the user's divided by `unit`, a power
    of two.
    """

    boundary: ClassVar[float]
    outermost: ClassVar[Literal["LR", "LM"]]  # ARPACK's name for the end that `extent` measures

    def __init__(self, A: Array, gamma: Matrix, unit: float = 1.0) -> None:
        self.A, self.gamma, self.unit = A, gamma, unit
        self.shift: Any = self.boundary
        self.shape = A.shape
        # What has been computed or learnt about this operator, by name, such as its "factors". All
        # its shifted copies share this one dict.
        self.memory: dict[str, Any] = {}

    @classmethod
    @abstractmethod
    def of(cls, A: Array, gamma: Matrix, coordinates: Coordinates) -> Self:
        """From the user's matrices."""

    @abstractmethod
    def __call__(self, X: Array) -> Array:
        """The result is symmetric to the last bit."""

    @abstractmethod
    def adjoint(self) -> "Operator": ...

    @staticmethod
    @abstractmethod
    def matrix(A: Array, gamma: Array, other: Array | None = None) -> Array:
        """G as a matrix, on the triangles of one block of X or between it and the `other`."""

    @staticmethod
    @abstractmethod
    def entry_matrices(p: ComplexArray, q: ComplexArray, gamma: Array) -> ComplexArray:
        """G on one entry of X, for diagonal modes whose entries `p` and `q` have the mode last."""

    @staticmethod
    @abstractmethod
    def pair(p: Any, q: Any, gamma: Any) -> Any:
        """The eigenvalue of G that belongs to eigenvalues p and q of A, and one of Γ."""

    @staticmethod
    @abstractmethod
    def extent(values: Any) -> Any:
        """How far eigenvalues reach towards instability."""

    @staticmethod
    @abstractmethod
    def growth_rate(value: float) -> float:
        """The exponent with which the second moment grows, for that leading eigenvalue."""

    @staticmethod
    @abstractmethod
    def growth_factor(value: float) -> float:
        """And the factor, for a step or a unit of time."""

    @staticmethod
    @abstractmethod
    def drawn_in(values: ComplexArray, extent: float) -> ComplexArray:
        """The nearest values that reach no further than `extent`."""

    @abstractmethod
    def calming(self, mode: int) -> float:
        """The part of γ_ii without which L is stable in this mode, by about its jump rate."""

    @property
    @abstractmethod
    def dynamics_scale(self) -> float:
        """The size of the modes' own part in G."""

    @property
    @abstractmethod
    def scale(self) -> float:
        """The size of the operator, and so of its rounding errors."""

    @abstractmethod
    def _factored(self) -> Factors: ...

    @abstractmethod
    def _as_series(self) -> Series | None: ...

    def carriers(
        self, modes: Indices, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap] | None:
        """For each span of `modes`, the map by which Σ γ_ij X_j enters, if not as it is."""
        return None

    def sweep_order(self) -> Indices | None:
        """An order of the modes in which a sweep gains more than in their own."""
        return None

    def like(self, A: Array, gamma: Matrix) -> Self:
        """Other matrices, with this operator's kind of time, unit and shift."""
        return type(self)(A, gamma, self.unit).shifted(self.shift)

    def shifted(self, shift: Any) -> Self:
        """G − shift·I, which shares this operator's factors. Sweeps take a complex shift."""
        other = copy(self)
        other.shift = shift
        vars(other).pop("series", None)
        return other

    def transposed(self) -> Self:
        """An operator with the same eigenvalues, whose jumps run the other way."""
        return self.like(self.A.mT, fastest_format(self.gamma.T))

    def joined(self) -> Self:
        """The same operator on whole matrices, the entries between the blocks included."""
        N, k, b, _ = self.shape
        if k == 1:
            return self
        A = Coordinates(np.arange(k * b).reshape(k, b), None).unpack(stored(self.A))
        return self.like(np.broadcast_to(A[:, None], (N, 1, k * b, k * b)), self.gamma)

    def explicit(self, A: Array, gamma: Array, other: Array | None = None) -> Array:
        """`matrix`, with the shift."""
        matrix = self.matrix(A, gamma, other)
        matrix.flat[:: len(matrix) + 1] -= self.shift
        return matrix

    def identity(self) -> Array:
        return np.broadcast_to(np.eye(self.shape[-1]), self.shape)

    def rounding(self, X: Array) -> Array:
        """The size, entry by entry, of the rounding error in applying the operator to X."""
        magnitudes = np.broadcast_to(abs(stored(self.A)), self.shape)
        return EPS * self.like(magnitudes, abs(self.gamma)).shifted(-abs(self.shift))(abs(X))

    def shared(self, name: str, make: Callable[[Self], T]) -> T:
        """What does not depend on the shift is made once."""
        if name not in self.memory:
            self.memory[name] = make(self)
        return self.memory[name]

    @property
    def factors(self) -> Factors:
        return self.shared("factors", type(self)._factored)

    @lazy
    def series(self) -> Series | None:
        """A cheap stand-in for `factors`, unless those are at hand. It also proves L stable."""
        return None if "factors" in self.memory else self._as_series()

    @lazy
    def mode_extents(self) -> Array:
        """The extent of each A_i's slowest eigenvalue."""
        extents = self.extent(stored(self.factors.eigenvalues)).max(axis=(1, 2))
        return np.broadcast_to(extents, len(self.A))

    @lazy
    def uncoupled(self) -> Array:
        """G's leading eigenvalue in each mode without the jumps into it. None exceeds G's own."""
        return self.pair(self.mode_extents, self.mode_extents, self.own_rates)

    @lazy
    def slowest_speed(self) -> float:
        """The smallest eigenvalue of a mode that is not zero, which stiffness leaves alone."""
        speeds = abs(stored(self.factors.eigenvalues))
        speeds = speeds[speeds > 1e-13 * speeds.max()]
        return float(speeds.min()) if speeds.size else self.scale

    def relevant_size(self, value: float) -> float:
        """What the error of an eigenvalue is measured by: its size, or its gap to the boundary."""
        return min(abs(value), abs(value - self.boundary))

    @lazy
    def own_rates(self) -> Array:
        """γ_ii, the part of the coupling that belongs to L."""
        return self.gamma.diagonal()

    @lazy
    def jump_rates(self) -> Array:
        """Σ_j γ_ij over j ≠ i."""
        return np.maximum(self.gamma @ np.ones(len(self.A)) - self.own_rates, 0)

    @lazy
    def _half_gamma(self) -> Matrix:
        """For a result that is a half plus its transpose."""
        return self.gamma / 2


def mix(weights: Matrix, X: Stack) -> Stack:
    """(Σ_j w_ij X_j)_i, as one matrix product."""
    return (weights @ X.reshape(len(X), -1)).reshape(-1, *X.shape[1:])


def symmetrised(X: Stack) -> Stack:
    Z = X + X.mT
    Z *= 0.5
    return Z


def fastest_format(gamma: Matrix) -> Matrix:
    N = gamma.shape[0]
    filled = gamma.nnz if sparse.issparse(gamma) else np.count_nonzero(gamma)
    if N > _ALWAYS_DENSE_MODES and filled < _SPARSE_BELOW_DENSITY * N * N:
        return sparse.csr_array(gamma)
    return dense(gamma)
