"""Markov jump linear systems, in continuous and in discrete time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from core._arrays import Array, Matrix, stored
from core._errors import InputError
from core._problems import stacks
from core._problems.chain import distribution, probability_matrix, rate_matrix
from core._problems.equation import CoupledLyapunov, CoupledStein, Equation, Modes
from core._problems.observation import Observation

E = TypeVar("E", bound=Equation)


def driven_input(system: Any) -> Array:
    """The input that feedback drives, of a dense or a sparse system."""
    if system.B is None and system.control is None:
        raise InputError("Feedback needs an input, and this system has neither control nor B.")
    return system.B if system.control is None else system.control


@dataclass(frozen=True, eq=False, init=False, repr=False)
class System(Modes, ABC, Generic[E]):
    """What both kinds of time share."""

    _chain_name: ClassVar[str]
    _equation_type: ClassVar[Any]

    B: Array | None
    C: Array | None
    initial: Array
    D: Array | None = None
    control: Array | None = None

    def _fill(
        self, A: Any, chain: Matrix, B: Any, C: Any, initial: Any, D: Any, control: Any
    ) -> None:
        name = self._chain_name
        A = stacks.dynamics(A, chain.shape[0], name)
        B = stacks.gains("B", B, A.shape, name, state_axis=1)
        C = stacks.gains("C", C, A.shape, name, state_axis=2)
        vars(self).update(
            {"A": A, name: chain},
            B=B,
            C=C,
            initial=distribution("initial", initial, len(A)),
            D=stacks.feedthrough(D, B, C, name),
            control=stacks.gains("control", control, A.shape, name, state_axis=1),
        )

    @property
    def _chain(self) -> Matrix:
        return getattr(self, self._chain_name)

    @property
    @abstractmethod
    def _lag(self) -> Matrix:
        """The transition probabilities between an impulse and its effect on the state."""

    @property
    @abstractmethod
    def _direct_energy(self) -> float:
        """D's part in the squared H2 norm: what it passes on of an impulse."""

    def with_feedback(self, K: ArrayLike, observed: ArrayLike | None = None) -> Self:
        """The closed loop under u = −K_r x, where u enters through `control`, or else B and D.

        Parameters
        ----------
        K : (N, m, n) or (m, n) array_like
            A gain for each mode, or with `observed` for each label or reading.
        observed : (N,) or (N, M) array_like, optional
            As for `lqr`. With a detector that errs, the modes of the result are the possible pairs
            of a mode and a reading, mode by mode.

        Examples
        --------
        >>> core.JumpSystem([1, 2], [[-1, 1], [1, -1]], B=1).with_feedback(3).A.ravel()
        array([-2., -1.])
        """
        B = driven_input(self)
        seen = Observation.of(observed, self.N, self.discrete)
        shape = seen.gains, self.n, self.n
        gains: Any = stacks.gains("K", K, shape, "what the controller sees", state_axis=2)
        if gains is None or gains.shape[1] != B.shape[2]:
            raise InputError(f"K needs a row for each of the {B.shape[2]} inputs.")
        parts = {x: seen.of_pairs(getattr(self, x)) for x in ("A", "B", "C", "D", "control")}
        parts["A"] = parts["A"] - seen.of_pairs(B) @ gains[seen.readings]
        if self.control is None and self.D is not None:
            parts["C"] = parts["C"] - parts["D"] @ gains[seen.readings]
        parts[self._chain_name] = seen.chain(self._chain)
        return replace(self, initial=self.initial[seen.modes] * seen.chances, **parts)

    def observability_equation(self) -> E:
        """The equation of the observability Gramian Q, with Y_i = C_iᵀ C_i."""
        if self.C is None:
            raise InputError("The system has no C. Pass one, or C=np.eye(n) to observe the state.")
        Y = np.broadcast_to(_outer(self.C.mT), self.A.shape)
        return self._equation_type(self.A.mT, self._chain, Y)

    def controllability_equation(self) -> E:
        """The equation of the controllability Gramian P, with Y_i = μ_i B_i B_iᵀ.

        In discrete time its solution is not yet P, but the Z of P_j = Σ_i p_ij Z_i.
        """
        if self.B is None:
            raise InputError("The system has no B. Pass one, or B=np.eye(n) to drive every state.")
        Y = self.initial[:, None, None] * _outer(self.B)
        return self._equation_type(self.A, self._chain.T, Y)


