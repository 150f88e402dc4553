"""Workers take turns, across all visitors, so that heavy work has a bounded share of the server.

Python runs one thread at a time anyway, and threads that compete for it slow one another and the
event loop. So quick work runs one piece after the other, and work that has outlasted its first
turn shares one more lane with all other such work.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic, sleep

from core import Cancelled, checkpoint

_FIRST_TURN_SECONDS = 0.15
_LATER_TURN_SECONDS = 0.05
_POLL_SECONDS = 0.004
_MOST_LARGE_PAGES = 2  # pages that may compute a large problem at once, over all processes


class _Lane:
    """First come, first served. A holder that is stuck in one long call is passed after a while."""

    def __init__(self, patience: float) -> None:
        self._queue: deque[threading.Event] = deque()
        self._lock = threading.Lock()
        self._patience, self._admitted_at = patience, 0.0

    @property
    def busy(self) -> bool:
        return bool(self._queue) and monotonic() - self._admitted_at < self._patience

    def enter(self, cancelled: Callable[[], bool]) -> threading.Event:
        ticket = threading.Event()
        with self._lock:
            self._queue.append(ticket)
            self._admit()
        while not (ticket.wait(0.05) or cancelled()):
            with self._lock:
                if not (self.busy or ticket.is_set()):
                    self._queue.popleft()
                    self._admit()
        return ticket

    def leave(self, ticket: threading.Event) -> None:
        with self._lock:
            if ticket in self._queue:
                self._queue.remove(ticket)
                self._admit()

    def _admit(self) -> None:
        if self._queue and not self._queue[0].is_set():
            self._admitted_at = monotonic()
            self._queue[0].set()


_quick, _heavy = _Lane(patience=2 * _FIRST_TURN_SECONDS), _Lane(patience=5.0)
_large_places = _MOST_LARGE_PAGES  # this process's share of them
# The pages that are computing a large problem, each listed once for each of its running tasks.
_large_owners: list[object] = []
_memory_lock = threading.Lock()
_not_drawing = threading.Event()
_not_drawing.set()
_drawing_lock = threading.RLock()  # HoloViews keeps the options of all pages in one unguarded store


@contextmanager
def drawing() -> Iterator[None]:
    """Workers pause meanwhile: the page is drawn at full speed, and no method is timed with it."""
    with _drawing_lock:
        _not_drawing.clear()
        try:
            yield
        finally:
            _not_drawing.set()


class _Turn:
    """One worker's place in the lanes."""

    def __init__(self, cancelled: Callable[[], bool]) -> None:
        self._cancelled = cancelled
        self._lane, self._ticket = _quick, _quick.enter(cancelled)
        self._ends = monotonic() + _FIRST_TURN_SECONDS

    def should_stop(self) -> bool:
        if not _not_drawing.is_set():
            paused = monotonic()
            _not_drawing.wait(1.0)
            self._ends += monotonic() - paused
        if monotonic() > self._ends:
            self.leave()
            self._lane, self._ticket = _heavy, _heavy.enter(self._cancelled)
            if _quick.busy:
                sleep(_LATER_TURN_SECONDS)
            self._ends = monotonic() + _LATER_TURN_SECONDS
        return self._cancelled()

    def step_aside(self, waiting: Callable[[], bool]) -> None:
        left = self._ends - monotonic()
        self.leave()
        while waiting() and not self._cancelled():
            sleep(_POLL_SECONDS)
        self._ticket = self._lane.enter(self._cancelled)
        self._ends = monotonic() + left

    def leave(self) -> None:
        self._lane.leave(self._ticket)


_turn: ContextVar[_Turn | None] = ContextVar("turn", default=None)


@contextmanager
def taking_turns(cancelled: Callable[[], bool]) -> Iterator[Callable[[], bool]]:
    """Yields the check for `core.cancellable`, which waits whenever the turn is over."""
    token = _turn.set(turn := _Turn(cancelled))
    try:
        yield turn.should_stop
    finally:
        _turn.reset(token)
        turn.leave()


def wait_while(is_waiting: Callable[[], bool]) -> None:
    """A worker gives up its turn meanwhile, and can be cancelled."""
    while is_waiting():
        if turn := _turn.get():
            turn.step_aside(is_waiting)
        else:
            sleep(_POLL_SECONDS)
        checkpoint()


@contextmanager
def holding(lock: "threading.Lock | threading.Semaphore") -> Iterator[None]:
    def is_taken() -> bool:
        if is_free := lock.acquire(blocking=False):
            lock.release()
        return not is_free

    while not lock.acquire(blocking=False):
        wait_while(is_taken)
    try:
        yield
    finally:
        lock.release()


def share_large_pages(processes: int) -> None:
    """Divide the places for large problems among this many server processes."""
    global _large_places
    _large_places = max(1, _MOST_LARGE_PAGES // processes)


@contextmanager
def memory_for(owner: object, cancelled: Callable[[], bool]) -> Iterator[None]:
    """Wait until `owner`, a page with a large problem, is among the few that may compute."""
    while True:
        with _memory_lock:
            if owner in _large_owners or len(set(_large_owners)) < _large_places:
                _large_owners.append(owner)
                break
        if cancelled():
            raise Cancelled
        sleep(0.05)
    try:
        yield
    finally:
        with _memory_lock:
            _large_owners.remove(owner)
