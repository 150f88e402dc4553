"""The tab's plots alone, for notebooks."""

from holoviews import Overlay

from dashboard._kit.arrays import Equation, System
from dashboard._kit.style import MODE_COLOURS
from dashboard._tabs.shared.plotting import case_of, shown
from dashboard._tabs.theorem import charts, compute


def modes(problem: System | Equation) -> Overlay:
    """The eigenvalues of each mode A_i by itself.

    Parameters
    ----------
    problem : dense system or equation

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.modes(core.examples.stable_pair())
    """
    case = case_of(problem)
    return shown(charts.modes_chart(case.time, compute.mode_eigenvalues(case), case.labels))


def ellipses(problem: System | Equation) -> Overlay:
    """The level sets of the Lyapunov function in each mode, for a problem with two states.

    Parameters
    ----------
    problem : dense system or equation

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.ellipses(core.examples.unstable_pair(5))
    """
    case = case_of(problem)
    return shown(charts.ellipse_chart(compute.lyapunov_forms(case, len(MODE_COLOURS)), case.labels))
