"""What the browser must know to carry on when it loses the server."""

from typing import Any

import param
from panel.custom import JSComponent

from dashboard._compat.browser_patches import with_bokeh_internals
from dashboard._kit.knob import Knob
from dashboard._kit.numbers import setting
from dashboard._shell.address import leaves_out_matrices
from dashboard._state.query import written
from dashboard._state.state import State


class Connection(JSComponent):
    """Marks the results while the server is silent, and opens the page anew once it is back."""

    address = param.String(doc="The query that restores the state")
    knobs = param.Dict({}, doc="By label: the name, the default, and the value at each position")
    unsaved = param.Boolean(doc="Whether a reload would lose matrices")
    heartbeats = param.Integer()

    _esm = with_bokeh_internals(__package__, "connection.js")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def remember(self, state: State, address: str) -> None:
        knobs = {
            knob.label: [knob.name, written(knob.default), _positions(knob)]
            for knob in state.source.knobs
        }
        self.param.update(address=address, knobs=knobs, unsaved=leaves_out_matrices(state))

    def _handle_msg(self, _: Any) -> None:
        self.heartbeats += 1


def _positions(knob: Knob) -> dict[str, str]:
    if knob.is_switch:
        return {"true": "true", "false": "false"}
    return {
        knob.zero_means if knob.zero_means and not stop else setting(stop): written(stop)
        for stop in knob.stops
    }
