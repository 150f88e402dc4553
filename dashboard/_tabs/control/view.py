"""What the tab shows, and what it follows."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

import core
from dashboard._kit import widgets
from dashboard._kit.knob import decades
from dashboard._kit.text import Text
from dashboard._state.case import Case
from dashboard._state.feedback import DESIGNS, FEEDBACK, Feedback
from dashboard._state.session import Session
from dashboard._tabs.control import charts, compute, exports
from dashboard._tabs.shared.scripts import ScriptDialog
from dashboard._tabs.shared.view import Question, View

_WEIGHTS = decades(-3, 3)
_NO_GAIN = "There is no stabilising gain."


class Control(View):
    key, title, question = "control", "Control", Question.CONTROL
    needs_dense = (
        "This tab designs for dense systems only. In Python, core.lqr takes sparse ones too."
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.opened, self.closed, self.decay = self.plot(), self.plot(), self.plot()
        self.gains, self.steps = self.plot(), self.plot()
        self.summary, self.requested = Text(), Text()
        self._tasks_of = {
            display: self.task(label, display)
            for label, display in (
                ("the controller", self.summary),
                ("the open loop", self.opened),
                ("the closed loop", self.closed),
                ("the mean squares", self.decay),
                ("the gains", self.gains),
                ("the Newton steps", self.steps),
            )
        }
        self._request = self.task("the H∞ norm", self.requested)
        self.dialog = ScriptDialog(self, "This design")
        self._from_file = widgets.switch(state := self.state, "file_weights", "", align="center")
        self.essentials = [self.decay, self.summary]
        self.toolbar = [
            widgets.slider(state, "state_weight", "weight Q on the state", _WEIGHTS),
            widgets.slider(state, "input_weight", "weight R on the input", _WEIGHTS),
            widgets.select(state, "design", "Design", DESIGNS, align="center"),
            self._from_file,
        ]
        self.follow(self._design, "case", *FEEDBACK)

    def __panel__(self) -> Any:
        button = partial(widgets.button, margin=(3, 3), sx={"px": 0.8, "minWidth": 0})
        actions = pn.FlexBox(
            button("H∞ norm", self.show_hinf_norms),
            button("Copy as Python", lambda: self.dialog.show(partial(exports.script, self._loop))),
            *(button(f"K{suffix}", partial(self.download, suffix)) for suffix in (".mat", ".csv")),
            self.dialog,
            sizing_mode="stretch_width",
            margin=(0, 6),
        )
        words = pn.Column(self.summary, self.requested, actions, sizing_mode="stretch_both")
        return pn.Column(
            self.tools(),
            pn.Row(self.opened, self.closed, self.decay, sizing_mode="stretch_both"),
            pn.Row(self.gains, self.steps, words, sizing_mode="stretch_both"),
            sizing_mode="stretch_both",
        )

    def show_hinf_norms(self) -> None:
        loop = self._loop
        self._request.start(lambda _: compute.hinf_norms(loop.plant, loop), self.requested.put)

    def download(self, suffix: str) -> None:
        loop = self._loop
        name = f"{loop.source.name}_gains{suffix}"
        self._session.downloads.offer(name, partial(exports.gains_file, loop, suffix))

    @property
    def _loop(self) -> Case:
        return self.state.case.plant.under(Feedback.of(self.state))

    def _design(self) -> None:
        loop, feedback = self._loop, Feedback.of(self.state)
        plant, offered = loop.plant, " and ".join(loop.source.weights)
        self._from_file.param.update(visible=bool(offered), label=f"times the file's {offered}")
        self._request.drop()
        self.requested.put("")
        self._tasks_of[self.summary].start(
            partial(compute.summary, plant, feedback), self.summary.put
        )
        for plot, draw in (
            (self.opened, lambda: charts.loop_chart(plant, "Open loop")),
            (self.closed, lambda: charts.loop_chart(loop, "Closed loop")),
            (self.gains, lambda: charts.gain_chart(loop.controller.K, plant.labels)),
            (self.steps, lambda: _newton_chart(loop)),
            (
                self.decay,
                lambda: charts.decay_chart(plant.time, *compute.mean_squares(plant, loop)),
            ),
        ):
            self._tasks_of[plot].start(partial(_briefly, draw), plot.show)


def _newton_chart(loop: Case) -> Any:
    if not (regulator := loop.controller.regulator):
        raise core.InputError("Each mode has solved a Riccati equation of its own.")
    return charts.newton_chart(regulator.history)


def _briefly(draw: Callable[[], Any], _: Any) -> Any:
    """The summary has the reason."""
    try:
        return draw()
    except core.NotStabilisableError:
        raise core.NotStabilisableError(_NO_GAIN) from None
