"""The sliders of the current problem."""

from functools import partial
from typing import Any

import panel as pn

from dashboard._kit import widgets
from dashboard._kit.knob import Knob
from dashboard._kit.slider import Slider
from dashboard._state.feedback import KNOBS
from dashboard._state.state import State

_BESIDE_A_PHONES_PLOT = 2


class Knobs(pn.viewable.Viewer):
    """With `only_main`, just the lesson's own, or else the first few."""

    def __init__(self, state: State, only_main: bool = False) -> None:
        super().__init__()
        self._state, self._only_main = state, only_main
        self._column = pn.Column(sizing_mode="stretch_width")
        self._build()
        state.param.watch(self._follow, ["source", "values", "lesson", "presenting", *KNOBS])
        state.param.watch(self._complain, "message")

    def __panel__(self) -> Any:
        return self._column

    def _build(self) -> None:
        self._source = source = self._state.source
        self._controls: dict[str, Any] = {}
        first = [knob.name for knob in source.knobs if not knob.more]
        more = [knob.name for knob in source.knobs if knob.more]
        lesson = self._state.taught
        if self._only_main:
            first, more = [lesson.knob] if lesson else first[:_BESIDE_A_PHONES_PLOT], []
        elif lesson and lesson.knob in KNOBS and self._state.presenting:  # with no toolbar
            first.append(lesson.knob)
        shown = list(map(self._control, first))
        if more:
            shown.append(widgets.folded("More", lambda: list(map(self._control, more))))
        self._column.objects = shown

    def _control(self, name: str) -> Any:
        knob: Knob = self._state.knobs[name]
        value, adjust = self._state.value_of(name), partial(self._adjust, name)
        if knob.is_switch:
            self._controls[name] = widgets.KnobSwitch(knob, value, adjust)
        else:
            set_range = partial(self._set_range, name) if knob.has_free_ends else None
            self._controls[name] = Slider(knob, value, adjust, set_range)
        return self._controls[name]

    def _adjust(self, name: str, value: Any) -> None:
        if name in self._state.knobs:  # or else it was moved as the example changed
            self._state.adjust(**{name: value})

    def _set_range(self, name: str, low: float, high: float) -> None:
        if name in self._state.values:
            self._state.set_range(name, low, high)

    def _follow(self, *events: Any) -> None:
        state, changed = self._state, {event.name for event in events}
        has_other_knobs = "lesson" in changed or ("presenting" in changed and state.taught)
        if has_other_knobs or not state.source.is_model_of(self._source):
            self._build()
        for name, control in self._controls.items():
            if isinstance(control, Slider):
                control.restop(state.knobs[name], {}, state.value_of(name))
            control.follow(state.value_of(name))

    def _complain(self, _: Any) -> None:
        for name, control in self._controls.items():
            if isinstance(control, Slider):
                control.refusal = self._state.complaints.get(name, "")
