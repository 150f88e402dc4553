"""The exact second moment. X_i(t) = E[x xᵀ; r(t) = i] obeys Ẋ = (L+Π)(X), with A_i and Γ = πᵀ."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import expm

from core._analysis.subject import require_system
from core._arrays import EPS, Array, all_equal, dense, largest
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._operators.kronecker import symmetric_kronecker
from core._problems import JumpSystem
from core._problems.numbers import real_array, shape_text

_SMALL = 300  # unknowns in a block, up to which the explicit exponential is the faster
_TAYLOR_REACH = 4  # ‖step·operator‖, at which cancellation costs no more than two digits
_MOST_DRIFT = 1e-5  # each jump adds about one rounding error
_MOST_TAYLOR_STEPS = 20_000
_MOST_CANCELLATION_ERROR = 1e-4

Advance = Callable[[Array, float], tuple[Array, float]]


def second_moment(system: JumpSystem, x0: Any, times: Any) -> Array:
    """E‖x(t)‖² at each time, for ẋ = A_r x with x(0) = x0 and r(0) drawn from `system.initial`.

    A value beyond the range of a float is infinite. Raises `ConvergenceError` where rounding
    would swamp the answer.
    """
    x0, times = checked_start(system, x0, times, "The second moment")
    values, swamped = moment_and_doubt(system, x0, times)
    if swamped.any():
        raise ConvergenceError(
            "From this initial state the faster motions cancel, and by t = "
            f"{times[swamped].min():.3g} their rounding errors swamp the rest. Stop earlier."
        )
    return values


def moment_and_doubt(system: JumpSystem, x0: Array, times: Array) -> tuple[Array, np.ndarray]:
    """The second moment at each time, and whether rounding has swamped it there."""
    size = largest(x0) or 1.0
    start = system.initial[:, None, None] * np.outer(x0 / size, x0 / size)
    logs = apart = log_mean_square(system.A, system.rates.T, start, times)
    if np.count_nonzero(x0) > 1:
        # Rounding errors grow as the states do when none can cancel another.
        apart = log_mean_square(system.A, system.rates.T, start * np.eye(system.n), times)
    swamped = logs < apart + np.log(EPS / _MOST_CANCELLATION_ERROR)
    with np.errstate(over="ignore"):
        return np.exp(logs + 2 * np.log(size)), swamped


def checked_start(system: JumpSystem, x0: Any, times: Any, purpose: str) -> tuple[Array, Array]:
    require_system(system, purpose)
    x0, times = real_array("x0", x0)[0], np.atleast_1d(real_array("times", times)[0])
    if x0.size != system.n or max(x0.shape, default=1) != system.n:
        raise InputError(f"x0 must hold {system.n} numbers, but it is {shape_text(x0.shape)}.")
    if times.ndim != 1 or (times < 0).any():
        raise InputError("times must be a list of numbers, none of them negative.")
    return x0.ravel(), times


def log_mean_square(A: Array, gamma: Any, start: Array, times: Array) -> Array:
    """log Σ tr X_i(t) from X(0) = `start`. The logarithm keeps any growth within range."""
    if all_equal(A) and abs(gamma.sum(axis=0)).max() <= 1e-13 * abs(gamma).sum(axis=0).max():
        A, gamma, start = A[:1], np.zeros((1, 1)), start.sum(axis=0)[None]  # jumps change nothing
    coordinates = Coordinates.of(A)
    operator = Operator.of(A, gamma, coordinates)
    if EPS * operator.jump_rates.max() * operator.unit * times.max(initial=0) > _MOST_DRIFT:
        raise ConvergenceError("So many jumps fit into these times that rounding would take over.")
    N, _, b, _ = operator.shape
    if N * b * (b + 1) // 2 <= _SMALL:
        advance = _by_exponential(operator)
    else:
        advance = _by_taylor_series(operator, times.max(initial=0) * operator.unit)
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


def _by_exponential(operator: Operator) -> Advance:
    N, _, b, _ = operator.shape
    p, q = np.triu_indices(b)
    gamma = dense(operator.gamma)
    matrices = np.array([symmetric_kronecker(A, gamma) for A in operator.A.swapaxes(0, 1)])

    @lru_cache(maxsize=4)
    def exponential(step: float) -> tuple[Array, float, int]:
        """With a factor split off, for a part of the step over which no direction underflows."""
        parts = int(np.clip(np.ceil(step * operator.dynamics_scale / 300), 1, 1000))
        squarings = int(np.log2(max(step / parts * operator.dynamics_scale / 300, 0.5)) + 1)
        E, growth = _rescaled(expm(matrices * (step / parts / 2**squarings)))
        for _ in range(squarings):
            E, gained = _rescaled(E @ E)
            growth = 2 * growth + gained
        return E, growth, parts

    def advance(X: Array, step: float) -> tuple[Array, float]:
        checkpoint()
        E, each, parts = exponential(float(f"{step:.12e}"))  # an even grid needs just one
        x, growth = X[..., p, q].swapaxes(0, 1).reshape(len(E), -1, 1), each * parts
        for _ in range(parts):
            x, gained = _rescaled(E @ x)
            growth += gained
        X = np.empty(operator.shape)
        X[..., p, q] = X[..., q, p] = x.reshape(len(E), N, -1).swapaxes(0, 1)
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
