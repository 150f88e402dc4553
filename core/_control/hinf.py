"""The H∞ norm, by bisection on the γ for which the worst disturbance has a finite gain."""

from dataclasses import replace
from itertools import count, islice

import numpy as np

from core._analysis.certificate import is_definite
from core._analysis.gramians import has_a_path, stable_report
from core._arrays import stored
from core._control.design import Reporter
from core._control.riccati import Riccati, Step, newton
from core._control.stragglers import has_stragglers
from core._control.units import in_units, speed_of, units_by_weights
from core._errors import ConvergenceError, InputError
from core._operators.coordinates import unit_for
from core._operators.coupled import fastest_format, mix
from core._problems import System
from core._problems.numbers import function
from core._solvers.driver import Observer

_WIDTH = 8e-7  # of the last bracket, relative
_MOST_STEPS, _SETTLED, _MOST_UNDECIDED = 60, 1e-13, 3
_FAINTEST = 1e-7  # a norm so far below the gain from B to the state and on to C is rounding


@np.errstate(all="ignore")
def hinf_norm(system: System, *, callback: Observer | None = None) -> float:
    """The largest ratio of root mean energies from the input of B to the output, to six digits.

    The state starts at zero, in the worst mode. `callback` receives a `Progress` for each value
    tried, whose `residual` is the bracket's relative width, and cancels by returning True.
    Raises `NotStableError` unless the system is mean-square stable.
    """
    function("callback", callback, optional=True)
    report = Reporter(callback)
    stable_report(system, "The H∞ norm")
    if system.B is None or system.C is None:
        raise InputError("The H∞ norm needs both B and C, and this system lacks one.")
    direct = 0.0 if system.D is None else np.linalg.norm(stored(system.D), 2, axis=(1, 2)).max()
    if not has_a_path(system, from_any_mode=True):
        return float(direct)
    levels, undecided = _Levels(system), 0
    low, high = float(direct), np.inf
    level = max(levels.guess, 2 * low)
    for tried in count(1):
        is_above = levels.is_above_the_norm(level)
        if (undecided := undecided + (is_above is None)) > _MOST_UNDECIDED:
            raise ConvergenceError(
                f"The H∞ norm is out of reach: at γ = {level:.6g}, rounding hides whether the "
                "worst disturbance is bounded. The system is too near the boundary, or too far "
                "from normal."
            )
        if is_above is None:  # a Newton step can land on the boundary by chance
            level = min(1.1 * level, (level + high) / 2)
            continue
        low, high = (low, level) if is_above else (level, high)
        report.applications = levels.applications
        report(tried, 1 - low / high)
        if low >= (1 - _WIDTH) * high:
            break
        if high < _FAINTEST * levels.reach:
            raise ConvergenceError(
                "The H∞ norm has no correct digit: so little passes from B to C that rounding "
                f"hides it. It is below {high:.1e}."
            )
        level = 4 * low if high == np.inf else max(np.sqrt(low) * np.sqrt(high), high / 4)
    return float(low + high) / 2


class _Levels:
    """The regulator's equations for the cost ‖y‖² − γ²‖u‖², which the input u maximises."""

    def __init__(self, system: System) -> None:
        B, C = np.asarray(system.B), np.asarray(system.C)
        N, n, m = B.shape
        D = np.broadcast_to(0.0, (N, C.shape[1], m)) if system.D is None else system.D
        # So that their squares stay floats.
        b, c = unit_for(float(abs(B).max())), unit_for(float(abs(C).max()))
        B, C, D, self._unit = B / b, C / c, D / b / c, b * c
        if not 0 < self._unit < np.inf:
            raise ConvergenceError("The H∞ norm is beyond the range of a float.")
        chain, unit = fastest_format(system._chain), np.broadcast_to(np.eye(m), (N, m, m))
        riccati = Riccati(system.A, B, C.mT @ C, unit, C.mT @ D, chain, system.discrete)
        riccati = in_units(riccati, units_by_weights(riccati))
        self._riccati = riccati = replace(riccati, R=D.mT @ D)
        self._K = np.zeros((N, m, n))  # the worst disturbance at the lowest level so far
        self._loop = riccati.loop(self._K)
        self._X = X = self._loop.cost_to_go(np.zeros(riccati.A.shape))
        self.applications = 0
        speed = 1.0 if system.discrete else speed_of(riccati)
        X = mix(chain, X) if system.discrete else X  # where the input arrives
        reach = np.sqrt(np.einsum("ipp,ipk->ik", abs(X), riccati.B**2).max() / speed)
        energy = abs(np.einsum("ipk,ipk->ik", riccati.B, X @ riccati.B)).max()
        self.reach = self._unit * reach
        self.guess = self._unit * (max(3 * np.sqrt(energy / speed), 1e-3 * reach) or 1.0)

    def is_above_the_norm(self, level: float) -> bool | None:
        """Exactly then, Newton's method keeps every loop stable and H negative definite."""
        R = self._riccati.R
        riccati = replace(self._riccati, R=R - (level / self._unit) ** 2 * np.eye(R.shape[-1]))
        loop, before = riccati.loop(self._K), np.inf
        loop.share_factors(self._loop)
        self._loop = loop
        try:
            for step in islice(newton(riccati, loop, self._X), _MOST_STEPS):
                self.applications += loop.applications
                loop = step.loop
                if not is_definite(-riccati.G_and_H(step.X)[1]):
                    return False
                if _is_settled(step, before) and not has_stragglers(riccati, step):
                    self._K, self._X = step.K, step.X
                    return True
                if (stable := loop.is_stable()) is None:
                    break
                if not stable:
                    return False
                before = step.residual
        except np.linalg.LinAlgError:  # H is singular
            return False
        return None


def _is_settled(step: Step, before: float) -> bool:
    """Just below the norm, the residual falls for a while too. So it must fall to rounding."""
    return (
        step.residual <= max(step.floor, _SETTLED)
        or before / 1.5 < step.residual <= 30 * step.floor
    )
