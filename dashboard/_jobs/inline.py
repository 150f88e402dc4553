"""Tasks that run at once in the caller, for a view that is on no page."""

from collections.abc import Callable
from typing import Any

import param

import core
from dashboard._jobs.task import Display, Work, words_for


class InlineTask:
    def __init__(self, displays: tuple[Display, ...]) -> None:
        self._displays = displays

    def start(self, work: Work, show: Callable[[Any], None]) -> None:
        try:
            show(work(lambda _: None))
        except core.Cancelled:
            raise
        except Exception as error:
            for display in self._displays:
                display.explain(words_for(error))

    def drop(self) -> None:
        """Nothing is ever under way."""

    cancel = resume = drop


class InlineJobs(param.Parameterized):
    """Unlike `Jobs`, it does not wait for the scheduler, which has admitted its caller already."""

    stopped = param.Boolean()

    def __init__(self) -> None:
        super().__init__()
        self.on_close: list[Callable[[], None]] = []

    def task(self, _: str, *displays: Display) -> InlineTask:
        return InlineTask(displays)

    def later(self, draw: Callable[[], None]) -> None:
        draw()
