"""A guess at the H∞ norm, by following the solutions X(s) for s = 1/γ² to where they end.

They mostly end in a fold, X(s) ≈ X* + c·√(s* − s). The first two derivatives of X give s* − s, and
each is one solve on the current loop. The guess proves nothing, so its solves may be rough.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core._arrays import Array, diagonal, inner
from core._control.loop import Loop
from core._control.riccati import Riccati
from core._errors import ConvergenceError
from core._wide import nearest

_LEFT = 0.2  # the part of the way to X* that a step leaves
_MOST_STEPS = 16


def near_the_fold(
    at_level: Callable[[float], Riccati], level: float, loop: Loop, gap: float
) -> tuple[float, Loop]:
    """A level about `gap` above the fold, relatively, and a loop near its solution.

    It starts from the solution at `level`, and stops short where it sees no fold.
    """
    reached, s = (level, loop), level**-2
    with suppress(ConvergenceError, np.linalg.LinAlgError):
        for _ in range(_MOST_STEPS):
            X = nearest(loop.X)
            correction = nearest(loop.cost_to_go()) - X
            slope, bend = _derivatives(loop, s)
            if diagonal(slope).max() > -0.01 * diagonal(slope).min():
                break  # every cost falls as s grows, unless the last step passed the fold
            reached, critical = (s**-0.5, loop), loop.relative(bend)
            speed, lag, curvature = (
                np.float64(inner(critical, loop.relative(M))) for M in (slope, correction, bend)
            )
            if not 0 < (distance := speed / curvature / 4) < np.inf:
                break
            left = max(_LEFT, np.sqrt(2 * gap * s / distance))
            step = distance * (1 - left**2) - lag / speed
            s += step
            X = X + correction + step * slope + (2 * distance * (1 - left)) ** 2 * bend
            loop = Loop(at_level(s**-0.5), X)
            if left > _LEFT:
                return s**-0.5, loop
    return reached


def _derivatives(loop: Loop, s: float) -> tuple[Array, Array]:
    """dX/ds, and half of d²X/ds²."""
    riccati, K = loop.riccati, loop.K
    energy = loop.cost_of(K.mT @ K)  # the disturbance's, which is dX/dγ²
    G, H = replace(riccati, S=0 * riccati.S, R=np.eye(K.shape[1])).G_and_H(energy)
    push = G - H @ K
    bend = loop.cost_of(push.mT @ np.linalg.solve(riccati.G_and_H(nearest(loop.X))[1], push))
    return -energy / s**2, energy / s**3 - bend / s**4
