"""State feedback against the worst disturbance: a game between the input u and the disturbance w.

At the level γ its equations are the regulator's, for the input (u, w) with the weight
diag(R, −γ²I). Their solution is followed in s = 1/γ², from the regulator at s = 0 to where it ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core._analysis.certificate import is_definite
from core._analysis.problem_operator import require_system
from core._arrays import Array, diagonal, frozen, inner
from core._control.design import Reporter, stabilising_solution
from core._control.hinf import is_above_the_norm
from core._control.loop import Loop
from core._control.newton import NoSolution, settled
from core._control.regulator import WORDS, riccati_of
from core._control.riccati import Riccati
from core._control.units import in_units, units_by_weights
from core._control.weights import never_negative
from core._dispatch import dispatched
from core._display import html_table
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._operators.coupled import mix
from core._problems import AnySystem
from core._problems.definite import levelled
from core._problems.numbers import function, number
from core._solvers.driver import Observer
from core._solvers.result import History, Progress
from core._solvers.solve import history_of
from core._wide import nearest

_MARGIN = 1.01  # the default level, beside the least
_LEFT = 0.15  # the part of the way to the end that a step leaves
_NEAR, _FINEST = 1e-3, 1e-5  # beside s: a way left that is only estimated, and the least step
_MOST_STEPS, _CORRECTIONS = 300, 7
_FAILURES = ConvergenceError, NoSolution, np.linalg.LinAlgError


@dataclass(frozen=True, eq=False, repr=False)
class HinfDesign:
    """The feedback u = −K_r x that `hinf_design` returns.

    Attributes
    ----------
    K : (N, m, n) ndarray
    closed_loop : JumpSystem or DiscreteJumpSystem
        Its input is the disturbance, and the square of its output is the running cost. So its
        `hinf_norm` lies between `least_level` and `level`.
    level : float
        The γ that the gains keep to.
    least_level : float
        The γ below which no feedback exists, to about four digits.
    history : History
        A row for each level on the way. Its `residual` is the part of the way that is left.

    Examples
    --------
    >>> design = core.hinf_design(core.examples.lossy_pendulum())
    >>> design.least_level < core.hinf_norm(design.closed_loop) < design.level
    True
    """

    K: Array
    closed_loop: AnySystem
    level: float
    least_level: float
    history: History

    def __repr__(self) -> str:
        return f"HinfDesign(level {self.level:.5g}, least level {self.least_level:.5g})"

    def _repr_html_(self) -> str:
        return html_table(repr(self), {"K": self.K})


@dispatched
def hinf_design(
    system: AnySystem,
    Q: ArrayLike | None = None,
    R: ArrayLike | None = None,
    S: ArrayLike | None = None,
    *,
    level: float | None = None,
    callback: Observer | None = None,
) -> HinfDesign:
    """The feedback u = −K_r x that bounds the expected cost by γ² times any disturbance's energy.

    The cost is the sum or the integral of xᵀQx + 2xᵀSu + uᵀRu, from the state zero. The level is
    confirmed on the closed loop, by the test with which `hinf_norm` bounds a norm from above.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
        The disturbance enters through its B, and u through its `control`.
    Q, R, S : array_like, optional
        The weights, as for `lqr`. The cost must never be negative.
    level : float, optional
        γ. By default it is 1% above the least, near which the gains can grow without bound.
    callback : callable, optional
        It receives a `Progress` for each level on the way, and cancels by returning True.

    Returns
    -------
    HinfDesign

    Raises
    ------
    InputError
        If `level` cannot be reached. The message gives the least one.
    NotStabilisableError, ConvergenceError
        As `lqr` does.

    Examples
    --------
    >>> system = core.JumpSystem(-1, 0, B=1, control=1)
    >>> round(core.hinf_design(system).least_level, 4)
    0.7071
    """
    require_system(system, "A design")
    function("callback", callback, optional=True)
    if system.B is None or system.control is None or not system.B.any():
        raise InputError(
            "hinf_design needs a system with a nonzero B for the disturbance, and a control for "
            "the input. If both enter alike, use dataclasses.replace(system, control=system.B)."
        )
    level = level if level is None else number("level", level, 0)
    riccati, report = never_negative(riccati_of(system, Q, R, S), "hinf_design"), Reporter(callback)
    X = stabilising_solution(riccati, WORDS, report.meanwhile).X
    with np.errstate(all="ignore"):
        units = units_by_weights(riccati)
        game = _Game(in_units(riccati, units), system.B / units[:, None], report)
        points, rows = list[_Point](), list[Progress]()
        for point in game.branch(X * units * units[:, None]):
            points.append(point)
            rows.append(report(len(rows), min(point.left / point.s, 1)))
        least = (point.s + point.left) ** -0.5
        if (level := level or _MARGIN * least) <= least:
            raise InputError(
                f"The level {level:g} cannot be reached. The least one is {least:.5g}."
            )
        K = frozen(game.gain_at(level**-2, points) / units)
    loop = replace(system.with_feedback(K), C=_output(riccati, K), D=None)
    if not is_above_the_norm(loop, level):
        raise _too_near(least)
    return HinfDesign(K, loop, float(level), float(least), history_of(rows))


class _Point(NamedTuple):
    """A solution, with its derivatives. The slope grows like (s* − s)^−power towards the end s*."""

    s: float
    X: Array
    slope: Array
    bend: Array  # the second derivative
    ratio: float  # of the two, which falls to zero at s*
    power: float  # 2 where X grows without bound, and 1/2 at a fold
    left: float  # of the way to the end

    def predicted(self, step: float) -> Array:
        distance = self.power * self.ratio
        if not step < distance < 1e6 * step:
            return self.X + step * self.slope
        growth = (1 - (1 - step / distance) ** (1 - self.power)) * distance / (1 - self.power)
        return self.X + step * self.slope + self.ratio * (growth - step) * self.bend


class _Game:
    def __init__(self, riccati: Riccati, disturbance: Array, report: Reporter) -> None:
        self._m, added = riccati.B.shape[2], (0, disturbance.shape[2])
        self._disturbance, self._report = disturbance, report
        self._of_w = np.diag(np.pad(np.zeros(self._m), added, constant_values=1))
        self._riccati = replace(
            riccati,
            B=np.concatenate([riccati.B, disturbance], axis=2),
            R=np.pad(riccati.R, [(0, 0), added, added]),
            S=np.pad(riccati.S, [(0, 0), (0, 0), added]),
        )

    def branch(self, X: Array) -> Iterator[_Point]:
        """From the regulator's X to the end. A step that fails proves nothing, and is shortened."""
        if not (size := self._push(X)) > 0:
            raise InputError("The disturbance never reaches the cost, so every level holds.")
        starts = (self._solved(1e-4**tries / size, X, 1e-3) for tries in range(1, 8))
        if not (point := next(filter(None, starts), None)):
            raise ConvergenceError("The equations of the game could not be solved at any level.")
        yield point
        reach = np.inf
        for _ in range(_MOST_STEPS):
            step = min((1 - _LEFT) * point.left, reach, 1e4 * point.s)
            is_stuck = step < _FINEST * point.s
            if point.left < _NEAR * point.s * (1 if is_stuck else _LEFT):
                return
            if is_stuck:
                break
            tolerance = 0.05 * np.sqrt(min((point.left - step) / (point.s + step), 1))
            if found := self._solved(point.s + step, point.predicted(step), tolerance, point):
                yield (point := found)
            reach = 1.5 * reach if found else step / 3
        raise ConvergenceError(
            f"The least level was not found. It is at most {point.s**-0.5:.4g}, below which the "
            "equations need more digits than a float has."
        )

    def gain_at(self, s: float, points: list[_Point]) -> Array:
        below = [point for point in points if point.s <= s]
        X = below[-1].predicted(s - below[-1].s) if below else points[0].X
        with suppress(*_FAILURES):
            loop = settled(Loop(self._at(s), X), 1e-8, lambda *_: checkpoint())
            return loop.K[:, : self._m]
        raise _too_near(points[-1].s ** -0.5)

    def _solved(
        self, s: float, X: Array, tolerance: float, last: _Point | None = None
    ) -> _Point | None:
        """By Newton's method. None unless it ends on the branch."""
        riccati, before = self._at(s), np.inf
        with suppress(*_FAILURES):
            loop = Loop(riccati, X)
            for _ in range(_CORRECTIONS):
                checkpoint()
                change = abs(loop.relative((better := loop.cost_to_go()) - loop.X)).max()
                self._report.applications += loop.applications
                loop, X = Loop(riccati, better), nearest(better)
                is_definite_enough = is_definite(_a_little_more(X))
                if not (is_definite_enough and change < before):
                    break
                if (before := change) < tolerance:
                    return self._with_derivatives(s, loop, last)
        return None

    def _with_derivatives(self, s: float, loop: Loop, last: _Point | None) -> _Point | None:
        riccati, K, X = loop.riccati, loop.K, nearest(loop.X)
        energy = loop.cost_of(running := K.mT @ self._of_w @ K)  # the disturbance's: −dX/dγ²
        G, H = replace(riccati, S=0 * riccati.S, R=self._of_w).G_and_H(energy)
        push = G - H @ K
        curvature = push.mT @ np.linalg.solve(riccati.G_and_H(X)[1], push)
        slope, bend = energy / s / s, -2 * loop.cost_of(running + curvature / s) / s / s / s
        # Beyond a fold the loop of both players is unstable, and some cost falls as s grows.
        if diagonal(levels := loop.relative(slope)).min() < -0.01 * abs(levels).max():
            return None
        critical = loop.relative(bend)
        ratio, power = inner(critical, levels) / (inner(critical, critical) or 1), 0.6
        ratio = ratio if ratio > 0 else np.inf
        if last and ratio < last.ratio < np.inf:
            power = float(np.clip((s - last.s) / (last.ratio - ratio), 0.45, 2.05))
        power, left = power + 1e-3 * (power == 1), power * ratio
        if riccati.discrete:  # The branch also ends where w's own block of H becomes singular.
            if (share := s * self._push(X)) >= 1:
                return None
            rise = (self._push(X + 1e-6 * s * slope) * s * (1 + 1e-6) - share) / (1e-6 * s)
            left = min(left, (1 - share) / rise)
        return _Point(s, X, slope, bend, ratio, power, left)

    def _push(self, X: Array) -> float:
        """The largest cost that a unit of disturbance causes at once."""
        B, riccati = self._disturbance, self._riccati
        return float(
            np.linalg.eigvalsh(B.mT @ (mix(riccati.chain, X) if riccati.discrete else X) @ B).max()
        )

    def _at(self, s: float) -> Riccati:
        return replace(self._riccati, R=self._riccati.R - self._of_w / s)


def _a_little_more(X: Array) -> Array:
    """Definite if X is semidefinite up to the inaccuracy of a step."""
    return X + (1e-4 * abs(diagonal(X)) + 1e-12 * abs(X).max())[:, None] * np.eye(X.shape[-1])


def _output(riccati: Riccati, K: Array) -> Array:
    """The C for which ‖Cx‖² is the running cost."""
    level, sizes = levelled(riccati.cost)
    values, vectors = np.linalg.eigh(level)
    factor = np.sqrt(np.maximum(values, 0))[:, :, None] * vectors.mT * sizes.mT
    return factor[..., : K.shape[2]] - factor[..., K.shape[2] :] @ K


def _too_near(least: float) -> ConvergenceError:
    return ConvergenceError(
        f"The gains for this level could not be confirmed. The least is about {least:.5g}: ask for "
        "one that is clearly above it, but not by many powers of ten."
    )
