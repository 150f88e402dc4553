"""What is still being computed, and the button that stops it."""

from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from dashboard._jobs.jobs import Jobs
from dashboard._kit.text import CSS


class Progress(JSComponent):
    """A plain button. After two quick changes, Material's may write the first over the second."""

    words = param.String(doc="Empty hides the button, without laying the plots out again")

    _esm = """
    export function render({model}) {
      const button = document.createElement("button")
      button.className = "stop"
      button.onclick = () => model.send_msg({})
      const draw = () => {
        button.textContent = model.words || "…"
        button.style.visibility = model.words ? "" : "hidden"
      }
      model.on("words", draw)
      draw()
      return button
    }
    """
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(self, jobs: Jobs, **layout: Any) -> None:
        super().__init__(align="center", margin=(4, 10), **layout)
        self._jobs = jobs
        jobs.param.watch(self._show, ["busy_with", "stopped"])

    def _handle_msg(self, _: Any) -> None:
        if self._jobs.stopped:
            self._jobs.resume()
        else:
            self._jobs.stop()

    def _show(self, *_: Any) -> None:
        busy_with = ", ".join(self._jobs.busy_with)
        if self._jobs.stopped:
            self.words = "Stopped: resume"
        else:
            self.words = busy_with and f"Stop computing {busy_with}"
