"""What the tab shows, and what it follows."""

from functools import partial
from typing import Any

import panel as pn

import core
from dashboard._kit import widgets
from dashboard._kit.chart import Chart
from dashboard._kit.knob import Knob
from dashboard._kit.slider import Slider
from dashboard._kit.text import Text, note
from dashboard._state.case import Case
from dashboard._state.methods import LOOKS
from dashboard._state.race import MOST_DENSE_STATES, Lane, Race
from dashboard._state.session import Session
from dashboard._tabs.overview import low_rank
from dashboard._tabs.overview.charts import gramian_chart, growth_chart
from dashboard._tabs.shared.histories import history_chart, turn_note
from dashboard._tabs.shared.spectra import spectrum_chart
from dashboard._tabs.shared.view import Question, View

_TOO_FINE = f" The paper's methods join the race up to n = {MOST_DENSE_STATES}."
_WHAT_GROWS = (
    "No Gramian exists without stability. This is the eigenvector of the {} eigenvalue: the shape "
    "in which the second moments grow."
)


class Overview(View):
    key, title, question = "overview", "Overview", Question.STABILITY

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        state = self.state
        self.histories, self.spectrum, self.gramian = self.plot(), self.plot(), self.plot()
        self.endings, self.remark = Text(), Text()
        self._race = self.task("the methods", self.histories)
        self._eigenvalues = self.task("the spectrum", self.spectrum)
        self._solution = self.task("the Gramian", self.gramian)
        self._mode = Slider(_mode_knob(state.case.N), state.mode, partial(setattr, state, "mode"))
        self.essentials = [self.spectrum, self.gramian]
        self._uncoupled = widgets.switch(state, "show_uncoupled", "")
        self.follow(self._solve, *Race.SETTINGS)
        self.follow(self._find_spectrum, "case", "show_uncoupled")
        self.follow(self._find_gramian, "case", "gramian", "mode")

    def __panel__(self) -> Any:
        return pn.Row(
            pn.Column(self.histories, self.spectrum, sizing_mode="stretch_both"),
            pn.Column(
                self.gramian,
                self.remark,
                self._mode,
                self._uncoupled,
                self.endings,
                sizing_mode="stretch_both",
            ),
            sizing_mode="stretch_both",
        )

    def _solve(self) -> None:
        race = Race.of(self.state)
        is_alone = race.case.source.is_sparse and race.case.n > MOST_DENSE_STATES

        def show(lanes: list[Lane]) -> None:
            self.endings.put(note(turn_note(lanes) + _endings(lanes) + _TOO_FINE * is_alone))
            if lanes:
                self.histories.show(history_chart(lanes, race.tol))
            else:
                self.histories.explain("Choose a method to see its residual history.")

        self._race.start(race.run, show)

    def _find_spectrum(self) -> None:
        case, with_l = self.state.case, self.state.show_uncoupled
        self._uncoupled.label = f"show {case.time.uncoupled}, the spectrum without Π"
        self._uncoupled.visible = not case.source.is_sparse
        if case.source.is_sparse:
            return  # the Gramian's eigenvalues take this place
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
        names = dict(enumerate(["all", *case.labels.modes]))
        self._mode.restop(_mode_knob(case.N), names, mode)
        self._mode.follow(mode)

        def work(_: Any) -> tuple[Chart, str]:
            grows = case.report.verdict is core.Verdict.UNSTABLE
            remark = _WHAT_GROWS.format(case.time.outermost) * grows
            if case.source.is_sparse:
                return low_rank.diagonal_chart(
                    case, *low_rank.shown_matrix(case, kind, mode)
                ), remark
            return growth_chart(case, mode) if grows else gramian_chart(case, kind, mode), remark

        def show(found: tuple[Chart, str]) -> None:
            self.gramian.show(found[0])
            self.remark.put(note(found[1]))

        self.remark.put("")
        self._solution.start(work, show)
        if case.source.is_sparse:
            self._eigenvalues.start(
                lambda _: low_rank.decay_chart(low_rank.shown_matrix(case, kind, mode)[0]),
                self.spectrum.show,
            )


def _mode_knob(N: int) -> Knob:
    return Knob("mode", "", "mode", 0, tuple(range(N + 1)))


def _error(case: Case) -> float:
    """A spectrum is worth showing even where no bound is found."""
    try:
        return case.error
    except core.ConvergenceError:
        return 0.0


def _endings(lanes: list[Lane]) -> str:
    """Why a curve stops short of the tolerance."""
    return " ".join(
        lane.message if lane.status == "refused" else f"{LOOKS[lane.method].title}: {lane.status}."
        for lane in lanes
        if lane.status not in ("converged", "running", "waiting")
    )
