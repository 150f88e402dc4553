"""Gains for a controller that sees a reading of the mode, and not the mode itself.

The closed loop is a jump system on the pairs (mode, reading). With its cost to go X and its summed
second moments P, the cost has the gradient 2 Σ (H K − G) P in each reading's gain. It is not
convex, so descent ends in a local minimum.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from core._analysis.certificate import is_definite
from core._arrays import Array, Indices, inner
from core._control.design import Design, Reporter
from core._control.first_gain import with_unit_weights
from core._control.loop import Loop
from core._control.riccati import Riccati
from core._control.units import in_units, units_by_weights
from core._errors import ConvergenceError
from core._interrupt import checkpoint
from core._lazy import lazy
from core._operators.coupled import fastest_format, mix
from core._problems.observation import Observation
from core._solvers.result import Progress
from core._solvers.solve import history_of
from core._wide import Wide, nearest

LOCAL = (
    "The gains are a local minimum of the cost. Others may be cheaper, but none below {:.6g}, the "
    "cost with the mode known."
)
_SETTLED, _USABLE, _ROUGHLY = 1e-13, 1e-8, 1e-2  # what a step promises to gain, beside the cost
_MOST_STEPS, _STEPS_AT_A_SHIFT, _MOST_SHIFTS, _MOST_HALVINGS = 1000, 12, 150, 12
_REMEMBERED_STEPS = 12
_LEAST_WEIGHT = 1e-10  # of a pair that the chain never meets, whose loop must be stable too
_INEXACT = 1e-4  # by so much of their diagonal, the moments may fail to be definite
_STUCK = 1e-4  # a fall of the shift, beside the way that is left, at which the search gives up
_FAILURES = ConvergenceError, np.linalg.LinAlgError


@dataclass(frozen=True, eq=False)
class Task:
    """The equations of the pairs, each pair's reading, and E[x₀x₀ᵀ; pair]."""

    riccati: Riccati
    readings: Indices
    start: Array
    report: Reporter

    def summed(self, stack: Array, count: int) -> Array:
        """Over the pairs that have each reading."""
        total = np.zeros((count, *stack.shape[1:]))
        np.add.at(total, self.readings, stack)
        return total


class Point:
    """Gains, one for each reading. Raises `ConvergenceError` unless their loop seems stable."""

    def __init__(self, task: Task, K: Array, near: "Point | None" = None) -> None:
        self.task, self.K, riccati = task, K, task.riccati
        self._near_X = near.X if near else 0 * task.start
        # The moments solve the transposed equations: in discrete time, those after the step do.
        A = riccati.A - riccati.B @ K[task.readings]
        source = A @ task.start @ A.mT if riccati.discrete else task.start
        chain = fastest_format(riccati.chain.T)
        dual = replace(riccati, A=A.mT, Q=source / 2 + source.mT / 2, chain=chain)
        self._moments: Array | Wide = near._moments if near else self._near_X
        self._moments = _refined(task, dual, self._moments, 0 * K[task.readings])
        self.P = nearest(self._moments)
        self.P = mix(chain, self.P) + task.start if riccati.discrete else self.P
        if not (is_definite(self.P) or self._is_stable_after_all()):
            raise ConvergenceError("The loop is not stable.")

    def _is_stable_after_all(self) -> bool:
        """Definite moments show stability, but those of a graded loop may miss it by rounding."""
        is_near = is_definite(self.P * (1 + _INEXACT * np.eye(self.P.shape[-1])))
        riccati, K = self.task.riccati, self.K[self.task.readings]
        return is_near and bool(Loop(riccati, self.X, K).is_stable())

    @lazy
    def X(self) -> Array | Wide:
        return _refined(self.task, self.task.riccati, self._near_X, self.K[self.task.readings])

    @lazy
    def cost(self) -> float:
        return inner(self.task.start, nearest(self.X))

    @lazy
    def slopes(self) -> tuple[Array, Array]:
        """H K − G, and H, for each pair."""
        G, H = self.task.riccati.G_and_H(self.X)
        K = self.K[self.task.readings]
        return nearest(H @ (Wide(K) if isinstance(self.X, Wide) else K) - G), nearest(H)

    @lazy
    def gradient(self) -> Array:
        return 2 * self.task.summed(self.slopes[0] @ self.P, len(self.K))

    def rise_to(self, other: "Point") -> float:
        """Of the cost, exactly, so that it keeps its digits however small it is."""
        slope, H = self.slopes
        change = (other.K - self.K)[self.task.readings]
        return inner((2 * slope + H @ change) @ other.P, change)

    def step_for(self, gradient: Array) -> Array:
        """Anderson and Moore's, with one H for each reading: Newton's step while P stands still."""
        task, shares = self.task, np.einsum("ipp->i", self.P)[:, None, None]
        H, P, total = (
            task.summed(x, len(self.K)) for x in (shares * self.slopes[1], self.P, shares)
        )
        used, step = total.ravel() > 0, np.zeros(self.K.shape)
        left = np.linalg.solve(H[used] / total[used], gradient[used])
        step[used] = -np.linalg.solve(P[used], left.mT).mT / 2
        return step


