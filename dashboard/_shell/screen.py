"""What only the browser knows: whether the window is a phone's, and a presenter's keys."""

from typing import Any

import param
from panel.custom import JSComponent

from dashboard._compat.browser_patches import with_bokeh_internals
from dashboard._state.state import State


class Screen(JSComponent):
    owns_window = param.Boolean(doc="In a notebook, the window and the keys are JupyterLab's")
    presenting = param.Boolean()

    _esm = with_bokeh_internals(__package__, "screen.js")

    def __init__(self, state: State, owns_window: bool) -> None:
        super().__init__(owns_window=owns_window, presenting=state.presenting, height=0, margin=0)
        self._state = state
        state.param.watch(lambda event: setattr(self, "presenting", event.new), "presenting")

    def _handle_msg(self, message: dict[str, Any]) -> None:
        if "narrow" in message:
            self._state.narrow = bool(message["narrow"])
        else:
            self._state.step_lesson(int(message["step"]))
