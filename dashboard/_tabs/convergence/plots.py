"""The tab's plots alone, for notebooks."""

from typing import Any

from dashboard._kit.arrays import Problem
from dashboard._tabs.convergence import charts, compute
from dashboard._tabs.shared.plotting import case_of, shown
from dashboard._time import time_of


def iteration_spectra(problem: Problem) -> Any:
    """The spectra of the Jacobi, Gauss-Seidel and averaged iteration operators."""
    spectra = compute.iteration_spectra(case_of(problem).equation("observability"))
    return shown(charts.iteration_chart(spectra))


def conditioning(problem: Problem) -> Any:
    """The singular values that the Krylov method and the optimisation methods face."""
    found = compute.conditioning(case_of(problem).equation("observability"))
    return shown(charts.conditioning_chart(time_of(problem), found))
