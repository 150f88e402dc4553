"""What every tab has in common: it computes only while it is in sight."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn

from dashboard._session import Session
from dashboard._work.task import Display, Task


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

    def follow(self, refresh: Callable[[], None], *names: str, of: Any = None) -> None:
        """Call `refresh` when one of these parameters of the state, or `of` another, changes."""

        def changed(*_: Any) -> None:
            self._outdated[refresh] = None
            if self._in_sight and self.state.view == self.key:
                self._catch_up()

        (of or self.state).param.watch(changed, list(names))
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
