"""What every tab has in common: it computes only while it is in sight."""

from collections.abc import Callable
from enum import StrEnum
from functools import cache
from typing import Any, ClassVar

import panel as pn

from dashboard._jobs.task import Display, Task
from dashboard._kit.live_plot import LivePlot, ScreenSize
from dashboard._state.session import Session
from dashboard._state.source import Source
from dashboard._time import Time


class Question(StrEnum):
    """The tabs are grouped by these."""

    SYSTEM = "What is the system?"
    STABILITY = "Is it stable?"
    CONTROL = "Can we stabilise it?"
    SOLVING = "How is it solved?"


class View(pn.viewable.Viewer):
    """`__panel__` is the whole tab. A projector or a phone gets its `essentials` and `toolbar`."""

    key: ClassVar[str]  # its value of `State.view`
    title: ClassVar[str]
    question: ClassVar[Question]
    exportable: ClassVar[bool] = True
    needs_dense: ClassVar[str] = ""  # what it says in place of itself, if the modes are sparse
    needs_system: ClassVar[str] = ""  # the same, if the problem is only an equation

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.state, self._jobs, self._session = session.state, session.jobs, session
        self.essentials: list[Any] = []  # with none, the whole tab is shown
        self.toolbar: list[Any] = []
        self.displays: dict[Display, None] = {}
        self._tasks: list[Task] = []
        self._outdated: dict[Callable[[], None], None] = {}
        self._in_sight = False

    @classmethod
    def obstacle(cls, source: Source) -> str:
        """Why the tab has nothing to show for this source, or else no words."""
        if cls.needs_dense and source.is_sparse:
            return f"This system has large sparse modes. {cls.needs_dense}"
        if cls.needs_system and source.is_equation:
            return f"This problem is an equation, and not a jump system. {cls.needs_system}"
        return ""

    @property
    def can_serve(self) -> bool:
        return not self.obstacle(self.state.case.source)

    def presented(self) -> Any:
        return pn.Row(*self.essentials, sizing_mode="stretch_both")

    def stacked(self) -> list[Any]:
        """The essentials in a phone's order, with a plot at the top."""
        return sorted(self.essentials, key=lambda part: not isinstance(part, LivePlot))

    def task(self, label: str, *displays: Display) -> Task:
        self.displays |= dict.fromkeys(displays)
        self._tasks.append(task := self._jobs.task(label, *displays))
        return task

    def plot(self, **options: Any) -> LivePlot:
        state, session = self.state, self._session

        def screen() -> ScreenSize:
            return (
                ScreenSize.PHONE
                if state.narrow
                else ScreenSize.PROJECTOR
                if state.presenting
                else ScreenSize.DESK
            )

        plot = LivePlot(session.downloads.offer, screen, on_screen=session.on_screen, **options)
        state.param.watch(lambda *_: self.later(plot.refit), ["presenting", "narrow"])
        return plot

    def later(self, draw: Callable[[], None]) -> None:
        """Draw on the event loop, wherever the caller runs."""
        self._jobs.later(draw)

    def tools(self) -> Any:
        return pn.Row(*self.toolbar, sizing_mode="stretch_width")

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
            if self._in_sight and self.state.view == self.key and self.can_serve:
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
