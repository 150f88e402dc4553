"""The tab's plots alone, for notebooks."""

from typing import Any

import core
from dashboard._state.source import Labels
from dashboard._tabs.control import charts
from dashboard._tabs.shared.plotting import shown


def gains(regulator: core.Regulator | core.HinfDesign) -> Any:
    """A row for each mode."""
    N, _, n = _checked(regulator).K.shape
    return shown(charts.gain_chart(regulator.K, Labels.numbered(n, N)))


def newton_steps(regulator: core.Regulator) -> Any:
    """The residual of the Riccati equations."""
    return shown(charts.newton_chart(_checked(regulator).history))


def _checked(regulator: Any) -> Any:
    if not isinstance(regulator, core.Regulator | core.HinfDesign):
        raise core.InputError(f"This plot needs what lqr returns, not {type(regulator).__name__}.")
    return regulator
