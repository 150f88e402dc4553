"""The stabilising solution of the Riccati equations, for the regulator and the filter alike."""

import warnings
from contextlib import suppress
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from core._analysis.certificate import is_definite
from core._arrays import Array, frozen
from core._control.first_gain import first_loop
from core._control.loop import Loop
from core._control.newton import NoSolution, settled
from core._control.obstruction import Obstructed
from core._control.riccati import Riccati
from core._control.subspaces import unseen
from core._control.units import in_units, units_by_weights
from core._errors import Cancelled, ConvergenceError, InputError, NotStabilisableError
from core._interrupt import checkpoint
from core._problems.definite import not_definite
from core._solvers.driver import Observer
from core._solvers.result import History, Progress
from core._solvers.solve import history_of
from core._wide import nearest

_ERROR = 1e-10  # of X, relative to each state's own cost
_VISIBLE = 1e-9  # a part of X above this is no rounding error
_NAMED_MODES = 6

_NO_LEAST_COST = (
    "These weights let the cost be negative, and no stabilising gain was found that solves the "
    "Riccati equations. A cost that can fall without bound has none. Raise Q or R, or lower S."
)
_ONLY_STATIONARY = (
    "These weights let the cost fall without bound. The gain is stable and solves the Riccati "
    "equations, but it is a saddle point of the cost, and no minimum."
)
_NEGATIVE_COST = (
    "The gain is the cheapest of those that stabilise. These weights let the cost be negative, so "
    "an input that lets the state grow may be cheaper still."
)


class Words(NamedTuple):
    """The regulator's and the filter's own ways to say the same."""

    impossible: str
    unseen_on_the_boundary: str
    unseen_and_unstable: str


class Design(NamedTuple):
    K: Array
    X: Array
    history: History
    caveat: str


class Reporter:
    """Tells a callback how the work goes, and lets it cancel."""

    def __init__(self, callback: Observer | None) -> None:
        self._callback, self._started = callback, perf_counter()
        self.applications = 0

    def meanwhile(self, _: Progress) -> None:
        """The callback of a design that only prepares this one."""
        self()

    def __call__(self, iteration: int = 0, residual: float = np.inf) -> Progress:
        checkpoint()
        row = Progress(iteration, residual, perf_counter() - self._started, self.applications, None)
        answer = self._callback and self._callback(row)
        if answer is True or answer is np.True_:
            raise Cancelled
        return row


def stabilising_solution(riccati: Riccati, words: Words, callback: Observer | None) -> Design:
    """It warns of a caveat, in the name of whoever called its caller."""
    with np.errstate(all="ignore"):
        units = units_by_weights(riccati)
        riccati, squares = in_units(riccati, units), units * units[:, None]
        try:
            loop, rows = _solution(riccati, words, Reporter(callback))
        except Obstructed as proof:
            raise _refusal(proof.Z / squares, words) from None
        X = nearest(loop.X)
        if caveat := _caveat(riccati, X, words):
            warnings.warn(caveat, stacklevel=4)
        return Design(frozen(loop.K / units), frozen(X / squares), history_of(rows), caveat)


def _solution(riccati: Riccati, words: Words, report: Reporter) -> tuple[Loop, list[Progress]]:
    loop = first_loop(riccati, report)
    rows = [report(0, loop.residual)]

    def record(loop: Loop, applications: int) -> None:
        report.applications += applications
        rows.append(report(len(rows), loop.residual))

    try:
        with suppress(NoSolution, ConvergenceError):
            if (loop := settled(loop, _ERROR, record)).is_stable():
                return loop, rows
    except np.linalg.LinAlgError:
        raise ConvergenceError(
            "The gains cannot be computed: some inputs have neither a cost nor an effect of their "
            "own, or the weights are too far apart for a float's digits."
        ) from None
    if len(not_definite(riccati.cost, strictly=False)):
        raise InputError(_NO_LEAST_COST)
    if unseen(riccati).any():
        raise InputError(words.unseen_on_the_boundary)
    raise ConvergenceError(
        "A stabilising gain exists, but the digits of the best one do not hold. Its loop is too "
        "near the stability boundary for a float, or the weights are too far apart."
    )


def _caveat(riccati: Riccati, X: Array, words: Words) -> str:
    """Why the gain may not be the cheapest of all inputs."""
    if len(not_definite(riccati.cost, strictly=False)):
        if not is_definite(riccati.G_and_H(X)[1]):
            return _ONLY_STATIONARY
        # Any input costs xᵀXx or more, less what X makes of the state that it ends in.
        return _NEGATIVE_COST if len(not_definite(-X, strictly=False)) else ""
    if riccati.is_definite or _is_stable_for_free(riccati) or not (P := unseen(riccati)).any():
        return ""
    return words.unseen_and_unstable if abs(P @ X @ P).max() > _VISIBLE * abs(X).max() else ""


def _is_stable_for_free(riccati: Riccati) -> bool:
    """Then so is all that the cost cannot see. This is far quicker than finding that."""
    if len(not_definite(riccati.R, strictly=True)):
        return False
    free: Any = np.linalg.solve(riccati.R, riccati.S.mT)  # the only gain that can cost nothing
    return bool(Loop(riccati, np.zeros(riccati.A.shape), free).is_stable())


def _refusal(Z: Array, words: Words) -> NotStabilisableError:
    modes = np.flatnonzero(Z.any(axis=(1, 2))) + 1
    where = "every mode"
    if len(modes) < len(Z):
        more = f" and {len(modes) - _NAMED_MODES} more" * (len(modes) > _NAMED_MODES)
        where = f"mode{'s' * (len(modes) > 1)} {', '.join(map(str, modes[:_NAMED_MODES]))}{more}"
    return NotStabilisableError(words.impossible.format(where=where), frozen(Z / abs(Z).max()))
