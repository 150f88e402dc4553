"""Widgets with the page's compact look."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit.knob import Knob
from dashboard._kit.slider import Slider
from dashboard._kit.text import Text

COMPACT = {"size": "small", "sizing_mode": "stretch_width", "margin": (6, 10)}
WRAPPING = {"& .MuiSelect-select, & .MuiSelect-select *": {"whiteSpace": "normal !important"}}


class KnobSwitch(pn.viewable.Viewer):
    def __init__(self, knob: Knob, value: bool, on_change: Callable[[Any], object]) -> None:
        super().__init__()
        self._switch = pmui.Switch(label=knob.label, value=value, **(COMPACT | {"margin": (2, 10)}))
        self._switch.param.watch(lambda event: on_change(event.new), "value")

    def __panel__(self) -> Any:
        return self._switch

    def follow(self, value: bool) -> None:
        self._switch.value = value


def slider(state: Any, name: str, label: str, stops: tuple[float, ...], **layout: Any) -> Slider:
    """A slider that is tied to a parameter of `state`, both ways."""
    knob = Knob(name, "", label, state.param[name].default, stops, zero_means="automatic")
    return slider_for(state, knob, **layout)


def slider_for(state: Any, knob: Knob, **layout: Any) -> Slider:
    control = Slider(knob, getattr(state, knob.name), partial(setattr, state, knob.name), **layout)
    state.param.watch(lambda event: control.follow(event.new), knob.name)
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
    body = pn.Column(sizing_mode="stretch_width", visible=False)

    def html() -> str:
        standing = f'aria-expanded="{str(body.visible).lower()}"'
        return f'<button class="fold" data-action="fold" {standing}>{title}</button>'

    def toggle(_: str) -> None:
        body.param.update(objects=body.objects or build(), visible=not body.visible)
        head.put(html())

    head = Text(html(), toggle)
    return pn.Column(head, body, sizing_mode="stretch_width")