@np.errstate(all="ignore")
def local_minimum(
    riccati: Riccati, seen: Observation, initial: Array, known: Design, report: Reporter
) -> Design:
    """`known` is the regulator that sees the mode. The result's X is that of each mode."""
    if len(set(seen.readings)) == len(seen.readings):  # each reading gives its mode away
        K = np.zeros((seen.gains, *known.K.shape[1:]))
        K[seen.readings] = known.K[seen.modes]
        return known._replace(K=K)
    # In units that level the costs, the moments are about level too.
    costs = np.einsum("ipp->p", known.X)
    units = 2.0 ** -np.round(np.log2(costs) / 2) if costs.min() > 0 else units_by_weights(riccati)
    plain, squares = in_units(riccati, units), units * units[:, None]
    A, B, Q, R, S = (seen.of_pairs(getattr(plain, name)) for name in "ABQRS")
    weights = np.maximum(initial[seen.modes], _LEAST_WEIGHT) * seen.chances
    pairs = Riccati(A, B, Q, R, S, fastest_format(seen.chain(plain.chain)), plain.discrete)
    task = Task(pairs, seen.readings, weights[:, None, None] * np.diag(units**-2), report)
    descent = _descent(point := _first_point(task, known.K[seen.modes] * units, seen.gains))
    rows, promise = list[Progress](), np.inf
    with suppress(StopIteration, *_FAILURES):
        while promise > _SETTLED and len(rows) < _MOST_STEPS:
            point, promise = next(descent)
            rows.append(report(len(rows), float(np.sqrt(max(promise, 0)))))
    loop = Loop(pairs, point.X, point.K[seen.readings])
    if not (promise <= _USABLE and loop.is_stable()):
        raise ConvergenceError(
            "Stabilising gains were found, but the descent to a minimum does not settle. The cost "
            "may fall all the way to the stability boundary: give every state some weight in Q."
        )
    X = np.zeros(riccati.A.shape)
    np.add.at(X, seen.modes, seen.chances[:, None, None] * nearest(loop.cost_to_go()))
    return Design(point.K / units, X / squares, history_of(rows), "")


def _descent(point: Point) -> Iterator[tuple[Point, float]]:
    """By L-BFGS. Each point comes with what the next step promises, beside the cost."""
    memory: deque[tuple[Array, Array]] = deque(maxlen=_REMEMBERED_STEPS)
    while True:
        plain = point.step_for(point.gradient)
        yield point, -inner(point.gradient, plain) / (point.cost or 1)
        if not (found := _along(point, _quasi_newton(point.gradient, memory, point.step_for))):
            if not memory:
                return
            memory.clear()
            continue
        step, change = found.K - point.K, found.gradient - point.gradient
        if inner(step, change) > 0:
            memory.append((step, change))
        point = found


