"""Sample paths, exact to rounding. In continuous time the holding times are exponential."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from core._analysis.evolution import checked_start
from core._analysis.jumps import Jumps
from core._arrays import EPS, Array, Indices, batches, distinct, frozen
from core._dispatch import dispatched
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._problems import System
from core._problems.numbers import Seed, generator, whole_number

_MOST_JUMPS = 500_000  # on one path


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """The sample paths that `simulate` returns.

    Attributes
    ----------
    times : (T,) ndarray
    states : (paths, T, n) ndarray
    modes : (paths, T) ndarray
        Counted from 0.

    Examples
    --------
    >>> core.simulate(core.DiscreteJumpSystem(0.5, 1), [2], [0, 1], paths=1).states.ravel()
    array([2., 1.])
    """

    times: Array
    states: Array
    modes: Indices

    def __repr__(self) -> str:
        return "Paths({} paths, {} times, n={})".format(*self.states.shape)


@dispatched
def simulate(system: System, x0: ArrayLike, times: ArrayLike, paths: int, seed: Seed = 0) -> Paths:
    """Sample paths without input, from x(0) = x0 and the initial distribution.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
    x0 : (n,) array_like
    times : (T,) array_like
        Where to look: the same seed gives the same paths on any grid. In discrete time they are
        whole numbers of steps.
    paths : int
        How many.
    seed : int, numpy.random.Generator or None

    Returns
    -------
    Paths

    Raises
    ------
    ConvergenceError
        If a path grows beyond the range of a float.

    Examples
    --------
    >>> core.simulate(core.examples.stable_pair(), [1, 0], [0, 1, 2], paths=50).states.shape
    (50, 3, 2)
    """
    x0, times = checked_start(system, x0, times, "A simulation")
    paths = whole_number("paths", paths, 1)
    rng = generator(seed)
    order = np.argsort(times)
    states, modes = np.empty((paths, len(times), system.n)), np.empty((paths, len(times)), np.intp)
    first = rng.choice(system.N, paths, p=system.initial)
    walk = _in_steps if system.discrete else _from_jump_to_jump
    with np.errstate(all="ignore"):
        for seen in walk(system, np.tile(x0, (paths, 1)), first, times[order], rng):
            place = seen.paths, order[seen.times]
            states[place], modes[place] = seen.states, seen.modes
    if not np.isfinite(states).all():
        raise ConvergenceError("The paths grow beyond the range of a float. Shorten the horizon.")
    return Paths(frozen(times), frozen(states), frozen(modes))


class _Sighting(NamedTuple):
    """The states and modes of some paths, at some places of the sorted times."""

    paths: Indices
    times: Indices | int
    states: Array
    modes: Indices


def _in_steps(
    system: System, x: Array, mode: Indices, grid: Array, rng: np.random.Generator
) -> Iterator[_Sighting]:
    if grid.max(initial=0) > _MOST_JUMPS:
        raise InputError(f"A path would take over {_MOST_JUMPS} steps. Shorten the horizon.")
    chain, paths = Jumps(system._chain), np.arange(len(x))
    parts = list(batches(len(x), system.A[0].size))
    for at, steps in enumerate(np.diff(grid, prepend=0)):
        for _ in range(int(steps)):
            checkpoint()
            x = np.concatenate([_products(system.A[mode[rows]], x[rows]) for rows in parts])
            mode = chain.jump(mode, rng.random(len(x)))
        yield _Sighting(paths, at, x, mode)


def _from_jump_to_jump(
    system: System, x: Array, mode: Indices, grid: Array, rng: np.random.Generator
) -> Iterator[_Sighting]:
    paths, horizon = len(x), grid.max(initial=0)
    chain, flow = Jumps(system._chain), _Flow(system.A, horizon)
    now, alive = np.zeros(paths), np.arange(paths)
    for jumps in count(1):
        checkpoint()
        # Finished paths draw too, so that no path depends on the horizon.
        waits, dice = rng.standard_exponential(paths)[alive], rng.random(paths)[alive]
        until = now + waits / chain.leaving[mode]
        path, at = _times_within(grid, now, until)
        states = flow(mode[path], x[path], grid[at] - now[path])
        yield _Sighting(alive[path], at, states, mode[path])
        if not (going := until <= horizon).any():
            return
        x = flow(mode[going], x[going], (until - now)[going])
        mode, now, alive = chain.jump(mode[going], dice[going]), until[going], alive[going]
        if jumps % 1000 == 0 and jumps * horizon > _MOST_JUMPS * now.min():
            raise InputError(f"A path would jump over {_MOST_JUMPS} times. Shorten the horizon.")


def _times_within(grid: Array, starts: Array, ends: Array) -> tuple[Indices, Indices]:
    """All pairs of an interval [start, end) and a time of the sorted grid that lies in it."""
    first = np.searchsorted(grid, starts)
    counts = np.searchsorted(grid, ends) - first
    interval = np.repeat(np.arange(len(starts)), counts)
    return interval, np.arange(len(interval)) + (first - np.cumsum(counts) + counts)[interval]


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
