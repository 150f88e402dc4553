"""The linear-quadratic regulator."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from core._analysis.problem_operator import require_system
from core._arrays import Array, frozen
from core._control.design import Reporter, Words, stabilising_solution
from core._control.hidden import LOCAL, local_minimum
from core._control.riccati import Riccati
from core._control.weights import cross_weight, input_weight, never_negative, square_weight
from core._dispatch import dispatched
from core._display import html_table
from core._operators.coupled import fastest_format
from core._problems import AnySystem, System
from core._problems.numbers import function
from core._problems.observation import Observation
from core._problems.sparse_system import SparseJumpSystem
from core._problems.system import driven_input
from core._solvers.driver import Observer
from core._solvers.result import History

WORDS = Words(
    impossible=(
        "No controller can stabilise this system. In {where}, part of the state is beyond the "
        "inputs' reach: there is a Z ⪰ 0 for which the mean of xᵀZx never falls, whatever they do."
    ),
    unseen_on_the_boundary=(
        "The cost cannot see a motion on the stability boundary, or barely does. A weaker gain is "
        "then always cheaper, and none is the best. Give every state some weight in Q."
    ),
    unseen_and_unstable=(
        "The gain is the cheapest of those that stabilise, but not of all inputs: the cost cannot "
        "see a motion that is unstable, and to leave it be would cost less."
    ),
)


@dataclass(frozen=True, eq=False, repr=False)
class Regulator:
    """The feedback u = −K_r x that `lqr` returns.

    Attributes
    ----------
    K : (N, m, n) ndarray
        The gain of each mode, or with `observed` of each label or reading.
    X : (N, n, n) ndarray, or LowRank for a sparse system
        From the state x in mode i, the expected cost is xᵀX_i x.
    closed_loop : system
        What the system's `with_feedback` gives for these gains.
    history : History
        A row for the first stabilising gain, and one for each step from there.
    caveat : str
        Why another input may be cheaper. It is empty if none is.
    cost : float
        Σ μ_i tr X_i: the expected cost from a random start with E[x₀x₀ᵀ] = I.
    known_mode_cost : float
        The least `cost` of a controller that sees the mode, which bounds `cost` from below.

    Examples
    --------
    >>> regulator = core.lqr(core.JumpSystem(0, 0, B=1), Q=4)
    >>> regulator.K.round(6), round(regulator.cost, 6)
    (array([[[2.]]]), 2.0)
    """

    K: Array
    X: Any
    closed_loop: Any
    history: History
    caveat: str = ""
    cost: float = np.nan
    known_mode_cost: float = np.nan

    def __repr__(self) -> str:
        if self.cost > self.known_mode_cost:
            bound = f"{self.known_mode_cost:.6g} with the mode known"
            return f"Regulator(a local minimum: cost {self.cost:.6g}, against {bound})"
        steps, residual = len(self.history) - 1, self.history.residual[-1]
        return f"Regulator({steps} Newton steps, residual {residual:.1e})"

    def _repr_html_(self) -> str:
        return html_table(repr(self), {"cost": self.cost, "K": self.K, "X": self.X})


@dispatched
def lqr(
    system: AnySystem | SparseJumpSystem,
    Q: ArrayLike | None = None,
    R: ArrayLike | None = None,
    S: ArrayLike | None = None,
    *,
    observed: ArrayLike | None = None,
    callback: Observer | None = None,
) -> Regulator:
    """The feedback u = −K_r x with the least expected sum or integral of xᵀQx + 2xᵀSu + uᵀRu.

    It needs no first gain, and proves its closed loop mean-square stable.

    Parameters
    ----------
    system : JumpSystem, DiscreteJumpSystem or SparseJumpSystem
        u enters through its `control`, or else through B.
    Q : (N, n, n) or (n, n) array_like, or float, optional
    R : (N, m, m) or (m, m) array_like, or float, optional
        The weights on the state and on the input. A number multiplies the identity, which is the
        default. R must be definite, or in discrete time semidefinite. Q may be indefinite; where
        an input that does not stabilise may then be cheaper, a warning says so. For a sparse
        system, Q is CᵀC by default, and must have low rank.
    S : (N, n, m) or (n, m) array_like, optional
        The cross weight, zero by default.
    observed : (N,) or (N, M) array_like, optional
        What the controller sees in place of the mode. Either a label for each mode: modes with
        the same label share a gain, and the gains follow the sorted labels. Or, in discrete time,
        the chance of each of M readings in each mode, drawn afresh in each step. The result is
        then a local minimum of `cost`, which must never be negative.
    callback : callable, optional
        It receives a `Progress` for each step, and cancels by returning True. The `residual` is
        infinite while a first gain is sought.

    Returns
    -------
    Regulator

    Raises
    ------
    NotStabilisableError
        With a proof that no gain exists, even for a controller that sees the mode.
    ConvergenceError
        Where neither a gain nor such a proof is found.

    Examples
    --------
    >>> economy = core.examples.samuelson()
    >>> regulator = core.lqr(economy)
    >>> regulator.K.shape, bool(core.stability(regulator.closed_loop))
    ((3, 1, 2), True)
    >>> grouped = core.lqr(economy, observed=[0, 0, 1])
    >>> grouped.K.shape, grouped.cost > regulator.cost
    ((2, 1, 2), True)
    """
    system = cast(AnySystem, require_system(system, "A regulator"))
    function("callback", callback, optional=True)
    riccati, seen = riccati_of(system, Q, R, S), Observation.of(observed, system.N, system.discrete)
    if observed is None:
        found = known = stabilising_solution(riccati, WORDS, callback)
    else:
        report = Reporter(callback)
        known = stabilising_solution(never_negative(riccati, "observed"), WORDS, report.meanwhile)
        found = local_minimum(riccati, seen, system.initial, known, report)
    cost, bound = (float(system.initial @ np.einsum("ipp->i", x.X)) for x in (found, known))
    caveat = known.caveat if cost <= bound * (1 + 1e-9) or observed is None else LOCAL.format(bound)
    loop = system.with_feedback(found.K, observed)
    bound = bound if caveat != known.caveat else cost
    return Regulator(frozen(found.K), frozen(found.X), loop, found.history, caveat, cost, bound)


def riccati_of(system: System, Q: Any, R: Any, S: Any) -> Riccati:
    B = driven_input(system)
    N, n, _ = B.shape
    Q = square_weight("Q", Q, N, n, "as A does")
    R = input_weight("R", R, B, "with a row for each input", system.discrete)
    chain = fastest_format(system._chain)
    return Riccati(system.A, B, Q, R, cross_weight(S, Q, R), chain, system.discrete)
