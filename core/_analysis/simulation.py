"""Sample paths, exact to rounding: exponential holding times, and matrix exponentials between."""

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import expm

from core._analysis.evolution import checked_start
from core._arrays import EPS, Array, Indices, batches, distinct, frozen
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._problems import JumpSystem
from core._problems.numbers import whole_number

_MOST_JUMPS = 500_000  # on one path


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """`states` is (paths, times, n), and `modes` is (paths, times), counted from 0."""

    times: Array
    states: Array
    modes: Indices

    def __repr__(self) -> str:
        return "Paths({} paths, {} times, n={})".format(*self.states.shape)


def simulate(system: JumpSystem, x0: Any, times: Any, paths: int, seed: int = 0) -> Paths:
    """Paths of ẋ = A_r x from x(0) = x0, with r(0) drawn from `system.initial`.

    `times` only says where to look: the same seed gives the same paths on any grid.
    """
    x0, times = checked_start(system, x0, times, "A simulation")
    paths = whole_number("paths", paths, 1)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    order = np.argsort(times)
    grid, horizon = times[order], times.max(initial=0)
    states, modes = np.empty((paths, len(grid), system.n)), np.empty((paths, len(grid)), np.intp)

    with np.errstate(all="ignore"):
        chain, flow = _Chain(system.rates), _Flow(system.A, horizon)
        mode = rng.choice(system.N, paths, p=system.initial)
        x, now, alive = np.tile(x0, (paths, 1)), np.zeros(paths), np.arange(paths)
        for jumps in count(1):
            checkpoint()
            # Finished paths draw too, so that no path depends on the horizon.
            waits, dice = rng.standard_exponential(paths)[alive], rng.random(paths)[alive]
            until = now + waits / chain.leaving[mode]
            path, at = _times_within(grid, now, until)
            states[alive[path], order[at]] = flow(mode[path], x[path], grid[at] - now[path])
            modes[alive[path], order[at]] = mode[path]
            if not (going := until <= horizon).any():
                break
            x = flow(mode[going], x[going], (until - now)[going])
            mode, now, alive = chain.jump(mode[going], dice[going]), until[going], alive[going]
            if jumps % 1000 == 0 and jumps * horizon > _MOST_JUMPS * now.min():
                raise InputError(
                    f"A path would jump over {_MOST_JUMPS} times. Shorten the horizon."
                )
    if not np.isfinite(states).all():
        raise ConvergenceError("The paths grow beyond the range of a float. Shorten the horizon.")
    return Paths(frozen(times), frozen(states), frozen(modes))


def _times_within(grid: Array, starts: Array, ends: Array) -> tuple[Indices, Indices]:
    """All pairs of an interval [start, end) and a time of the sorted grid that lies in it."""
    first = np.searchsorted(grid, starts)
    counts = np.searchsorted(grid, ends) - first
    interval = np.repeat(np.arange(len(starts)), counts)
    return interval, np.arange(len(interval)) + (first - np.cumsum(counts) + counts)[interval]


class _Chain:
    def __init__(self, rates: Any) -> None:
        entries = sparse.csr_array(rates).tocoo()
        jumps = entries.data > 0
        source, self._target = entries.row[jumps], entries.col[jumps]
        self.leaving = np.bincount(source, entries.data[jumps], rates.shape[0])
        # One running sum of all probabilities, in which each mode has a stretch of length 1.
        self._ends = np.cumsum(entries.data[jumps] / self.leaving[source])
        self._starts = np.searchsorted(source, np.arange(len(self.leaving) + 1))
        self._offsets = np.cumsum(self.leaving > 0) - 1

    def jump(self, modes: Indices, dice: Array) -> Indices:
        entry = np.searchsorted(self._ends, self._offsets[modes] + dice, side="right")
        return self._target[np.clip(entry, self._starts[modes], self._starts[modes + 1] - 1)]


class _Flow:
    """exp(A t) x for many t at once, defective A included.

    t is taken apart into powers of two, whose exponentials are kept, and a rest so short that its
    Taylor series ends at once.
    """

    def __init__(self, A: Array, horizon: float) -> None:
        self._kind, self._A = distinct(A)
        self._size = abs(self._A).sum(axis=-1).max()
        self._rungs: list[tuple[float, Array]] = []
        if self._size * horizon > 1 / 4:
            span = 2.0 ** np.floor(np.log2(1 / 4 / self._size))
            exponential = expm(span * self._A)
            while span <= horizon:
                checkpoint()
                self._rungs.insert(0, (span, exponential))
                span, exponential = 2 * span, exponential @ exponential

    def __call__(self, modes: Indices, x: Array, spans: Array) -> Array:
        parts = batches(len(x), self._A[0].size if len(self._A) > 1 else x.shape[1])
        moved = [self._batch(self._kind[modes[rows]], x[rows], spans[rows]) for rows in parts]
        return np.concatenate(moved) if moved else x

    def _batch(self, kinds: Indices, x: Array, left: Array) -> Array:
        checkpoint()
        x, left, longest = x.copy(), left.copy(), left.max()
        for span, exponential in self._rungs:
            if span <= longest:
                due = np.flatnonzero(left >= span)
                x[due] = _products(self._of(exponential, kinds[due]), x[due])
                left[due] -= span
        A, term, bound = self._of(self._A, kinds), x, 1.0
        reach = self._size * left.max()
        for order in count(1):
            if (bound := bound * reach / order) < EPS:
                break
            term = _products(A, term) * (left / order)[:, None]
            x = x + term
        return x

    @staticmethod
    def _of(matrices: Array, kinds: Indices) -> Array:
        return matrices[0] if len(matrices) == 1 else matrices.take(kinds, axis=0)


def _products(matrices: Array, x: Array) -> Array:
    return x @ matrices.T if matrices.ndim == 2 else np.einsum("kpq,kq->kp", matrices, x)


def long_run_distribution(system: JumpSystem) -> Array:
    """The limit of the distribution of r(t), which for a reducible chain depends on μ."""
    rates = sparse.csr_array(system.rates).toarray()
    step = np.eye(system.N) + rates / (2 * abs(rates).max() or 1)
    for _ in range(100):  # squaring needs no subtraction, so rare modes keep their digits
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return system.initial @ step
