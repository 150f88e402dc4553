"""What the tab shows, and what it follows."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

import core
from dashboard._kit import widgets
from dashboard._kit.chart import Chart
from dashboard._kit.text import Text
from dashboard._state.case import Case
from dashboard._state.feedback import DESIGNS, FEEDBACK, KNOBS, SIGHTS, Feedback
from dashboard._state.session import Session
from dashboard._tabs.control import charts, compute, exports
from dashboard._tabs.shared.scripts import ScriptDialog
from dashboard._tabs.shared.view import Question, View

DETAILS = {
    "gains": "the gains",
    "closed": "the closed loop's spectrum",
    "open": "the open loop's spectrum",
    "steps": "the steps of the design",
}


class Control(View):
    key, title, question = "control", "Control", Question.CONTROL
    needs_dense = (
        "This tab designs for dense systems only. In Python, core.lqr takes sparse ones too."
    )
    needs_system = "So it has no input for a controller."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        state, self.decay, self.detail = self.state, self.plot(), self.plot()
        self.summary, self.requested = Text(), Text()
        self._summary = self.task("the controller", self.summary)
        self._decay = self.task("the mean squares", self.decay)
        self._detail = self.task("the design", self.detail)
        self._request = self.task("the H∞ norm", self.requested)
        self.dialog = ScriptDialog(self, "This design")
        groups = pmui.TextInput(
            label="Each mode's group", placeholder="1, 1, 2", value=state.groups, **widgets.COMPACT
        )
        self._optional = {
            "sees": widgets.select(state, "sees", "It sees", SIGHTS),
            "groups": widgets.tied(groups, state, "groups"),
            **{name: widgets.slider_for(state, knob) for name, knob in KNOBS.items()},
        }
        self.essentials = [self.decay, self.summary]
        self.toolbar = [
            widgets.select(state, "design", "It minimises", DESIGNS),
            *self._optional.values(),
        ]
        self.follow(self._design, "case", *FEEDBACK)
        self.follow(self._show_detail, "case", "detail", *FEEDBACK)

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
        chooser = widgets.select(self.state, "detail", "Show", DETAILS)
        return pn.Column(
            self.tools(),
            pn.Row(
                pn.Column(self.decay, actions, self.requested, sizing_mode="stretch_both"),
                pn.Column(self.summary, chooser, self.detail, sizing_mode="stretch_both"),
                sizing_mode="stretch_both",
            ),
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
        plant = loop.plant
        counts = {
            "sees": feedback.design == "coupled",
            "groups": feedback.sees == "groups",
            "detector_error": feedback.sees == "detector",
            "level_margin": feedback.design == "worst",
        }
        for name, control in self._optional.items():
            control.visible = counts[name]
        self._request.drop()
        self.requested.put("")
        self._summary.start(partial(compute.summary, plant, feedback), self.summary.put)
        self._decay.start(
            lambda _: charts.decay_chart(plant.time, *compute.mean_squares(plant, loop)),
            self.decay.show,
        )

    def _show_detail(self) -> None:
        loop = self._loop
        draw: Callable[[], Chart] = {
            "gains": lambda: charts.gain_chart(loop.controller.K, loop.labels_of_gains),
            "closed": lambda: charts.loop_chart(loop, "Closed loop"),
            "open": lambda: charts.loop_chart(loop.plant, "Open loop"),
            "steps": lambda: _steps_chart(loop),
        }[self.state.detail]
        self._detail.start(partial(_briefly, draw), self.detail.show)


def _steps_chart(loop: Case) -> Chart:
    if not (design := loop.controller.design):
        raise core.InputError("Each mode has solved a Riccati equation of its own.")
    assert loop.feedback
    if loop.feedback.design == "worst":
        return charts.newton_chart(
            design.history, "Steps to the least level", "part of the way left"
        )
    if loop.feedback.sees != "mode":
        return charts.newton_chart(design.history, "Steps of the descent", "size of the gradient")
    return charts.newton_chart(design.history)


def _briefly(draw: Callable[[], Chart], _: Any) -> Chart:
    """The summary has the reason."""
    try:
        return draw()
    except core.NotStabilisableError:
        raise core.NotStabilisableError("There is no stabilising gain.") from None
