"""What the tab shows, and what it follows."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.knob import Knob
from dashboard._kit.slider import Slider
from dashboard._kit.text import Text, note
from dashboard._state.methods import LOOKS
from dashboard._state.race import Entrant
from dashboard._state.session import Session
from dashboard._tabs.scaling.charts import scaling_chart
from dashboard._tabs.scaling.compute import FAMILIES, Timings, overtaking, study
from dashboard._tabs.shared.view import Question, View

_BUDGET = Knob("budget", "", "seconds in all", 20, (2, 5, 10, 20, 40, 60, 120))
_FIRST_BUDGET = 3  # seconds, for the study that the tab opens with
_INVITATION = "Choose methods in the sidebar, and run the study."


class Scaling(View):
    key, title, question = "scaling", "Scaling", Question.SOLVING
    exportable = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.times, self.status = self.plot(), Text()
        self._task = self.task("the study", self.times)
        families = {family.title: name for name, family in FAMILIES.items()}
        self._family = pmui.Select(label="Time against", options=families, **widgets.COMPACT)
        self._budget = Slider(_BUDGET, _BUDGET.default, lambda _: None)
        self._found: Timings | None = None
        self.essentials = [self.status, self.times]
        self.toolbar = [
            self._family,
            self._budget,
            widgets.button("Run", self.run, icon="play_arrow", variant="contained", align="center"),
            widgets.button("Stop", self.stop, icon="stop", align="center"),
        ]
        self.follow(self._suggest_family, "source")

    def __panel__(self) -> Any:
        return pn.Column(self.tools(), self.presented(), sizing_mode="stretch_both")

    def presented(self) -> Any:
        return pn.Column(*self.essentials, sizing_mode="stretch_both")

    def enter(self) -> None:
        super().enter()
        if not self._found:
            self.run(_FIRST_BUDGET * (5 if self.state.source.is_sparse else 1))

    def leave(self) -> None:
        self.stop()
        super().leave()

    def run(self, budget: float | None = None) -> None:
        state = self.state
        if entrants := tuple(Entrant.of(state, name) for name in LOOKS if name in state.methods):
            family, budget = FAMILIES[self._family.value], budget or self._budget.value
            self._task.start(partial(study, family, entrants, state.tol, budget), self._show)
        else:
            self.times.explain(_INVITATION)

    def stop(self) -> None:
        """Keep what has been measured."""
        if self._task.running:
            self._task.drop()
            if self._found:
                self.later(partial(self._show, self._found._replace(progress="Stopped.")))

    def _suggest_family(self) -> None:
        """One of the current problem's kind."""
        kind = self.state.source.discrete, self.state.source.is_sparse
        alike = [name for name, x in FAMILIES.items() if (x.discrete, x.is_sparse) == kind]
        if self._family.value not in alike:
            self._family.value, self._found = alike[0], None

    def _show(self, found: Timings) -> None:
        self._found = found
        dropped = [f"{LOOKS[name].title}: {why}." for name, why in found.dropped.items()]
        self.status.put(note(" ".join([found.progress, overtaking(found), *dropped])))
        self.times.show(scaling_chart(found))
