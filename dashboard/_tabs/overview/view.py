"""What the tab shows, and what it follows."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

import core
from dashboard._kit import widgets
from dashboard._kit.text import Text, note
from dashboard._state.case import Case
from dashboard._state.methods import METHODS
from dashboard._state.race import Lane, Race
from dashboard._state.session import Session
from dashboard._tabs.overview.charts import gramian_chart
from dashboard._tabs.shared.histories import history_chart, turn_note
from dashboard._tabs.shared.spectra import spectrum_chart
from dashboard._tabs.shared.view import View


class Overview(View):
    key, title = "overview", "Overview"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        state = self.state
        self.histories, self.spectrum, self.gramian = self.plot(), self.plot(), self.plot()
        self.endings = Text()
        self._race = self.task("the methods", self.histories)
        self._eigenvalues = self.task("the spectrum", self.spectrum)
        self._solution = self.task("the Gramian", self.gramian)
        self._mode = pmui.IntSlider(
            label="mode",
            show_value=False,
            tooltips=False,
            start=0,
            end=state.case.N,
            value=state.mode,
            **widgets.COMPACT,
        )
        widgets.tied(self._mode, state, "mode")
        self._uncoupled = widgets.switch(state, "show_uncoupled", "")
        self.follow(self._solve, *Race.SETTINGS)
        self.follow(self._find_spectrum, "case", "show_uncoupled")
        self.follow(self._find_gramian, "case", "gramian", "mode")

    def __panel__(self) -> Any:
        return pn.Row(
            pn.Column(self.histories, self.spectrum, sizing_mode="stretch_both"),
            pn.Column(
                self.gramian,
                self._mode,
                self.for_experts(self._uncoupled),
                self.endings,
                sizing_mode="stretch_both",
            ),
            sizing_mode="stretch_both",
        )

    def _solve(self) -> None:
        race = Race.of(self.state)

        def show(lanes: list[Lane]) -> None:
            self.endings.put(note(turn_note(lanes) + _endings(lanes)))
            if lanes:
                self.histories.show(history_chart(lanes, race.tol))
            else:
                self.histories.explain("Choose a method to see its residual history.")

        self._race.start(race.run, show)

    def _find_spectrum(self) -> None:
        case, with_l = self.state.case, self.state.show_uncoupled
        self._uncoupled.label = f"show {case.time.uncoupled}, the spectrum without jumps"
        self._eigenvalues.start(
            lambda _: (
                case.spectrum,
                core.spectrum(case.problem, coupling=False) if with_l else None,
                _error(case),
            ),
            lambda spectra: self.spectrum.show(spectrum_chart(case.time, *spectra)),
        )

    def _find_gramian(self) -> None:
        case, kind = self.state.case, self.state.gramian
        mode = min(self.state.mode, case.N)
        label = case.labels.modes[mode - 1] if mode else "all, weighted"
        self._mode.param.update(end=case.N, label=f"mode: {label}")
        self._solution.start(lambda _: gramian_chart(case, kind, mode), self.gramian.show)


def _error(case: Case) -> float:
    """A spectrum is worth showing even where no bound is found."""
    try:
        return case.error
    except core.ConvergenceError:
        return 0.0


def _endings(lanes: list[Lane]) -> str:
    """Why a curve stops short of the tolerance."""
    return " ".join(
        lane.message
        if lane.status == "refused"
        else f"{METHODS[lane.method].title}: {lane.status}."
        for lane in lanes
        if lane.status not in ("converged", "running", "waiting")
    )
