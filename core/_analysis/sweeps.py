"""A quantity over a grid of parameters, and the parameters at which stability flips."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, wait
from contextlib import suppress
from functools import partial
from itertools import pairwise, product
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from core._analysis.abscissa import ACCURACY, of_matrices
from core._analysis.explicit import within_classes, without_one_way_links
from core._analysis.h2 import h2_norm
from core._analysis.problem_operator import matrices_of
from core._analysis.stability import Verdict, leading_of, stability
from core._arrays import EPS, Array, dense
from core._dispatch import dispatched
from core._errors import ConvergenceError, InputError, NotStableError
from core._interrupt import checkpoint
from core._operators import operator_type
from core._problems import Problem
from core._problems.numbers import function, number, one_of, real_array, whole_number

Family = Callable[..., Problem]
Quantity = Callable[[Any], float]

_TINY = 30  # unknowns, for which looking for structure costs more than it saves
_TASKS = 256  # enough to balance a cluster, and few enough to be cheap to send


def sweep(
    family: Family,
    *axes: Sequence[Any] | Array,
    quantity: Literal["abscissa", "growth_factor", "h2_norm"] | Quantity = "abscissa",
    executor: Executor | None = None,
    callback: Callable[[Array], object] | None = None,
) -> Array:
    """A quantity of `family(p, q, …)` for every p in the first axis, q in the second, and so on.

    Parameters
    ----------
    family : callable
        It takes one value from each axis, and returns a problem.
    *axes : sequences of values
    quantity : {"abscissa", "growth_factor", "h2_norm"} or callable
        The H2 norm is infinite where the system is not stable. A callable takes the problem.
    executor : concurrent.futures.Executor, optional
        A process pool, or a Dask cluster's ``client.get_executor()``. The family must then be
        picklable.
    callback : callable, optional
        It receives the grid as it fills, with NaN where a value is still to come.

    Returns
    -------
    ndarray
        With one axis for each of `axes`.

    Examples
    --------
    >>> core.sweep(core.examples.unstable_pair, [1, 10]).round(3)
    array([ 1.123, -1.23 ])
    """
    function("family", family)
    function("callback", callback, optional=True)
    if not callable(quantity):
        named = {"abscissa": abscissa_of, "growth_factor": factor_of, "h2_norm": h2_or_infinity}
        one_of("quantity", quantity, list(named))
        quantity = named[quantity]
    lists = [np.asarray(axis).tolist() if isinstance(axis, np.ndarray) else axis for axis in axes]
    if not lists or not all(isinstance(axis, Sequence) for axis in lists):
        raise InputError("sweep needs a list of values for each parameter of the family.")
    points = list(product(*lists))
    values = np.full([len(axis) for axis in lists], np.nan)
    for at, found in _results(partial(_evaluate, family, quantity), points, executor):
        values.flat[at : at + len(found)] = found
        if callback:
            callback(values.copy())
    return values


def critical_values(
    family: Family, low: float, high: float, *, samples: int = 64, executor: Executor | None = None
) -> list[float]:
    """The values of p at which `family(p)` gains or loses stability.

    The abscissa is sampled evenly, and logarithmically too if low ≥ 0 (from high/10⁶ if low = 0).
    Each peak towards zero is then examined, and each crossing refined.

    Parameters
    ----------
    family : callable
        It takes a number, and returns a problem.
    low, high : float
        The range to search.
    samples : int
        A window that leaves no trace in the samples is missed. Raise this, or narrow the range.
    executor : concurrent.futures.Executor, optional
        As for `sweep`.

    Returns
    -------
    list of float
        In rising order.

    Examples
    --------
    >>> [round(p, 4) for p in core.critical_values(core.examples.resonant_pair, 0.01, 100)]
    [0.1813, 22.1187]
    """
    number("high", high, number("low", low))
    grid = np.linspace(low, high, whole_number("samples", samples, 3))
    if 0 <= low < high / 10:
        grid = np.union1d(grid, np.geomspace(low or high * 1e-6, high, samples))
    return crossings(family, grid, sweep(family, grid, quantity=margin, executor=executor))


def crossings(family: Family, grid: ArrayLike, margins: ArrayLike) -> list[float]:
    """The zeros of `margin(family(p))`, refined from its values on a grid.

    Parameters
    ----------
    family : callable
        It takes a number, and returns a problem.
    grid : (k,) array_like
        Rising values of p.
    margins : (k,) array_like
        The margin at each.

    Returns
    -------
    list of float

    Raises
    ------
    InputError
        Unless the grid rises, and has one margin for each point.

    Examples
    --------
    >>> family, grid = core.examples.unstable_pair, [1, 10]
    >>> margins = core.sweep(family, grid, quantity=core.margin)
    >>> [round(p, 6) for p in core.crossings(family, grid, margins)]
    [3.0]
    """
    grid, margins = real_array("grid", grid)[0], real_array("margins", margins)[0]
    if grid.ndim != 1 or margins.shape != grid.shape or (np.diff(grid) <= 0).any():
        raise InputError("crossings needs a rising grid, and one margin for each of its points.")

    def margin_at(p: float, sign: float = 1.0) -> float:
        checkpoint()
        return sign * margin(family(float(p)))

    known = dict(zip(grid.tolist(), margins.tolist(), strict=True))
    for at in range(len(grid)):
        near = slice(max(at - 1, 0), at + 2)
        heights, sign = margins[near] * np.sign(margins[at]), np.sign(margins[at])
        # A dip that is deep beside its distance from zero may cross it between the samples.
        if 0 < abs(margins[at]) == heights.min() < 4 * np.ptp(heights):
            left, right = grid[near][[0, -1]]
            options = {"xatol": 1e-7 * (right - left)}
            dip = minimize_scalar(margin_at, bounds=(left, right), args=(sign,), options=options)
            known[dip.x] = sign * dip.fun
    decided = [(p, value) for p, value in sorted(known.items()) if value]
    return [
        brentq(margin_at, left, right, xtol=EPS * (right - left), rtol=1e-14, maxiter=500)
        for (left, before), (right, after) in pairwise(decided)
        if (before < 0) != (after < 0)
    ]


def abscissa_of(problem: Problem) -> float:
    """Without the certificate that `stability` adds."""
    value, _ = leading_and_error(problem)
    return operator_type(problem).growth_rate(value)


def factor_of(problem: Problem) -> float:
    value, _ = leading_and_error(problem)
    return operator_type(problem).growth_factor(value)


def margin(problem: Problem) -> float:
    """How far a problem is beyond the stability boundary: the abscissa, or ρ(T) − 1.

    Parameters
    ----------
    problem : system or equation

    Returns
    -------
    float
        It has the verdict's sign, and is zero unless that is "stable" or "unstable".

    Examples
    --------
    >>> round(core.margin(core.examples.deadbeat_pair(0.2)), 6)
    -0.2
    """
    try:
        value, error = leading_and_error(problem)
        value -= operator_type(problem).boundary
    except ConvergenceError:
        value, error = 0.0, np.inf
    if abs(value) > error:
        return value
    sign = {Verdict.STABLE: -1, Verdict.UNSTABLE: 1}.get(stability(problem).verdict, 0)
    return sign * (abs(value) or np.finfo(float).tiny)


def h2_or_infinity(problem: Any) -> float:
    try:
        return h2_norm(problem)
    except NotStableError:
        return np.inf


@dispatched
def leading_and_error(problem: Problem) -> tuple[float, float]:
    A, gamma = matrices_of(problem)
    if problem.unknowns <= _TINY and within_classes(dense(gamma) != 0) is None:
        kind = operator_type(problem)
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            matrix = kind.matrix(without_one_way_links(A), dense(gamma))
            (value, error, _), _ = of_matrices(iter([matrix]))
            if error < ACCURACY * min(abs(value), abs(value - kind.boundary)):
                return value, error
    return leading_of(problem)


def _evaluate(family: Family, quantity: Quantity, points: list[tuple[Any, ...]]) -> list[float]:
    values = [quantity(family(*point)) for point in points]
    if words := [value for value in values if isinstance(value, str)]:
        raise InputError(f"quantity must return a number, but it returned {str(words[0])!r}.")
    return values


def _results(
    evaluate: Callable[[list[Any]], list[float]], points: list[Any], executor: Executor | None
) -> Iterator[tuple[int, list[float]]]:
    """The place of the first point of each finished run, and the run's values."""
    size = max(1, len(points) // _TASKS)
    starts = range(0, len(points), size)
    if executor is None:
        for at in starts:
            checkpoint()
            yield at, evaluate(points[at : at + size])
        return
    pending = {executor.submit(evaluate, points[at : at + size]): at for at in starts}
    try:
        while pending:
            checkpoint()
            for future in wait(pending, timeout=0.1).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
