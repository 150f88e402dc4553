"""The tab's plots alone, for notebooks."""

from typing import Any

import core
from dashboard._kit.arrays import KINDS, Kind, Problem
from dashboard._state.race import Lane
from dashboard._tabs.overview.charts import gramian_chart
from dashboard._tabs.overview.low_rank import diagonal_chart, shown_matrix
from dashboard._tabs.shared.histories import history_chart
from dashboard._tabs.shared.plotting import case_of, one_of, shown
from dashboard._tabs.shared.spectra import spectrum_chart
from dashboard._time import time_of


def history(*results: core.Result, measure: str = "residual", against: str = "iteration") -> Any:
    """The "residual" or the "error", against "iteration", "applications" or "seconds"."""
    one_of("measure", measure, ["residual", "error"])
    one_of("against", against, ["iteration", "applications", "seconds"])
    lanes = [Lane(result.method, result.history) for result in results if result.history]
    if not results or len(lanes) < len(results):
        raise core.InputError("history needs results that were solved with a history.")
    if any(getattr(lane.history, measure) is None for lane in lanes):
        raise core.InputError("The error is known only for an equation with a solution.")
    return shown(history_chart(lanes, measure=measure, against=against))


def spectrum(problem: Problem, *, uncoupled: bool = False) -> Any:
    """σ(L+Π), or in discrete time σ(T); with `uncoupled`, the spectrum without jumps too."""
    others = core.spectrum(problem, coupling=False) if uncoupled else None
    return shown(spectrum_chart(time_of(problem), core.spectrum(problem), others))


def gramian(problem: Problem, kind: Kind = "observability", mode: int | None = None) -> Any:
    """One mode's matrix, counted from 0, or the weighted sum. For an equation, its solution."""
    one_of("kind", kind, KINDS)
    if mode is not None and mode not in range(problem.N):
        raise core.InputError(f"mode must be from 0 to {problem.N - 1}, not {mode!r}.")
    case, mode = case_of(problem), 0 if mode is None else mode + 1
    if case.source.is_sparse:
        return shown(diagonal_chart(case, *shown_matrix(case, kind, mode)))
    return shown(gramian_chart(case, kind, mode))
