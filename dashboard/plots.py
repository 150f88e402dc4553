"""Each of the dashboard's plots alone, as a HoloViews object that a notebook displays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import core
from core._analysis.gramians import KINDS, Kind
from core._analysis.sweeps import margin_of
from core._problems import Problem, System
from core._problems.numbers import number, one_of
from dashboard._charts import boundary as boundary_charts
from dashboard._charts import convergence as convergence_charts
from dashboard._charts import modes as mode_charts
from dashboard._charts import paths as path_charts
from dashboard._charts.chart import Chart
from dashboard._charts.gramians import gramian_chart
from dashboard._charts.histories import history_chart
from dashboard._charts.spectra import spectrum_chart
from dashboard._charts.style import MODE_COLOURS
from dashboard._extension import prepare_notebook
from dashboard._state.case import Case
from dashboard._state.own import given_source
from dashboard._state.source import Knob
from dashboard._time import time_of
from dashboard._work import chain as chain_work
from dashboard._work import convergence, theorem
from dashboard._work.boundary import Curve, Map
from dashboard._work.paths import Ensemble, ensemble, initial_state
from dashboard._work.race import Lane

__all__ = [
    "boundary",
    "chain",
    "conditioning",
    "ellipses",
    "gramian",
    "history",
    "iteration_spectra",
    "modes",
    "paths",
    "phase_portrait",
    "second_moment",
    "spectrum",
    "stability_map",
]


def history(*results: core.Result, measure: str = "residual", against: str = "iteration") -> Any:
    """The "residual" or the "error", against "iteration", "applications" or "seconds"."""
    one_of("measure", measure, ["residual", "error"])
    one_of("against", against, ["iteration", "applications", "seconds"])
    lanes = [Lane(result.method, result.history) for result in results if result.history]
    if not results or len(lanes) < len(results):
        raise core.InputError("history needs results that were solved with a history.")
    if any(getattr(lane.history, measure) is None for lane in lanes):
        raise core.InputError("The error is known only for an equation with a solution.")
    return _shown(history_chart(lanes, measure=measure, against=against))


def spectrum(problem: Problem, *, uncoupled: bool = False) -> Any:
    """σ(L+Π), or in discrete time σ(T); with `uncoupled`, the spectrum without jumps too."""
    others = core.spectrum(problem, coupling=False) if uncoupled else None
    return _shown(spectrum_chart(time_of(problem), core.spectrum(problem), others))


def gramian(problem: Problem, kind: Kind = "observability", mode: int | None = None) -> Any:
    """One mode's matrix, counted from 0, or the weighted sum. For an equation, its solution."""
    one_of("kind", kind, KINDS)
    if mode is not None and mode not in range(problem.N):
        raise core.InputError(f"mode must be from 0 to {problem.N - 1}, not {mode!r}.")
    return _shown(gramian_chart(_case(problem), kind, 0 if mode is None else mode + 1))


def paths(system: System, x0: Any = None, horizon: float = 10, seed: int = 0) -> Any:
    """One sample path, with its modes as bands."""
    return _shown(
        path_charts.state_chart(_ensemble(system, x0, horizon, seed), _case(system).labels)
    )


def phase_portrait(system: System, x0: Any = None, horizon: float = 10, seed: int = 0) -> Any:
    """The same path in the plane, for n = 2."""
    if system.n != 2:
        raise core.InputError(f"A phase portrait needs n = 2, not {system.n}.")
    return _shown(
        path_charts.phase_chart(_ensemble(system, x0, horizon, seed), _case(system).labels)
    )


def second_moment(system: System, x0: Any = None, horizon: float = 10, seed: int = 0) -> Any:
    """E‖x‖², exact and simulated."""
    return _shown(path_charts.moment_chart(_ensemble(system, x0, horizon, seed)))


def modes(problem: Problem) -> Any:
    """The eigenvalues of each A_i."""
    case = _case(problem)
    return _shown(mode_charts.modes_chart(case.time, theorem.mode_eigenvalues(case), case.labels))


def ellipses(problem: Problem) -> Any:
    """The Lyapunov ellipses, for n = 2."""
    case = _case(problem)
    return _shown(
        mode_charts.ellipse_chart(theorem.lyapunov_forms(case, len(MODE_COLOURS)), case.labels)
    )


def chain(problem: Problem) -> Any:
    """The graph of the modes, or for many modes the pattern of the jumps."""
    return _shown(chain_work.structure(_case(problem)))


def boundary(family: Callable[[float], Problem], low: float, high: float, label: str = "p") -> Any:
    """The abscissa or ρ(T) of `family(p)`, with every crossing marked."""
    flips = core.critical_values(family, low, high)
    logarithmic = 0 < 50 * low <= high
    grid = (np.geomspace if logarithmic else np.linspace)(low, high, 101)
    found = Curve(
        time_of(family(low)),
        Knob("", "", label, 0.0, logarithmic=logarithmic),
        grid,
        core.sweep(family, grid, quantity=margin_of),
        flips,
    )
    return _shown(boundary_charts.curve_chart(found))


def stability_map(
    family: Callable[..., Problem],
    xs: Sequence[float],
    ys: Sequence[float],
    labels: tuple[str, str] = ("p", "q"),
) -> Any:
    """The abscissa or ρ(T) of `family(x, y)`, with the boundary drawn."""
    if min(len(xs), len(ys)) < 2:
        raise core.InputError("A map needs at least two values on each axis.")
    across, up = (Knob("", "", label, 0.0) for label in labels)
    abscissas = core.sweep(family, xs, ys)
    found = Map(time_of(family(xs[0], ys[0])), (across, up), (tuple(xs), tuple(ys)), abscissas)
    return _shown(boundary_charts.map_chart(found))


def iteration_spectra(problem: Problem) -> Any:
    """The spectra of the Jacobi, Gauss-Seidel and averaged iteration operators."""
    spectra = convergence.iteration_spectra(_case(problem).equation("observability"))
    return _shown(convergence_charts.iteration_chart(spectra))


def conditioning(problem: Problem) -> Any:
    """The singular values that the Krylov method and the optimisation methods face."""
    found = convergence.conditioning(_case(problem).equation("observability"))
    return _shown(convergence_charts.conditioning_chart(time_of(problem), found))


def _case(problem: Problem) -> Case:
    source = given_source(problem)
    return Case(source, source.defaults, limited=False)


def _ensemble(system: System, x0: Any, horizon: float, seed: int) -> Ensemble:
    case = _case(system)
    return ensemble(
        case, initial_state("", case.n) if x0 is None else x0, number("horizon", horizon, 0), seed
    )


def _shown(chart: Chart) -> Any:
    prepare_notebook()
    return chart.element(responsive=False, width=560, height=400)