def _quasi_newton(
    gradient: Array, memory: deque[tuple[Array, Array]], step_for: Callable[[Array], Array]
) -> Array:
    """The two loops of L-BFGS, around the step that we would take without a memory."""
    shares = []
    for step, change in reversed(memory):
        shares.append(inner(step, gradient) / inner(step, change))
        gradient = gradient - shares[-1] * change
    direction = step_for(gradient)
    for (step, change), share in zip(memory, reversed(shares), strict=True):
        direction = direction - (share + inner(change, direction) / inner(step, change)) * step
    return direction


def _along(point: Point, direction: Array) -> Point | None:
    """By Armijo's rule. A step to an unstable loop is too long."""
    slope, length = inner(point.gradient, direction), 1.0
    for _ in range(_MOST_HALVINGS if slope < 0 else 0):
        checkpoint()
        shrink = 0.25
        with suppress(*_FAILURES):
            found = Point(point.task, point.K + length * direction, point)
            if (rise := point.rise_to(found)) <= 1e-4 * length * slope:
                return found
            shrink = max(0.1, length * slope / (length * slope - rise) / 2)  # a parabola's least
        length *= shrink
    return None


def _first_point(task: Task, known: Array, count: int) -> Point:
    """From the mean of the gains that see the mode, or else from no gain at all."""
    B = task.riccati.B  # The gain of a mode counts as far as its input acts.
    shares = np.einsum("ipp,iqk,iqk->ik", task.start, B, B)[:, :, None]
    mean = task.summed(shares * known, count) / np.maximum(task.summed(shares, count), 1e-300)
    with suppress(*_FAILURES):
        return Point(task, mean)
    plain = replace(task, riccati=with_unit_weights(task.riccati))
    searches = [(task, mean), (task, 0 * mean)] * task.riccati.is_definite + [(plain, 0 * mean)]
    for search, K in searches:
        with suppress(*_FAILURES):
            return Point(task, _by_shifts(search, K))
    raise ConvergenceError(
        "No stabilising gain was found for what the controller sees. That proves nothing: the "
        "search is local, and a controller that sees the mode does exist."
    )


def _by_shifts(task: Task, K: Array) -> Array:
    """Allow growth up to a shift, improve the gains for it, and lower the shift as they allow."""
    riccati = task.riccati

    def at(rate: float, K: Array, near: Point | None = None) -> Point:
        shifted = riccati.discounted(np.exp(rate) if riccati.discrete else rate)
        return Point(replace(task, riccati=shifted), K, near)

    A = riccati.A - riccati.B @ K[task.readings]
    size = float(np.linalg.norm(A, 2, axis=(1, 2)).max())
    rate = np.log(1.5 * size**2 + 1) if riccati.discrete else 2.5 * size  # nothing grows so fast
    point, boldness = at(rate, K), 0.9
    for _ in range(_MOST_SHIFTS):
        task.report()
        # Near the loop's own growth the cost has a pole, and this is the distance to it.
        fall = boldness * point.cost / inner(point.P, nearest(point.X))
        if fall < _STUCK * rate:
            break
        try:
            point = at(max(rate - fall, 0), point.K, point)
        except _FAILURES:
            boldness /= 2
            continue
        if (rate := rate - fall) <= 0:
            return point.K
        boldness = min(1.5 * boldness, 0.9)
        for better, promise in islice(_descent(point), _STEPS_AT_A_SHIFT):
            point = better
            if promise < _ROUGHLY:
                break
    raise ConvergenceError("The shift cannot be lowered.")


def _refined(task: Task, riccati: Riccati, X: Array | Wide, K: Array) -> Array | Wide:
    """The cost to go under these gains, from a guess at it."""
    for _ in range(4):
        loop = Loop(riccati, X, K)
        X = loop.cost_to_go()
        task.report.applications += loop.applications
        if nearest(loop.X).any() and abs(loop.relative(X - loop.X)).max() < 3:  # a fair guess
            break
    return X
