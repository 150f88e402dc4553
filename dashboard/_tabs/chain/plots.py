"""The tab's plots alone, for notebooks."""

from holoviews import Overlay

from dashboard._kit.arrays import Equation, System
from dashboard._tabs.shared.chains import structure
from dashboard._tabs.shared.plotting import case_of, shown


def chain(problem: System | Equation) -> Overlay:
    """The graph of the modes, or for many modes the pattern of the jumps.

    Parameters
    ----------
    problem : system or equation

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.chain(core.examples.cycle())
    """
    return shown(structure(case_of(problem)))
