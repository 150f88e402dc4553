"""The tab's plots alone, for notebooks."""

from holoviews import Overlay

import core
from dashboard._kit.arrays import KINDS, Equation, Kind, System
from dashboard._state.race import Lane
from dashboard._tabs.overview.charts import gramian_chart
from dashboard._tabs.overview.low_rank import diagonal_chart, shown_matrix
from dashboard._tabs.shared.histories import history_chart
from dashboard._tabs.shared.plotting import case_of, one_of, shown
from dashboard._tabs.shared.spectra import spectrum_chart
from dashboard._time import time_of


def history(
    *results: core.Result, measure: str = "residual", against: str = "iteration"
) -> Overlay:
    """The residuals or the errors of some solves, as they fall.

    Parameters
    ----------
    *results : Result
    measure : {"residual", "error"}
    against : {"iteration", "applications", "seconds"}

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.history(core.solve(core.examples.known_solution()))
    """
    one_of("measure", measure, ["residual", "error"])
    one_of("against", against, ["iteration", "applications", "seconds"])
    lanes = [Lane(result.method, result.history) for result in results if result.history]
    if not results or len(lanes) < len(results):
        raise core.InputError("history needs results that were solved with a history.")
    if any(getattr(lane.history, measure) is None for lane in lanes):
        raise core.InputError("The error is known only for an equation with a solution.")
    return shown(history_chart(lanes, measure=measure, against=against))


def spectrum(problem: System | Equation, *, uncoupled: bool = False) -> Overlay:
    """The eigenvalues of L+Π, or in discrete time of T.

    Parameters
    ----------
    problem : dense system or equation
    uncoupled : bool
        Whether to add the spectrum without Π, the operator's part that couples the modes.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.spectrum(core.examples.cycle(), uncoupled=True)
    """
    others = core.spectrum(problem, coupling=False) if uncoupled else None
    return shown(spectrum_chart(time_of(problem), core.spectrum(problem), others))


def gramian(
    problem: System | Equation, kind: Kind = "observability", mode: int | None = None
) -> Overlay:
    """A Gramian as a heatmap; for an equation, its solution.

    Parameters
    ----------
    problem : system or equation
        It must be stable. Of a sparse system, the diagonal is drawn.
    kind : {"observability", "controllability"}
    mode : int, optional
        Counted from 0. By default the weighted sum is drawn.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.gramian(core.examples.networked_carts())
    """
    one_of("kind", kind, KINDS)
    if mode is not None and mode not in range(problem.N):
        raise core.InputError(f"mode must be from 0 to {problem.N - 1}, not {mode!r}.")
    case, mode = case_of(problem), 0 if mode is None else mode + 1
    if case.source.is_sparse:
        return shown(diagonal_chart(case, *shown_matrix(case, kind, mode)))
    return shown(gramian_chart(case, kind, mode))
