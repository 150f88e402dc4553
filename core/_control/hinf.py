"""The H∞ norm: the least γ at which the worst disturbance gains only a finite amount."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from core._analysis.accurate import accurate_solution
from core._analysis.certificate import is_definite
from core._analysis.channel import has_a_path, in_ever_better_frames, out_of_reach, too_faint
from core._analysis.gramians import KINDS, equation_of, gramian_from
from core._analysis.problem_operator import require_system
from core._analysis.stability import stability
from core._arrays import EPS, Array, diagonal, inner, stored
from core._control.design import Reporter
from core._control.fold import near_the_fold
from core._control.loop import Loop
from core._control.newton import NoSolution, settled
from core._control.riccati import Riccati
from core._control.units import speed_of
from core._dispatch import dispatched
from core._errors import ConvergenceError, NotStableError
from core._operators.coordinates import unit_for
from core._operators.coupled import fastest_format, mix
from core._problems import System
from core._problems.numbers import function
from core._solvers.driver import Observer
from core._wide import Wide, nearest

_NAME = "The H∞ norm"
_WIDTH = 8e-7  # of the last bracket, relative
# Just below the norm, Newton's steps shrink for a while too, and the more so if the worst
# disturbance has a small share in X. So they must shrink to rounding.
_SETTLED_CHANGE = 1e-13
_MOST_UNDECIDED, _MOST_LEVELS = 3, 200
_HARMLESS, _BEARABLE = 1e4, 1e7  # factors by which cancellation multiplies the rounding errors
_NEGLIGIBLE = 1e-9  # of what passes through the states, beside D


@np.errstate(all="ignore")
@dispatched
def hinf_norm(system: System, *, callback: Observer | None = None) -> float:
    """The largest ratio of the output's mean energy to the input's, as a root, to six digits.

    The state starts at zero, in the worst mode.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
        With B and C.
    callback : callable, optional
        It receives a `Progress` for each value tried, whose `residual` is the relative width of the
        interval that holds the norm. It cancels by returning True.

    Returns
    -------
    float

    Raises
    ------
    NotStableError
        Unless the system is mean-square stable.
    ConvergenceError
        If rounding decides the norm.

    Examples
    --------
    >>> round(core.hinf_norm(core.JumpSystem(-2, 0, B=1, C=1)), 5)
    0.5
    """
    function("callback", callback, optional=True)
    report, verdict = Reporter(callback), stability(require_system(system, _NAME))
    direct = 0.0 if system.D is None else np.linalg.norm(stored(system.D), 2, axis=(1, 2)).max()
    if verdict and system.B is not None and system.C is not None and not has_a_path(system, True):
        return float(direct)
    levels, unit = _levels_of(system, verdict, direct)
    return unit * _least_level(levels, float(direct / unit), report) if levels else float(direct)


@np.errstate(all="ignore")
def is_above_the_norm(system: System, level: float) -> bool:
    """For a system without D. False unless that is proved, and the system stable."""
    try:
        levels, unit = _levels_of(system, stability(system), 0.0)
    except (NotStableError, ConvergenceError):
        return False
    return not levels or bool(levels.is_above_the_norm(level / unit))


def _levels_of(system: System, verdict: Any, direct: float) -> tuple["_Levels | None", float]:
    """In the states that suit them best, with their unit. None if D alone makes the norm."""
    system, unit = _near_one(system)
    tried: list[_Gramians] = []
    for framed, _ in in_ever_better_frames(system, verdict, _NAME):
        if found := _gramians(framed):
            tried.append(found)
            if unit * found.parts < _NEGLIGIBLE * direct:
                return None, unit
            if found.parts < EPS * tried[0].parts:
                raise too_faint(_NAME, unit * EPS * tried[0].parts)
            if found.cancellation < _HARMLESS:
                break
    if not tried:
        raise out_of_reach(_NAME)
    if not (best := min(tried, key=lambda found: found.cancellation)).cancellation < _BEARABLE:
        raise too_faint(_NAME, unit * best.parts)
    return _Levels(best.system, best.Q), unit


def _near_one(system: System) -> tuple[System, float]:
    """With gains whose squares are floats, and the unit of its norm."""
    if system.B is None or system.C is None:
        return system, 1.0
    b, c = (unit_for(float(abs(gain).max())) for gain in (system.B, system.C))
    if not 0 < b * c < np.inf:
        raise ConvergenceError("The H∞ norm is beyond the range of a float.")
    D = None if system.D is None else system.D / b / c
    uniform = np.full(system.N, 1 / system.N)  # so that the Gramians see every mode
    return replace(system, B=system.B / b, C=system.C / c, D=D, initial=uniform), b * c


class _Gramians(NamedTuple):
    system: System
    Q: Array
    parts: float  # √Σ P_pp Q_pp: the norm's size if nothing cancelled
    cancellation: float  # the square of that over tr PQ, which is 1 in balanced states


def _gramians(system: System) -> _Gramians | None:
    try:
        Q, Z = (accurate_solution(equation_of(system, kind)) for kind in KINDS)
    except ConvergenceError:
        return None
    P = gramian_from(system, "controllability", Z)
    terms, total = inner(abs(diagonal(P)), abs(diagonal(Q))), inner(P, Q)
    return _Gramians(system, Q, terms**0.5, terms / total if total > 0 else np.inf)


def _least_level(levels: "_Levels", low: float, report: Reporter) -> float:
    """Bisection, with ever longer steps away from a guess until those have met the other side."""
    high, level, undecided = np.inf, max(levels.guess, 2 * low), 0
    stride = np.inf
    for tried in range(1, _MOST_LEVELS):
        is_above = levels.is_above_the_norm(level)
        if is_above is None:  # a Newton step can land on the boundary by chance
            if (undecided := undecided + 1) > _MOST_UNDECIDED:
                break
            level = min(1.1 * level, (level + high) / 2)
            continue
        is_first_above = is_above and high == np.inf
        low, high = (low, level) if is_above else (level, high)
        report.applications = levels.applications
        report(tried, 1 - low / high)
        if low >= (1 - _WIDTH) * high:
            return float(low + high) / 2
        if is_first_above and low < (near := levels.near_the_norm(high)) < high:
            level, stride = near, 0.9 * _WIDTH
            continue
        middle = 4 * low if high == np.inf else max(np.sqrt(low) * np.sqrt(high), high / 4)
        level = max(middle, high * (1 - stride)) if is_above else min(middle, low * (1 + stride))
        stride *= 30
    raise out_of_reach(_NAME)


class _Levels:
    """The regulator's equations for the cost γ²‖u‖² − ‖y‖², at one γ after another."""

    def __init__(self, system: System, Q: Array) -> None:
        B, C = np.asarray(system.B), np.asarray(system.C)
        N, n, m = B.shape
        D = np.broadcast_to(0.0, (N, C.shape[1], m)) if system.D is None else system.D
        costs, chain = (-C.mT @ C, -D.mT @ D, -C.mT @ D), fastest_format(system._chain)
        self._riccati = Riccati(system.A, B, *costs, chain, system.discrete)
        self._K, self._X = np.zeros((N, m, n)), -Q  # at the lowest level so far
        self.applications = 0
        speed = 1.0 if system.discrete else speed_of(self._riccati)
        energy = abs(np.einsum("ipk,ipk->ik", B, mix(system._lag, Q) @ B)).max()
        self.guess = 3 * np.sqrt(energy / speed) or 1.0

    def is_above_the_norm(self, level: float) -> bool | None:
        """Exactly then, Newton's method keeps every loop stable and H positive definite."""
        riccati = self._at(level)

        def watch(loop: Loop, applications: int) -> None:
            self.applications += applications
            if not is_definite(riccati.G_and_H(nearest(loop.X))[1]):
                raise NoSolution

        try:
            loop = settled(Loop(riccati, Wide(self._X), self._K), _SETTLED_CHANGE, watch)
        except (NoSolution, np.linalg.LinAlgError):  # H is singular in the second case
            return False
        except ConvergenceError:
            return None
        self._K, self._X = loop.K, nearest(loop.X)
        return True

    def near_the_norm(self, level: float) -> float:
        """A guess, from the last level above it. Any stable loop can start the next level."""
        start = Loop(self._at(level), self._X)
        level, loop = near_the_fold(self._at, level, start, gap=_WIDTH / 4)
        if loop.is_stable():
            self._K, self._X = loop.K, nearest(loop.X)
        return level

    def _at(self, level: float) -> Riccati:
        R = self._riccati.R
        return replace(self._riccati, R=R + level**2 * np.eye(R.shape[-1]))
