"""The exact second moment.

X_i = E[x xᵀ; r = i] evolves by the adjoint G* of the observability operator: Ẋ = G*(X), or in
discrete time X(k+1) = G*(X(k)).
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from core._analysis.problem_operator import operator_of, require_system
from core._arrays import EPS, Array, all_equal, dense, largest
from core._dispatch import dispatched
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._operators.coupled import Operator
from core._problems import Problem, System
from core._problems.numbers import real_array, shape_text

_SMALL = 300  # unknowns in a block, up to which the explicit exponential is the faster
_TAYLOR_REACH = 4  # ‖step·operator‖, at which cancellation costs no more than two digits
_MOST_DRIFT = 1e-5  # each jump adds about one rounding error
_MOST_TAYLOR_STEPS = 20_000
_MOST_SINGLE_STEPS = 200_000
_MOST_LEAPS = 1000
_MOST_CANCELLATION_ERROR = 1e-4

Leap = tuple[Array, float]  # a matrix, and the logarithm of a factor split off it
Advance = Callable[[Array, float], tuple[Array, float]]


@dispatched
def second_moment(system: System, x0: ArrayLike, times: ArrayLike, *, strict: bool = True) -> Array:
    """The exact mean square E‖x(t)‖² without input, from x(0) = x0 and the initial distribution.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
    x0 : (n,) array_like
    times : (T,) array_like
        In discrete time, whole numbers of steps.
    strict : bool
        False gives NaN in place of an error, where rounding would swamp a value.

    Returns
    -------
    (T,) ndarray
        A value beyond the range of a float is infinite.

    Raises
    ------
    ConvergenceError
        Where rounding would swamp a value.

    Examples
    --------
    >>> core.second_moment(core.DiscreteJumpSystem(0.5, 1), [2], [0, 1, 2])
    array([4.  , 1.  , 0.25])
    """
    x0, times = checked_start(system, x0, times, "The second moment")
    values, swamped = _moment_and_doubt(system, x0, times)
    if strict and swamped.any():
        raise ConvergenceError(
            "From this initial state the faster motions cancel, and by t = "
            f"{times[swamped].min():.3g} their rounding errors swamp the rest. Stop earlier."
        )
    return np.where(swamped, np.nan, values)


def _moment_and_doubt(system: System, x0: Array, times: Array) -> tuple[Array, np.ndarray]:
    """The second moment at each time, and whether rounding has swamped it there."""
    size = largest(x0) or 1.0
    start = system.initial[:, None, None] * np.outer(x0 / size, x0 / size)
    logs = apart = log_mean_square(system, start, times)
    if np.count_nonzero(x0) > 1:
        # Rounding errors grow as the states do when none can cancel another.
        apart = log_mean_square(system, start * np.eye(system.n), times)
    swamped = logs < apart + np.log(EPS / _MOST_CANCELLATION_ERROR)
    with np.errstate(over="ignore"):
        return np.exp(logs + 2 * np.log(size)), swamped


def checked_start(system: System, x0: Any, times: Any, purpose: str) -> tuple[Array, Array]:
    require_system(system, purpose)
    x0 = real_array("x0", x0)[0]
    if x0.size != system.n or max(x0.shape, default=1) != system.n:
        raise InputError(f"x0 must hold {system.n} numbers, but it is {shape_text(x0.shape)}.")
    return x0.ravel(), checked_times(system, times)


def checked_times(problem: Problem, times: Any) -> Array:
    times = np.atleast_1d(real_array("times", times)[0])
    if times.ndim != 1 or (times < 0).any():
        raise InputError("times must be a list of numbers, none of them negative.")
    if problem.discrete and len(odd := times[times % 1 != 0]):
        raise InputError(f"In discrete time, times are whole numbers of steps, not {odd[0]:.17g}.")
    return times


def log_mean_square(problem: Problem, start: Array, times: Array) -> Array:
    """log Σ tr X_i(t) from X(0) = `start`. The logarithm keeps any growth within range."""
    operator, coordinates = operator_of(problem)
    gamma, horizon = operator.gamma, times.max(initial=0) * operator.unit
    leaks = abs(gamma.sum(axis=1) - operator.boundary).max() > 1e-13 * abs(gamma).sum(axis=1).max()
    if all_equal(operator.A) and not leaks:  # jumps change nothing
        operator = operator.like(operator.A[:1], np.full((1, 1), operator.boundary))
        start = start.sum(axis=0)[None]
    if EPS * (operator.jump_rates.max() + operator.boundary) * horizon > _MOST_DRIFT:
        raise ConvergenceError("So many jumps fit into these times that rounding would take over.")
    operator, coordinates = operator.adjoint().shifted(0.0), coordinates.dual()
    N, _, b, _ = operator.shape
    if N * b * (b + 1) // 2 <= _SMALL:
        advance = _by_matrix(operator, _power if problem.discrete else _exponential)
    else:
        advance = (_by_single_steps if problem.discrete else _by_taylor_series)(operator, horizon)
    weights = operator.identity()[0] * (1 if coordinates.weights is None else coordinates.weights)

    X, now, growth = coordinates.pack(start), 0.0, 0.0
    logs = np.empty(len(times))
    for at in np.argsort(times):
        X, gained = advance(X, (times[at] - now) * operator.unit)
        now, growth = times[at], growth + gained
        trace = float((weights * X).sum())
        logs[at] = growth + np.log(trace) if trace > 0 else -np.inf
    return logs


def _rescaled(X: Array) -> tuple[Array, float]:
    size = largest(X) or 1.0
    return X / size, float(np.log(size))


def _exponential(operator: Operator, matrices: Array, step: float) -> list[Leap]:
    parts = int(np.clip(np.ceil(step * operator.dynamics_scale / 300), 1, _MOST_LEAPS))
    squarings = int(np.log2(max(step / parts * operator.dynamics_scale / 300, 0.5)) + 1)
    leap = _rescaled(expm(matrices * (step / parts / 2**squarings)))
    for _ in range(squarings):
        leap = _squared(leap)
    return [leap] * parts


def _power(_: Operator, matrices: Array, step: float) -> list[Leap]:
    leaps, leap, left = [], _rescaled(matrices), round(step)
    while left > _MOST_LEAPS or (left > 1 and _may_be_squared(leap)):
        leaps += [leap] * (left % 2)
        leap, left = _squared(leap), left // 2
    return leaps + [leap] * left


def _may_be_squared(leap: Leap) -> bool:
    return bool(abs(leap[0][leap[0] != 0]).min(initial=1) > 1e-60)


def _squared(leap: Leap) -> Leap:
    E, gained = _rescaled(leap[0] @ leap[0])
    return E, 2 * leap[1] + gained


def _by_matrix(
    operator: Operator, leaps_for: Callable[[Operator, Array, float], list[Leap]]
) -> Advance:
    """A step is taken in leaps, each so short that no direction underflows."""
    N, _, b, _ = operator.shape
    p, q = np.triu_indices(b)
    gamma = dense(operator.gamma)
    matrices = np.array([operator.explicit(A, gamma) for A in operator.A.swapaxes(0, 1)])
    leaps_of = lru_cache(maxsize=4)(partial(leaps_for, operator, matrices))

    def advance(X: Array, step: float) -> tuple[Array, float]:
        checkpoint()
        x, growth = X[..., p, q].swapaxes(0, 1).reshape(len(matrices), -1, 1), 0.0
        for E, factor in leaps_of(float(f"{step:.12e}")):  # an even grid needs them just once
            x, gained = _rescaled(E @ x)
            growth += factor + gained
        X = np.empty(operator.shape)
        X[..., p, q] = X[..., q, p] = x.reshape(len(matrices), N, -1).swapaxes(0, 1)
        return X, growth

    return advance


def _by_single_steps(operator: Operator, horizon: float) -> Advance:
    if horizon > _MOST_SINGLE_STEPS:
        raise ConvergenceError(
            f"For so large a system, the second moment reaches only {_MOST_SINGLE_STEPS} steps."
        )

    def advance(X: Array, step: float) -> tuple[Array, float]:
        growth = 0.0
        for _ in range(round(step)):
            X, gained = _rescaled(operator(X))
            growth += gained
        return X, growth

    return advance


def _by_taylor_series(operator: Operator, horizon: float) -> Advance:
    if horizon * operator.scale > _TAYLOR_REACH * _MOST_TAYLOR_STEPS:
        longest = _TAYLOR_REACH * _MOST_TAYLOR_STEPS / operator.scale / operator.unit
        raise ConvergenceError(
            f"For so large and fast a system, the second moment reaches only t = {longest:.3g}."
        )

    def advance(X: Array, step: float) -> tuple[Array, float]:
        parts, growth = int(np.ceil(step * operator.scale / _TAYLOR_REACH)), 0.0
        for _ in range(parts):
            term, X = X, X.copy()
            for order in range(1, 100):
                term = operator(term) * (step / parts / order)
                X += term
                if largest(term) <= EPS * largest(X):
                    break
            X, gained = _rescaled(X)
            growth += gained
        return X, growth

    return advance
