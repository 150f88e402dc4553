"""What is still being computed, and the button that stops it."""

from typing import Any

import panel as pn

from dashboard._parts import widgets
from dashboard._work.jobs import Jobs

# With Panel's `visible`, each change would lay out and paint every plot again.
_HIDDEN = {"visibility": "hidden"}


class Progress(pn.viewable.Viewer):
    def __init__(self, jobs: Jobs, **look: Any) -> None:
        super().__init__()
        self._jobs = jobs
        self._button = widgets.button("", self._toggle, sx=_HIDDEN, align="center", **look)
        jobs.param.watch(self._show, ["busy_with", "stopped"])

    def __panel__(self) -> Any:
        return self._button

    def _toggle(self) -> None:
        if self._jobs.stopped:
            self._jobs.resume()
        else:
            self._jobs.stop()

    def _show(self, *_: Any) -> None:
        jobs = self._jobs
        if jobs.stopped:
            self._button.param.update(label="Stopped: resume", icon="play_arrow", sx={})
        elif jobs.busy_with:
            label = f"Computing {', '.join(jobs.busy_with)}… Stop"
            self._button.param.update(label=label, icon="stop_circle", sx={})
        else:
            self._button.sx = _HIDDEN
