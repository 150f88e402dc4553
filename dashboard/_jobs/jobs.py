"""One visitor's tasks, and the *courier*: a thread that posts their results to the page."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import param

from dashboard._jobs.scheduler import drawing, memory_for
from dashboard._jobs.task import LATE, Display, Task

Post = Callable[[Callable[[], None]], object]

_SLOW_PAGE_LOAD = 10  # seconds, after which a page that has not connected seems gone


class Jobs(param.Parameterized):
    """Results that are ready within a moment reach the page together, as one redraw.

    `post` hands a function to the event loop. Without it, work runs at once in the caller.
    """

    busy_with = param.List(doc="The labels of the tasks that are taking a while")
    stopped = param.Boolean()

    def __init__(self, post: Post | None = None, **parameters: Any) -> None:
        super().__init__(**parameters)
        self.post = post
        self.large = False  # whether the problem needs a share of the server's memory
        self.is_watched: Callable[[], bool] = lambda: True  # whether a browser is connected
        self.page_ready = threading.Event()  # BokehJS trips over changes to half-built views
        self.on_close: list[Callable[[], None]] = []
        self._tasks: list[Task] = []
        self._pending_draws: deque[Callable[[], None]] = deque()
        self._changed = threading.Condition()
        self._has_courier = self._delivery_posted = self._closed = False

    def task(self, label: str, *displays: Display) -> Task:
        self._tasks.append(task := Task(label, displays, self._wake))
        return task

    def later(self, draw: Callable[[], None]) -> None:
        self._pending_draws.append(draw)
        self._wake()

    def settle(self, seconds: float) -> None:
        """Draw what is ready within `seconds`, so that the page opens on results."""
        with self._changed:
            self._changed.wait_for(self._idle, seconds)
        self._deliver()

    def dim_outdated(self) -> None:
        """Dim old results now, before a change that will keep the event loop busy for a while."""
        for task in self._tasks:
            task.dim_if_outdated()

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        self.stopped = True
        self._wake()

    def resume(self) -> None:
        for task in self._tasks:
            task.resume()

    def close(self) -> None:
        """The visitor has left."""
        self._closed = True
        for task in self._tasks:
            task.cancel()
        for release in self.on_close:
            release()

    def _wake(self) -> None:
        if self._closed:
            self.close()
        for task in self._tasks:
            if task.claim():
                if self.post is None:
                    task.work_off(self._admission)
                else:
                    threading.Thread(
                        target=task.work_off, args=[self._admission], daemon=True
                    ).start()
        if self.post is None:
            self._deliver()
            return
        with self._changed:
            self._changed.notify_all()
            if not (self._has_courier or self._closed):
                self._has_courier = True
                threading.Thread(target=self._courier, args=[self.post], daemon=True).start()

    def _admission(self, cancelled: Callable[[], bool]) -> AbstractContextManager[None]:
        return memory_for(self, cancelled) if self.large else nullcontext()

    def _idle(self) -> bool:
        return not any(task.running for task in self._tasks)

    def _stop_if_unwatched(self) -> None:
        if not (self.stopped or self._idle() or self.is_watched()):
            self.stop()

    def _courier(self, post: Post) -> None:
        while not (self.page_ready.wait(_SLOW_PAGE_LOAD) or self._closed):
            self._stop_if_unwatched()
        while True:
            self._stop_if_unwatched()
            with self._changed:
                self._changed.wait_for(self._idle, timeout=1.1 * LATE)
                last = self._closed or self._idle()
                self._has_courier = not last
                # A page that has not drawn the last delivery gets no second one to queue behind it.
                due, self._delivery_posted = not (self._delivery_posted or self._closed), True
            if due:
                post(self._deliver)
            if last:
                return

    def _deliver(self) -> None:
        self._delivery_posted = False
        with drawing():
            for task in self._tasks:
                task.deliver()
            while self._pending_draws:
                self._pending_draws.popleft()()
        busy_with = [task.label for task in self._tasks if task.running]
        self.param.update(
            busy_with=busy_with,
            stopped=self.stopped
            and not busy_with
            and any(task.interrupted for task in self._tasks),
        )
