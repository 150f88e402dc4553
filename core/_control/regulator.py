"""The linear-quadratic regulator."""

from dataclasses import dataclass, replace
from typing import Any

from core._analysis.problem_operator import require_system
from core._arrays import Array
from core._control.design import Words, stabilising_solution
from core._control.riccati import Riccati
from core._control.weights import cross_weight, input_weight, square_weight
from core._dispatch import dispatched
from core._display import html_table
from core._errors import InputError
from core._operators.coupled import fastest_format
from core._problems import System
from core._problems.numbers import function
from core._solvers.driver import Observer
from core._solvers.result import History

_WORDS = Words(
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
    """u = −K_r x. From the state x in mode i, its expected cost is xᵀX_i x.

    `history` has a row for the first stabilising gain, and one for each Newton step. `caveat`
    is empty if no input at all is cheaper, and else repeats the warning.
    """

    K: Array
    X: Any
    closed_loop: Any
    history: History
    caveat: str = ""

    def __repr__(self) -> str:
        steps, residual = len(self.history) - 1, self.history.residual[-1]
        return f"Regulator({steps} Newton steps, residual {residual:.1e})"

    def _repr_html_(self) -> str:
        return html_table(repr(self), {"K": self.K, "X": self.X})


@dispatched
def lqr(
    system: System, Q: Any = None, R: Any = None, S: Any = None, *, callback: Observer | None = None
) -> Regulator:
    """The gains that minimise the expected sum or integral of xᵀQx + 2xᵀSu + uᵀRu.

    u enters through the system's `control`, or else through B. Q and R are identities unless
    given, and each weight may differ by mode. The closed loop is proved mean-square stable.
    Q may be indefinite, and in discrete time R may be singular. Where an input that does not
    stabilise may then be cheaper, a warning says so.
    `callback` receives a `Progress` for each step, and cancels by returning True.

    Raises `NotStabilisableError` with a proof that no gain exists, and `ConvergenceError` where
    neither a gain nor such a proof is found.
    """
    require_system(system, "A regulator")
    function("callback", callback, optional=True)
    if (B := system._input) is None:
        raise InputError("A regulator needs an input, and this system has neither control nor B.")
    N, n, _ = B.shape
    Q = square_weight("Q", Q, N, n, "as A does")
    R = input_weight("R", R, B, "with a row for each input", system.discrete)
    chain = fastest_format(system._chain)
    riccati = Riccati(system.A, B, Q, R, cross_weight(S, Q, R), chain, system.discrete)
    K, X, history, caveat = stabilising_solution(riccati, _WORDS, callback)

    changes: dict[str, Any] = {"A": system.A - B @ K}
    if system.control is None and system.C is not None and system.D is not None:
        changes["C"] = system.C - system.D @ K
    return Regulator(K, X, replace(system, **changes), history, caveat)
