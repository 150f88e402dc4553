"""The tab's plots alone, for notebooks."""

from typing import Any

from dashboard._kit.arrays import Problem
from dashboard._kit.style import MODE_COLOURS
from dashboard._tabs.shared.plotting import case_of, shown
from dashboard._tabs.theorem import charts, compute


def modes(problem: Problem) -> Any:
    """The eigenvalues of each A_i."""
    case = case_of(problem)
    return shown(charts.modes_chart(case.time, compute.mode_eigenvalues(case), case.labels))


def ellipses(problem: Problem) -> Any:
    """The Lyapunov ellipses, for n = 2."""
    case = case_of(problem)
    return shown(charts.ellipse_chart(compute.lyapunov_forms(case, len(MODE_COLOURS)), case.labels))
