"""A background task, in which each new request cancels the one before."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, Protocol

import core
from core import checkpoint
from dashboard._jobs.scheduler import taking_turns

_log = logging.getLogger(__name__)
_EXPLAINED = (
    core.InputError,
    core.NotStableError,
    core.NotStabilisableError,
    core.ConvergenceError,
)
_SPARSE_GIGABYTES = 1.5  # for each computation on sparse modes
LATE = 0.2  # seconds after which old results are marked as old

Publish = Callable[[Any], None]
Work = Callable[[Publish], Any]
Admission = Callable[[Callable[[], bool]], AbstractContextManager[None]]


class Display(Protocol):
    """Where a task's results appear."""

    def dim(self) -> None:
        """Mark what is shown as belonging to earlier settings."""

    def explain(self, message: str) -> None:
        """Show words in place of a result."""


@dataclass
class _Request:
    work: Work
    show: Callable[[Any], None]
    cancelled: bool = False
    finished: bool = False
    # At most one function, which draws the newest result or error that is not yet on the page.
    undrawn: list[Callable[[], None]] = field(default_factory=list)


class Task:
    """Runs `work(publish)` on a thread, and has `show` called with each result that still counts.

    The work may `publish` partial results as often as it likes; only the newest is drawn.
    """

    def __init__(self, label: str, displays: tuple[Display, ...], wake: Callable[[], None]) -> None:
        self.label, self._displays, self._wake = label, displays, wake
        self._request: _Request | None = None
        self._outdated_since: float | None = None
        self._lock = threading.Lock()
        self._has_worker = False

    @property
    def running(self) -> bool:
        return bool(self._request and not (self._request.finished or self._request.cancelled))

    @property
    def interrupted(self) -> bool:
        return bool(self._request and self._request.cancelled and not self._request.finished)

    def start(self, work: Work, show: Callable[[Any], None]) -> None:
        with self._lock:
            self.cancel()
            self._request = _Request(work, show)
            self._outdated_since = self._outdated_since or monotonic()
        self._wake()

    def cancel(self) -> None:
        if self._request:
            self._request.cancelled = True

    def drop(self) -> None:
        """Cancel for good: nothing is resumed, and nothing is dimmed."""
        self.cancel()
        self._request = self._outdated_since = None

    def resume(self) -> None:
        if self._request and self.interrupted:
            self.start(self._request.work, self._request.show)

    def claim(self) -> bool:
        """Whether the caller is to `work_off` this task: it is due, and nobody is at it."""
        with self._lock:
            if self._has_worker or not self.running:
                return False
            self._has_worker = True
            return True

    def work_off(self, admission: Admission) -> None:
        for request in self._requests():
            self._run(request, admission)
        self._wake()

    def deliver(self) -> None:
        """Draw the newest result. Called on the event loop."""
        if (request := self._request) is None:
            return
        if request.undrawn:
            self._outdated_since = None
            try:
                request.undrawn.pop()()
            except Exception as error:
                self._say(words_for(error))
        elif request.cancelled or monotonic() - (self._outdated_since or 0) > LATE:
            self.dim_if_outdated()

    def dim_if_outdated(self) -> None:
        if self._outdated_since:
            for display in self._displays:
                display.dim()

    def _requests(self) -> Iterator[_Request]:
        while True:
            with self._lock:
                request = self._request
                if request is None or not self.running:
                    self._has_worker = False
                    return
            yield request

    def _run(self, request: _Request, admission: Admission) -> None:
        def publish(result: Any) -> None:
            request.undrawn[:] = [lambda: request.show(result)]

        def cancelled() -> bool:
            return request.cancelled

        try:
            with (
                admission(cancelled),
                taking_turns(cancelled) as check,
                core.cancellable(check),
                core.memory_limit(_SPARSE_GIGABYTES),
            ):
                checkpoint()
                publish(request.work(publish))
        except core.Cancelled:
            return
        except Exception as error:
            words = words_for(error)
            request.undrawn[:] = [lambda: self._say(words)]
        request.finished = True

    def _say(self, words: str) -> None:
        for display in self._displays:
            display.explain(words)


def words_for(error: Exception) -> str:
    if isinstance(error, _EXPLAINED):
        return str(error)
    _log.error("Unexpected failure", exc_info=error)
    return f"This could not be computed ({type(error).__name__}). The server's log has the details."