@dataclass(frozen=True, eq=False, init=False, repr=False, kw_only=True)
class JumpSystem(System[CoupledLyapunov]):
    """The system ẋ = A_r x + B_r u, y = C_r x + D_r u, whose mode r(t) is a Markov chain.

    It is immutable. Its attributes are read-only copies of its arguments, as stacks with the mode
    first, and it has `n`, `N`, `unknowns` and `discrete` too. One matrix may serve all modes.

    Parameters
    ----------
    A : (N, n, n) or (n, n) array_like
        The modes. Sparse ones are made dense; see `SparseJumpSystem` for large ones.
    rates : (N, N) array_like or sparse matrix
        The rate of jumps from mode i to mode j. Each row sums to zero.
    B : (N, n, m), (n, m) or (n,) array_like, optional
    C : (N, p, n), (p, n) or (n,) array_like, optional
        The input and the output that Gramians and norms measure. For vectors c1 and c2,
        ``np.array([c1, c2])`` is two outputs, and ``[[c1], [c2]]`` is one output in two modes.
    initial : (N,) array_like, optional
        The distribution μ of the first mode, uniform unless given.
    D : (N, p, m) or (p, m) array_like, optional
        The feedthrough from the input of B to the output.
    control : (N, n, k), (n, k) or (n,) array_like, optional
        The input that feedback drives, where that is not B.

    Raises
    ------
    InputError
        If sizes do not fit, an entry is not finite, or `rates` is no chain.

    Examples
    --------
    >>> A = [[[-1, 2], [0, -1]], [[-2, 0], [1, -3]]]
    >>> core.JumpSystem(A, [[-1, 1], [2, -2]], B=[1, 0], C=[1, 1])
    JumpSystem(n=2, N=2)
    """

    discrete = False
    _chain_name = "rates"
    _equation_type = CoupledLyapunov

    rates: Matrix

    def __init__(
        self,
        A: ArrayLike,
        rates: ArrayLike | sparse.sparray,
        B: ArrayLike | None = None,
        C: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        *,
        D: ArrayLike | None = None,
        control: ArrayLike | None = None,
    ) -> None:
        self._fill(A, rate_matrix("rates", rates), B, C, initial, D, control)

    @property
    def _lag(self) -> Matrix:
        return sparse.eye_array(self.N, format="csr")

    @property
    def _direct_energy(self) -> float:
        return np.inf if self.D is not None and self.D.any() else 0.0


@dataclass(frozen=True, eq=False, init=False, repr=False, kw_only=True)
class DiscreteJumpSystem(System[CoupledStein]):
    """The system x(k+1) = A_r x + B_r u, y = C_r x + D_r u, whose mode r(k) is a Markov chain.

    Parameters
    ----------
    A : (N, n, n) or (n, n) array_like
        The modes.
    probabilities : (N, N) array_like or sparse matrix
        The chance that mode j follows mode i. Each row sums to one.
    B, C, initial, D, control : array_like, optional
        As for `JumpSystem`.

    Raises
    ------
    InputError
        If sizes do not fit, an entry is not finite, or `probabilities` is no chain.

    Examples
    --------
    >>> sampled = core.DiscreteJumpSystem([0.5, 1.05], [[0.8, 0.2], [0.45, 0.55]])
    >>> round(core.stability(sampled).growth_factor, 5)
    0.66027
    """

    discrete = True
    _chain_name = "probabilities"
    _equation_type = CoupledStein

    probabilities: Matrix

    def __init__(
        self,
        A: ArrayLike,
        probabilities: ArrayLike | sparse.sparray,
        B: ArrayLike | None = None,
        C: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        *,
        D: ArrayLike | None = None,
        control: ArrayLike | None = None,
    ) -> None:
        self._fill(A, probability_matrix("probabilities", probabilities), B, C, initial, D, control)

    @property
    def _lag(self) -> Matrix:
        return self.probabilities

    @property
    def _direct_energy(self) -> float:
        return 0.0 if self.D is None else float(self.initial @ (self.D**2).sum(axis=(1, 2)))


def _outer(stack: Array) -> Array:
    # On two separate arrays NumPy multiplies small matrices several times faster.
    return stored(stack) @ stored(stack).mT.copy()
