"""Jump systems with large sparse modes, and their equations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from core._arrays import Array, Matrix, dense
from core._dispatch import Sparse, needs_dense
from core._errors import InputError
from core._memory import Budget
from core._problems import stacks
from core._problems.chain import distribution, rate_matrix
from core._problems.equation import CoupledLyapunov
from core._problems.numbers import shape_text
from core._problems.sparse_modes import mass_matrix, shape_of, sparse_modes
from core._problems.system import JumpSystem

MOST_SIGNALS = 200


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SparseJumpSystem(Sparse):
    """E ẋ = A_r x + B_r u, y = C_r x in continuous time, with modes too large to be dense.

    `stability`, `gramian`, `h2_norm`, `solve`, `lqr` and the sweeps work on it in low rank, and
    never form an n×n dense matrix. Their results are those of the system (E⁻¹A, E⁻¹B, C).

    Parameters
    ----------
    A : list of N sparse (n, n) matrices, or one for all modes
    rates : (N, N) array_like
        The rate of jumps from mode i to mode j. Each row sums to zero.
    B : (N, n, m) or (n, m) array_like, optional
    C : (N, p, n) or (p, n) array_like, optional
        The input and the output of the H2 norm, with m and p up to 200.
    initial : (N,) array_like, optional
        The distribution of the first mode, uniform unless given.
    E : sparse (n, n) matrix, optional
        The mass matrix: symmetric, positive definite and the same in all modes.
    control : (N, n, m) or (n, m) array_like, optional
        The input that feedback drives, where that is not B.

    Raises
    ------
    InputError
        If the sizes do not fit, or E is singular or not symmetric.

    Examples
    --------
    >>> from scipy import sparse
    >>> rod = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(5000, 5000))
    >>> identity = sparse.eye_array(5000)
    >>> system = core.SparseJumpSystem([rod - identity, rod], [[-1, 1], [1, -1]])
    >>> print(core.stability(system).verdict)
    stable
    """

    discrete: ClassVar[bool] = False
    D: ClassVar[None] = None

    A: tuple[Any, ...]
    rates: Matrix
    B: Array | None
    C: Array | None
    initial: Array
    E: Matrix | None
    control: Array | None

    def __init__(
        self,
        A: Sequence[sparse.sparray] | sparse.sparray | ArrayLike,
        rates: ArrayLike | sparse.sparray,
        B: ArrayLike | None = None,
        C: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        *,
        E: sparse.sparray | ArrayLike | None = None,
        control: ArrayLike | None = None,
    ) -> None:
        chain = rate_matrix("rates", rates)
        modes = sparse_modes(A, N := chain.shape[0], "rates")
        shape = N, *modes[0].shape
        vars(self).update(
            A=modes,
            rates=chain,
            B=_thin("B", B, shape, state_axis=1),
            C=_thin("C", C, shape, state_axis=2),
            initial=distribution("initial", initial, N),
            E=None if E is None else mass_matrix(E, shape[1]),
            control=_thin("control", control, shape, state_axis=1),
        )

    @property
    def N(self) -> int:
        """The number of modes."""
        return len(self.A)

    @property
    def n(self) -> int:
        """The number of states."""
        return self.A[0].shape[0]

    @property
    def unknowns(self) -> int:
        """The number of scalar unknowns that a dense method would have."""
        return self.N * self.n * (self.n + 1) // 2

    @property
    def _chain(self) -> Matrix:
        return self.rates

    def observability_equation(self) -> "SparseEquation":
        """The equation of the observability Gramian, for `solve`."""
        if self.C is None:
            raise InputError("The system has no C. A low-rank Gramian needs one with few rows.")
        return SparseEquation(self, True, self.C.mT)

    def controllability_equation(self) -> "SparseEquation":
        """The equation of the controllability Gramian, for `solve`."""
        if self.B is None:
            raise InputError("The system has no B. A low-rank Gramian needs one with few columns.")
        return SparseEquation(self, False, np.sqrt(self.initial)[:, None, None] * self.B)

    def with_feedback(self, K: ArrayLike, observed: ArrayLike | None = None) -> NoReturn:
        """Refuses, and points to `to_dense`. The result of `lqr` holds its own closed loop."""
        raise needs_dense("with_feedback")

    def to_dense(self) -> JumpSystem:
        """The `JumpSystem` with the dense matrices E⁻¹A, E⁻¹B and C."""
        Budget().check(8 * (3 * self.N + 2) * self.n**2, "The dense system")
        modes = np.array([A.toarray() for A in self.A])
        parts: dict[str, Any] = {"A": modes, "B": self.B, "control": self.control}
        if self.E is not None:
            E = dense(self.E)
            parts = {x: v if v is None else np.linalg.solve(E, v) for x, v in parts.items()}
        return JumpSystem(rates=self.rates, C=self.C, initial=self.initial, **parts)

    def __repr__(self) -> str:
        return f"SparseJumpSystem(n={self.n}, N={self.N})"


@dataclass(frozen=True, eq=False, repr=False)
class SparseEquation(Sparse):
    """A_i X_i E + E X_i A_iᵀ + Σ_j γ_ij E X_j E + B_i B_iᵀ = 0, where Γ is the rates' transpose.

    If it is `transposed`, as for observability, it has A_iᵀ in place of A_i, and Γ is the rates.
    """

    system: SparseJumpSystem
    transposed: bool
    B: Array

    @property
    def gamma(self) -> Array:
        return dense(self.system.rates if self.transposed else self.system.rates.T)

    def to_dense(self) -> CoupledLyapunov:
        system = self.system.to_dense()
        return (
            system.observability_equation if self.transposed else system.controllability_equation
        )()

    def __repr__(self) -> str:
        kind = "observability" if self.transposed else "controllability"
        return f"SparseEquation({kind}, n={self.system.n}, N={self.system.N})"


def _thin(name: str, value: Any, shape: tuple[int, ...], state_axis: int) -> Array | None:
    """Modes with fewer signals than others get zeros for the rest."""
    size, axis = shape_of(value), -state_axis  # that of the signals, in one mode's matrix
    is_list = isinstance(value, list | tuple) and len(size) == 3
    widths = [shape_of(part)[axis] for part in value] if is_list else []
    if len(size) > 1 and min(size[-2:]) > MOST_SIGNALS:
        raise InputError(
            f"{name} is {shape_text(size[-2:])}. The low-rank methods need it thin, with at most "
            f"{MOST_SIGNALS} {'columns' if state_axis == 1 else 'rows'}."
        )
    if len(set(widths)) > 1:
        gaps = [[(0, 0), (0, max(widths) - width)][:: 3 - 2 * state_axis] for width in widths]
        value = [np.pad(dense(part), gap) for part, gap in zip(value, gaps, strict=True)]
    return stacks.gains(name, value, shape, "rates", state_axis)
