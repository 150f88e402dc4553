"""Time against size, within a budget."""

from collections.abc import Callable
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

import core
from core import checkpoint, examples
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Equation
from dashboard._state.methods import LOW_RANK
from dashboard._state.race import Entrant

_REPEATS, _WORTH_REPEATING = 3, 0.7  # the best of a few: drawing the page can cost a run so long
_MOST_DENSE_STATES = 1100
_SHARE = 0.2  # of the budget, for any one run


class Family(NamedTuple):
    title: str
    axis: str
    sizes: tuple[int, ...]
    build: Callable[[int], Any]
    discrete: bool = False
    is_sparse: bool = False

    def equations(self, parameter: int) -> tuple[int, Callable[[str], Any]]:
        """The size, and the equation for a method's name: None where a dense one is too large."""
        equation = self.build(parameter)
        if not self.is_sparse:
            return getattr(equation, self.axis), lambda _: equation
        dense = equation.to_dense() if equation.system.n <= _MOST_DENSE_STATES else None
        return equation.system.n, lambda name: equation if name == LOW_RANK else dense


def _random_rotations(n: int, N: int) -> Equation:
    """Shrunken rotations under a random chain, for which ρ(T) = 0.9 at every size."""
    rng = np.random.default_rng(0)
    modes, M = np.linalg.qr(rng.standard_normal((N, n, n))).Q, rng.standard_normal((N, n, n))
    return core.CoupledStein(0.9**0.5 * modes, rng.dirichlet(np.ones(N), N), M @ M.mT)


_DOUBLING = (2, 4, 8, 16, 32, 64, 128, 256, 512)
FAMILIES = {
    "symmetric": Family("n: random symmetric, N = 2", "n", _DOUBLING, examples.random_symmetric),
    "nonsymmetric": Family(
        "n: random nonsymmetric, N = 3",
        "n",
        _DOUBLING,
        lambda n: examples.random_nonsymmetric(n, 3),
    ),
    "modes": Family(
        "N: random nonsymmetric, n = 10",
        "N",
        _DOUBLING,
        lambda N: examples.random_nonsymmetric(10, N),
    ),
    "carts": Family(
        "N: carts, τ = 3",
        "N",
        tuple(range(2, 11)),
        lambda nu: examples.networked_carts(nu).observability_equation(),
    ),
    "plate": Family(
        "n: the cooled plate, sparse",
        "n",
        (5, 8, 12, 16, 22, 32, 50, 100, 200),
        lambda cells: examples.cooled_plate(cells).controllability_equation(),
        is_sparse=True,
    ),
    "discrete": Family(
        "n: discrete time, N = 3", "n", _DOUBLING, lambda n: _random_rotations(n, 3), True
    ),
    "discrete modes": Family(
        "N: discrete time, n = 10", "N", _DOUBLING, lambda N: _random_rotations(10, N), True
    ),
}


class Timings(NamedTuple):
    axis: str
    seconds: dict[str, dict[int, float]]  # by method, then by size; converged runs only
    dropped: dict[str, str]  # the methods that went no further, and why
    progress: str


def study(
    family: Family, entrants: tuple[Entrant, ...], tol: float, budget: float, publish: Publish
) -> Timings:
    entrants = (Entrant(LOW_RANK),) * family.is_sparse + entrants
    found = Timings(family.axis, {entrant.name: {} for entrant in entrants}, {}, "")
    deadline = monotonic() + budget
    for place, parameter in enumerate(family.sizes):
        if not (left := [entrant for entrant in entrants if entrant.name not in found.dropped]):
            break
        size, equation_for = family.equations(parameter)
        for entrant in left:
            if (remaining := deadline - monotonic()) <= 0:
                return found._replace(progress=f"The budget ran out at {family.axis} = {size}.")
            step = f"Size {place + 1} of {len(family.sizes)}: {family.axis} = {size}"
            publish(found._replace(progress=f"{step}, {remaining:.0f} s left."))
            limit = min(remaining, _SHARE * budget)
            outcome = _timed(equation_for(entrant.name), entrant, tol, limit)
            checkpoint()
            if isinstance(outcome, str):
                found = found._replace(
                    dropped=found.dropped | {entrant.name: f"{outcome} at {family.axis} = {size}"}
                )
            else:
                times = found.seconds[entrant.name] | {size: outcome}
                found = found._replace(seconds=found.seconds | {entrant.name: times})
    return found._replace(progress="Done.")


def overtaking(found: Timings) -> str:
    """From which size on the low-rank method is the quickest."""
    ours = found.seconds.get(LOW_RANK, {})
    others = [times for name, times in found.seconds.items() if name != LOW_RANK]
    lost = [n for n in ours if any(times.get(n, np.inf) < ours[n] for times in others)]
    won = [n for n in ours if n > max(lost, default=0) and any(n in times for times in others)]
    return f"Low rank is the quickest from n = {won[0]} on." if won else ""


def _timed(equation: Any, entrant: Entrant, tol: float, limit: float) -> float | str:
    """The seconds to convergence, or the reason why there are none."""
    if equation is None:
        return "too large"
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _WORTH_REPEATING:
        try:
            result = core.solve(equation, entrant.method(), tol, time_limit=limit, history=False)
        except core.InputError:
            return "refused"
        if not result.converged:
            return result.status
        times.append(result.seconds)
    return min(times)
