"""The tab's plots alone, for notebooks."""

from numbers import Real
from typing import Any

import numpy as np
from holoviews import Overlay
from numpy.typing import ArrayLike

import core
from dashboard._kit.arrays import System
from dashboard._tabs.paths import charts
from dashboard._tabs.paths.compute import Ensemble, ensemble
from dashboard._tabs.shared.plotting import case_of, shown
from dashboard._tabs.shared.sampling import initial_state


def paths(
    system: System, x0: ArrayLike | None = None, horizon: float = 10, seed: int = 0
) -> Overlay:
    """One sample path against time, with its modes as bands.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
    x0 : (n,) array_like, optional
        By default (1, 1/2, 1/3, …).
    horizon : float
        A time, or a number of steps.
    seed : int

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.paths(core.examples.resonant_pair(), horizon=5)
    """
    return shown(charts.state_chart(_ensemble(system, x0, horizon, seed), case_of(system).labels))


def phase_portrait(
    system: System, x0: ArrayLike | None = None, horizon: float = 10, seed: int = 0
) -> Overlay:
    """One sample path in the plane, for a system with two states.

    Parameters
    ----------
    system, x0, horizon, seed :
        As for `paths`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.phase_portrait(core.examples.resonant_pair(), [1, 0])
    """
    if system.n != 2:
        raise core.InputError(f"A phase portrait needs n = 2, not {system.n}.")
    return shown(charts.phase_chart(_ensemble(system, x0, horizon, seed), case_of(system).labels))


def second_moment(
    system: System, x0: ArrayLike | None = None, horizon: float = 10, seed: int = 0
) -> Overlay:
    """The mean square E‖x‖² against time, exact and simulated.

    Parameters
    ----------
    system, x0, horizon, seed :
        As for `paths`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.second_moment(core.examples.unstable_pair(2))
    """
    return shown(charts.moment_chart(_ensemble(system, x0, horizon, seed)))


def _ensemble(system: System, x0: Any, horizon: float, seed: int) -> Ensemble:
    if not (isinstance(horizon, Real) and 0 < horizon < np.inf):
        raise core.InputError(f"horizon must be a finite number greater than 0, not {horizon!r}.")
    case = case_of(system)
    return ensemble(case, initial_state("", case.n) if x0 is None else x0, float(horizon), seed)
