"""Widgets with the page's compact look."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._compat.panel_internals import ignore_release, report_at_once
from dashboard._kit.knob import Knob
from dashboard._kit.numbers import setting

COMPACT = {"size": "small", "sizing_mode": "stretch_width", "margin": (6, 10)}


class KnobControl(pn.viewable.Viewer):
    """A slider over a knob's stops, which also takes in a value between them; or a switch."""

    def __init__(
        self, knob: Knob, value: Any, on_change: Callable[[Any], object], **layout: Any
    ) -> None:
        super().__init__()
        self._knob, self._following = knob, False
        layout = COMPACT | {"margin": (2, 10), "label": knob.label, "value": value} | layout
        if knob.is_switch:
            self.widget = pmui.Switch(**layout)
        else:
            self.widget = pmui.DiscreteSlider(
                options=self._options(value), tooltips=False, **layout
            )
            ignore_release(self.widget)
        report_at_once(self.widget)  # `Jobs` copes with a burst of changes
        self.widget.param.watch(lambda event: self._following or on_change(event.new), "value")

    def __panel__(self) -> Any:
        return self.widget

    def follow(self, value: Any) -> None:
        """Show a value that was set elsewhere."""
        if value == self.widget.value:
            return
        self._following = True
        try:
            if not self._knob.is_switch and value not in self.widget.values:
                self.widget.options = self._options(value)
            self.widget.value = value
        finally:
            self._following = False

    def _options(self, value: float) -> dict[str, float]:
        zero = self._knob.zero_means
        labelled = {
            setting(stop) if stop or not zero else zero: stop for stop in (*self._knob.stops, value)
        }
        return dict(sorted(labelled.items(), key=lambda option: option[1]))


def slider(
    state: Any, name: str, label: str, stops: tuple[float, ...], **layout: Any
) -> KnobControl:
    """A slider that is tied to a parameter of `state`, both ways."""
    knob = Knob(name, "", label, state.param[name].default, stops, zero_means="automatic")
    control = KnobControl(
        knob, getattr(state, name), lambda new: setattr(state, name, new), **layout
    )
    state.param.watch(lambda event: control.follow(event.new), name)
    return control


def select(
    state: Any, name: str, label: str, titles: Mapping[str, str] | None = None, **layout: Any
) -> Any:
    """A menu for a Selector of `state`; `titles` maps its values to their words."""
    titles = titles or {value: value for value in state.param[name].objects}
    options = {title: value for value, title in titles.items()}
    return tied(
        pmui.Select(label=label, options=options, value=getattr(state, name), **(COMPACT | layout)),
        state,
        name,
    )


def switch(state: Any, name: str, label: str, **layout: Any) -> Any:
    return pmui.Switch.from_param(state.param[name], label=label, **(COMPACT | layout))


def tied(widget: Any, state: Any, name: str) -> Any:
    widget.param.watch(lambda event: setattr(state, name, event.new), "value")
    state.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def hide_while(state: Any, name: str, layout: Any) -> Any:
    layout.visible = not getattr(state, name)
    state.param.watch(lambda event: setattr(layout, "visible", not event.new), name)
    return layout


def button(label: str, on_click: Callable[[], Any], **layout: Any) -> Any:
    layout = {"size": "small", "variant": "outlined", "margin": (4, 10)} | layout
    return pmui.Button(label=label, on_click=lambda _: on_click(), **layout)


def folded(title: str, build: Callable[[], list[Any]]) -> Any:
    """A closed section, whose contents the page loads only when it is first opened."""
    body = pn.Column(sizing_mode="stretch_width")
    section = pmui.Accordion(
        (title, body),
        disable_gutters=True,
        elevation=0,
        title_variant="body2",
        sizing_mode="stretch_width",
        margin=0,
        sx={
            "& .MuiAccordionDetails-root": {"p": 0},
            "& .MuiAccordionSummary-root": {"minHeight": 32, "px": "10px"},
            "& .MuiAccordionSummary-content": {"my": 0},
        },
    )
    section.param.watch(lambda _: len(body) or body.extend(build()), "active")
    return section
