"""The sidebar: the example, its parameters, and how to solve it."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._parts import widgets
from dashboard._parts.menu_keys import MenuKeys
from dashboard._parts.text import Text, note
from dashboard._session import Session
from dashboard._state.methods import METHODS
from dashboard._state.source import Knob
from dashboard._views.lesson import lesson_menu
from dashboard._views.reading import drop_zone

_TOLERANCES = tuple(float(f"1e{power}") for power in range(-16, -1))
_TIME_LIMITS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 60.0, 120.0)


class Controls(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._state = state = session.state
        self._intake = session.intake
        self._sliders: dict[str, widgets.KnobControl] = {}
        self.example = pmui.Select(label="Example", **widgets.COMPACT)
        self._story = Text()
        self._knobs = pn.Column(sizing_mode="stretch_width")
        self._show_source()
        self.example.param.watch(self._pick, "value")
        state.param.watch(self._follow, ["source", "values"])

    def __panel__(self) -> Any:
        state = self._state
        methods = pmui.MultiChoice(
            label="Methods",
            options={look.title: name for name, look in METHODS.items()},
            value=list(state.methods),
            sizing_mode="stretch_width",
            margin=(6, 10),
            sx={"& .MuiSelect-select": {"py": 1}, "& .MuiChip-root": {"height": 22}},
        )
        expert = pn.Column(
            widgets.tied(methods, state, "methods"),
            widgets.select(state, "gramian", "Gramian"),
            widgets.folded(
                "Tolerance and time",
                lambda: [
                    widgets.slider(state, "tol", "tolerance", _TOLERANCES),
                    widgets.slider(state, "time_limit", "seconds for each method", _TIME_LIMITS),
                ],
            ),
            drop_zone(self._intake, "Drop your own matrices here", height=40, margin=(4, 10)),
            sizing_mode="stretch_width",
        )
        return pn.Column(
            lesson_menu(state),
            self.example,
            widgets.hide_while(state, "presenting", self._story),
            self._knobs,
            widgets.hide_while(state, "presenting", expert),
            MenuKeys(height=0, margin=0),
            sizing_mode="stretch_width",
            margin=(8, 4, 0, 4),
        )

    def _pick(self, event: Any) -> None:
        if event.new != self._state.source.name:
            self._state.choose(self._state.sources[event.new])

    def _show_source(self) -> None:
        source = self._state.source
        options = {example.title: name for name, example in self._state.sources.items()}
        self.example.param.update(options=options, value=source.name)
        self._story.put(note(source.story))
        self._sliders = {}
        shown: list[Any] = [self._control(knob) for knob in source.knobs if not knob.more]
        if more := [knob for knob in source.knobs if knob.more]:
            shown.append(widgets.folded("More", lambda: [self._control(knob) for knob in more]))
        self._knobs.objects = shown

    def _control(self, knob: Knob) -> widgets.KnobControl:
        value = self._state.values[knob.name]
        control = widgets.KnobControl(knob, value, partial(self._adjust, knob.name))
        self._sliders[knob.name] = control
        return control

    def _adjust(self, name: str, value: Any) -> None:
        self._state.adjust(**{name: value})

    def _follow(self, *events: Any) -> None:
        if any(event.name == "source" for event in events):
            self._show_source()
        for name, control in self._sliders.items():
            control.follow(self._state.values[name])
