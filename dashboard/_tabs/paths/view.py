"""What the tab shows, and what it follows."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.text import Text, note
from dashboard._state.session import Session
from dashboard._tabs.paths.charts import moment_chart, phase_chart, state_chart
from dashboard._tabs.paths.compute import Ensemble, ensemble, initial_state
from dashboard._tabs.shared.view import View

_WHY = (
    "Typical paths can decay while the mean square grows. A rare path that lingers in a bad mode "
    "may gain more in size than it loses in probability. The exact curve counts it; a few hundred "
    "samples miss it, and their band then misleads."
)


class Paths(View):
    key, title = "paths", "Paths"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.states, self.phase, self.moments = self.plot(), self.plot(), self.plot()
        self._phase_place = pn.Column(self.phase, sizing_mode="stretch_both")
        self._task = self.task("the paths", self.states, self.phase, self.moments)
        self._horizon = self.for_each_time(
            lambda time: widgets.slider(self.state, "horizon", time.horizon_label, time.horizons)
        )
        self.follow(self._simulate, "case", "x0", "horizon", "draw")

    def __panel__(self) -> Any:
        state = self.state
        x0 = pmui.TextInput(
            label="Initial state (default 1, 1/2, …)", value=state.x0, **widgets.COMPACT
        )
        controls = pn.Row(
            widgets.tied(x0, state, "x0"),
            self._horizon,
            widgets.button("New paths", self._draw_again, icon="casino", align="center"),
            sizing_mode="stretch_width",
        )
        plots = pn.Row(
            pn.Column(self.states, self._phase_place, sizing_mode="stretch_both"),
            pn.Column(self.moments, self.for_experts(Text(note(_WHY))), sizing_mode="stretch_both"),
            sizing_mode="stretch_both",
        )
        return pn.Column(controls, plots, sizing_mode="stretch_both")

    def _draw_again(self) -> None:
        self.state.draw = (self.state.draw + 1) % 10**9

    def _simulate(self) -> None:
        state = self.state
        case, x0, horizon, seed = state.case, state.x0, state.horizon, state.draw
        self._phase_place.visible = case.n == 2

        def show(found: Ensemble) -> None:
            self.states.show(state_chart(found, case.labels))
            self.moments.show(moment_chart(found))
            if case.n == 2:
                self.phase.show(phase_chart(found, case.labels))

        self._task.start(lambda _: ensemble(case, initial_state(x0, case.n), horizon, seed), show)
