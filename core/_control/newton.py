"""Newton's method for the Riccati equations, in Kleinman's form: one Lyapunov solve a step.

A small residual does not make X right, where a loop is near the boundary. So the steps end only
once the error itself is small: proved so, or seen to be in the last correction.
"""

from collections.abc import Callable
from itertools import pairwise

from core._arrays import diagonal
from core._control.loop import Loop
from core._errors import ConvergenceError

_MOST_STEPS, _SLOW_STEPS = 200, 6
_LENIENCE, _IDLE_STEPS = 100, 4  # a larger error will do, after so many steps without progress
_RISE = 1e-2  # a rise of a cost by this part of the step's change is no mere inaccuracy


class NoSolution(Exception):
    """Were there a stabilising solution with H ≻ 0, all of Newton's loops would be stable."""


def settled(loop: Loop, error: float, watch: Callable[[Loop, int], object]) -> Loop:
    """The loop at the solution, from a stable one.

    `watch` sees each loop on the way, with the applications of the operator that led to it.
    `error` is relative to each state's own cost, in each mode.
    """
    sizes: list[float] = []  # of the changes
    for step in range(_MOST_STEPS):
        try:
            X = loop.cost_to_go()
        except ConvergenceError:
            if step and loop.is_stable() is False:
                raise NoSolution from None
            raise
        last, loop = loop, Loop(loop.riccati, X)
        watch(loop, last.applications)
        if loop.is_accurate(error):
            return loop
        if not step:  # the first step only prices the gain that was given
            continue
        change = loop.relative(X - last.X)
        sizes.append(size := float(abs(change).max()))
        # Every cost falls from now on, for as long as the loops are stable.
        if diagonal(change).max() > _RISE * size > error and last.is_stable() is False:
            raise NoSolution
        if size <= error and _shrink_slowly(sizes):
            break
        has_stalled = len(sizes) > _IDLE_STEPS and size > sizes[-_IDLE_STEPS - 1] / 2
        if size <= error * (_LENIENCE if has_stalled else 1):
            return loop
    raise ConvergenceError("Newton's method does not settle.")


def _shrink_slowly(sizes: list[float]) -> bool:
    """Steps that go on halving lead to a loop on the boundary, however small they become."""
    ratios = [later / earlier for earlier, later in pairwise(sizes[-_SLOW_STEPS - 1 :])]
    return len(ratios) == _SLOW_STEPS and all(0.4 < ratio < 1 for ratio in ratios)
