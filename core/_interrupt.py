"""Cooperative cancellation, which reaches into any computation without an argument for it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from core._errors import Cancelled

Check = Callable[[], bool]
_checks: ContextVar[tuple[Check, ...]] = ContextVar("checks", default=())


def cancellable(should_stop: Check) -> AbstractContextManager[None]:
    """Let `should_stop` end the computations in this block; it is polled between their steps.

    `solve` then returns its best iterate with the status "cancelled". Everything else raises
    `Cancelled`. Pass `threading.Event().is_set` to stop work from another thread.
    """
    return _checking((*_checks.get(), should_stop))


def uninterrupted() -> AbstractContextManager[None]:
    return _checking(())


def checkpoint() -> None:
    for should_stop in _checks.get():
        if should_stop():
            raise Cancelled


@contextmanager
def _checking(checks: tuple[Check, ...]) -> Iterator[None]:
    token = _checks.set(checks)
    try:
        yield
    finally:
        _checks.reset(token)
