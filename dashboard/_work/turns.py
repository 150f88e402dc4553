"""Workers take turns, across all visitors, so that heavy work has a bounded share of the server.

Python runs one thread at a time anyway, and threads that compete for it slow one another and the
event loop. So quick work runs one piece after the other, and work that has outlasted its first
turn shares one more lane with all other such work.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic, sleep

from core import Cancelled

_FIRST_TURN = 0.15  # seconds
_LATER_TURNS = 0.05
_LARGE_PAGES = 2


class _Lane:
    """First come, first served. A holder that is stuck in one long call is passed after a while."""

    def __init__(self, patience: float) -> None:
        self._queue: deque[threading.Event] = deque()
        self._lock = threading.Lock()
        self._patience, self._since = patience, 0.0

    @property
    def busy(self) -> bool:
        return bool(self._queue) and monotonic() - self._since < self._patience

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
            self._since = monotonic()
            self._queue[0].set()


_quick, _heavy = _Lane(patience=2 * _FIRST_TURN), _Lane(patience=5.0)
_large_owners: list[object] = []  # once for each of their running tasks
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


@contextmanager
def taking_turns(cancelled: Callable[[], bool]) -> Iterator[Callable[[], bool]]:
    """Yields the check for `core.cancellable`, which waits whenever the turn is over."""
    lane, ticket = _quick, _quick.enter(cancelled)
    ends = monotonic() + _FIRST_TURN

    def should_stop() -> bool:
        nonlocal lane, ticket, ends
        if not _not_drawing.is_set():
            paused = monotonic()
            _not_drawing.wait(1.0)
            ends += monotonic() - paused
        if monotonic() > ends:
            lane.leave(ticket)
            lane, ticket = _heavy, _heavy.enter(cancelled)
            if _quick.busy:
                sleep(_LATER_TURNS)
            ends = monotonic() + _LATER_TURNS
        return cancelled()

    try:
        yield should_stop
    finally:
        lane.leave(ticket)


@contextmanager
def memory_for(owner: object, cancelled: Callable[[], bool]) -> Iterator[None]:
    """Wait until `owner`, a page with a large problem, is among the few that may compute."""
    while True:
        with _memory_lock:
            if owner in _large_owners or len(set(_large_owners)) < _LARGE_PAGES:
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
