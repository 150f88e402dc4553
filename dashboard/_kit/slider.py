"""A slider over stops, with a field that takes any value between its ends."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

import core
from dashboard._compat.browser_patches import with_bokeh_internals
from dashboard._kit.knob import Knob
from dashboard._kit.numbers import setting, typed_number
from dashboard._kit.text import CSS, GLOSSARY


class Slider(JSComponent):
    label = param.String(constant=True)
    scale = param.Dict({}, doc="The stops' names, the place among them, and a complaint")
    refusal = param.String(doc="Why the value gives no problem")

    _esm = GLOSSARY + with_bokeh_internals(__package__, "slider.js")
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(
        self,
        knob: Knob,
        value: float,
        on_change: Callable[[Any], object],
        on_range: Callable[[float, float], object] | None = None,
        **layout: Any,
    ) -> None:
        layout = {"sizing_mode": "stretch_width", "margin": (1, 10)} | layout
        super().__init__(label=knob.label, **layout)
        self._knob, self._on_change, self._on_range = knob, on_change, on_range
        self._names: Mapping[Any, str] = {0: knob.zero_means} if knob.zero_means else {}
        self._value = value
        self._stops: dict[str, float] = {}
        self._show(value)

    @property
    def value(self) -> float:
        return self._value

    def follow(self, value: float) -> None:
        """Show a value that was set elsewhere."""
        if value != self._value:
            self._show(value)

    def restop(self, knob: Knob, names: Mapping[Any, str], value: float) -> None:
        if (knob, names) != (self._knob, self._names):
            self._knob, self._names = knob, names
            self._show(value)

    def _handle_msg(self, message: dict[str, str]) -> None:
        try:
            if self._on_range and "low" in message:
                self._on_range(_number(str(message["low"])), _number(str(message.get("high"))))
                return
            value = self._read(text := str(message.get("stop", message.get("typed"))).strip())
        except core.InputError as refusal:
            self._show(self._value, str(refusal).replace(self._knob.name, "It", 1))
            return
        self._value = value
        if "typed" in message or text not in self._stops:
            self._show(value)
        self._on_change(value)

    def _read(self, text: str) -> float:
        if text in self._stops:
            return self._stops[text]
        return self._knob.checked(_number(text))

    def _show(self, value: float, complaint: str = "") -> None:
        def name(stop: float) -> str:
            return self._names.get(stop) or setting(stop)

        self._value = value
        named = {name(stop): stop for stop in (*self._knob.stops, value)}
        self._stops = dict(sorted(named.items(), key=lambda pair: pair[1]))
        options, serial = list(self._stops), self.scale.get("serial", 0) + 1  # always a change
        at = options.index(name(value))
        scale = {"options": options, "at": at, "complaint": complaint, "serial": serial}
        self.scale = scale | ({"ends": list(map(name, self._knob.ends))} if self._on_range else {})


def _number(text: str) -> float:
    return float("nan") if isinstance(value := typed_number(text), str) else value
