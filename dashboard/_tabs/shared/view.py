"""What every tab has in common: it computes only while it is in sight."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, ClassVar

import panel as pn

from dashboard._jobs.task import Display, Task
from dashboard._kit import widgets
from dashboard._kit.live_plot import LivePlot
from dashboard._state.session import Session
from dashboard._time import Time


class View(pn.viewable.Viewer):
    key: ClassVar[str]  # its value of `State.view`
    title: ClassVar[str]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.state, self._jobs = session.state, session.jobs
        self._tasks: list[Task] = []
        self._outdated: dict[Callable[[], None], None] = {}
        self._in_sight = False

    def task(self, label: str, *displays: Display) -> Task:
        self._tasks.append(task := self._jobs.task(label, *displays))
        return task

    def plot(self, **options: Any) -> LivePlot:
        plot = LivePlot(**options)
        plot.enlarge(self.state.presenting)
        self.state.param.watch(
            lambda event: self.later(partial(plot.enlarge, event.new)), "presenting"
        )
        return plot

    def later(self, draw: Callable[[], None]) -> None:
        """Draw on the event loop, wherever the caller runs."""
        self._jobs.later(draw)

    def for_experts(self, part: Any) -> Any:
        """A part that the presentation switch hides."""
        return widgets.hide_while(self.state, "presenting", part)

    def for_each_time(self, build: Callable[[Time], Any]) -> Any:
        """A place for a control that each kind of time has in its own version."""
        place, control = pn.Column(sizing_mode="stretch_width"), cache(lambda t: pn.panel(build(t)))

        def fill() -> None:
            if place.objects != (wanted := [control(self.state.case.time)]):
                place.objects = wanted

        self.follow(fill, "case")
        return place

    def follow(self, refresh: Callable[[], None], *names: str) -> None:
        """Call `refresh` when one of these parameters of the state changes."""

        def changed(*_: Any) -> None:
            self._outdated[refresh] = None
            if self._in_sight and self.state.view == self.key:
                self._catch_up()

        self.state.param.watch(changed, list(names))
        changed()

    def enter(self) -> None:
        self._in_sight = True
        for task in self._tasks:
            task.resume()
        self._catch_up()

    def leave(self) -> None:
        self._in_sight = False
        for task in self._tasks:
            task.cancel()

    def _catch_up(self) -> None:
        due, self._outdated = self._outdated, {}
        for refresh in due:
            refresh()
