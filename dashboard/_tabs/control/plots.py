"""The tab's plots alone, for notebooks."""

from typing import Any

from holoviews import Overlay

import core
from dashboard._state.source import Labels
from dashboard._tabs.control import charts
from dashboard._tabs.shared.plotting import shown


def gains(regulator: core.Regulator | core.HinfDesign) -> Overlay:
    """The gains of a design, with a row for each mode or label.

    Parameters
    ----------
    regulator : Regulator or HinfDesign

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.gains(core.lqr(core.examples.samuelson()))
    """
    N, _, n = _checked(regulator).K.shape
    return shown(charts.gain_chart(regulator.K, Labels.numbered(n, N)))


def newton_steps(regulator: core.Regulator) -> Overlay:
    """The residual of the Riccati equations after each step of a design.

    Parameters
    ----------
    regulator : Regulator

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.newton_steps(core.lqr(core.examples.samuelson()))
    """
    return shown(charts.newton_chart(_checked(regulator).history))


def _checked(regulator: Any) -> Any:
    if not isinstance(regulator, core.Regulator | core.HinfDesign):
        raise core.InputError(f"This plot needs what lqr returns, not {type(regulator).__name__}.")
    return regulator
