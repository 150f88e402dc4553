"""The tab's plots alone, for notebooks."""

from holoviews import Overlay

from dashboard._kit.arrays import Equation, System
from dashboard._tabs.convergence import charts, compute
from dashboard._tabs.shared.plotting import case_of, shown
from dashboard._time import time_of


def iteration_spectra(problem: System | Equation) -> Overlay:
    """The eigenvalues of one sweep of the Jacobi, Gauss-Seidel and averaged schemes.

    Parameters
    ----------
    problem : dense system or equation

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.iteration_spectra(core.examples.known_solution())
    """
    spectra = compute.iteration_spectra(case_of(problem).equation("observability"))
    return shown(charts.iteration_chart(spectra))


def conditioning(problem: System | Equation) -> Overlay:
    """The singular values that the Krylov method and the optimisation methods face.

    Parameters
    ----------
    problem : dense system or equation
        With up to about 1200 unknowns.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.conditioning(core.examples.known_solution())
    """
    found = compute.conditioning(case_of(problem).equation("observability"))
    return shown(charts.conditioning_chart(time_of(problem), found))
