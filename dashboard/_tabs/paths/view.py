"""What the tab shows, and what it follows."""

from typing import Any

import numpy as np
import panel as pn

import core
from dashboard._kit import widgets
from dashboard._kit.numbers import figure
from dashboard._kit.text import Text, note
from dashboard._state.session import Session
from dashboard._tabs.paths.charts import moment_chart, phase_chart, state_chart
from dashboard._tabs.paths.compute import Ensemble, ensemble
from dashboard._tabs.shared.sampling import dice, initial_state, start_field
from dashboard._tabs.shared.view import Question, View

_WHY = (
    "A rare path that lingers in a bad mode may gain more in size than it loses in probability. "
    "The exact curve counts it; a few hundred samples miss it, and their band then misleads."
)


class Paths(View):
    key, title, question = "paths", "Paths", Question.STABILITY
    needs_dense = "Paths are drawn for dense systems only."
    needs_system = "So it has no paths."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.states, self.phase, self.moments = self.plot(), self.plot(), self.plot()
        self.remark = Text()
        self._phase_place = pn.Column(self.phase, sizing_mode="stretch_both")
        self._task = self.task("the paths", self.states, self.phase, self.moments)
        self.displays[self.remark] = None  # for exports; a failure is said once, by the plots
        self._horizon = self.for_each_time(
            lambda time: widgets.slider(self.state, "horizon", time.horizon_label, time.horizons)
        )
        self.essentials = [self.moments]
        self.toolbar = [start_field(self.state), self._horizon, dice(self.state, "New paths")]
        self.follow(self._simulate, "case", "x0", "horizon", "draw")

    def __panel__(self) -> Any:
        plots = pn.Row(
            pn.Column(self.states, self._phase_place, sizing_mode="stretch_both"),
            pn.Column(self.moments, self.remark, sizing_mode="stretch_both"),
            sizing_mode="stretch_both",
        )
        return pn.Column(self.tools(), plots, sizing_mode="stretch_both")

    def _simulate(self) -> None:
        state = self.state
        case, x0, horizon, seed = state.case, state.x0, state.horizon, state.draw
        self._phase_place.visible = case.n == 2
        self.remark.dim()

        def show(found: Ensemble) -> None:
            self.states.show(state_chart(found, case.labels))
            self.moments.show(moment_chart(found))
            self.remark.put(note(_about(found.exponent)))
            if case.n == 2:
                self.phase.show(phase_chart(found, case.labels))
            else:
                self.phase.explain("A phase portrait needs two states.")

        self._task.start(lambda _: ensemble(case, initial_state(x0, case.n), horizon, seed), show)


def _about(exponent: core.Exponent) -> str:
    value, error = 2 * exponent.value, 2 * exponent.error
    if np.isnan(value):
        return _WHY
    if value == -np.inf:
        return f"Almost every path ends at zero. {_WHY}"
    how = f" ± {figure(error, 2)}, an estimate at 95%" if error else ", here by a formula"
    return f"Almost every path has the slope 2λ = {figure(value)}{how}. {_WHY}"
