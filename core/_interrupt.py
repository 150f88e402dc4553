"""Cooperative cancellation, which reaches into any computation without an argument for it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from core._errors import Cancelled

Check = Callable[[], bool]
_check: ContextVar[Check] = ContextVar("check", default=lambda: False)


def cancellable(should_stop: Check) -> AbstractContextManager[None]:
    """Let `should_stop` end the computations in this block; it is polled between their steps.

    `solve` then returns its best iterate with the status "cancelled". Everything else raises
    `Cancelled`. Pass `threading.Event().is_set` to stop work from another thread.
    """
    outer = current_check()
    return checking(lambda: should_stop() or outer())


def uninterrupted() -> AbstractContextManager[None]:
    return checking(lambda: False)


def current_check() -> Check:
    return _check.get()


def checkpoint() -> None:
    """Raise `Cancelled` if a `cancellable` block asks for it, so that one's own loops stop too."""
    if _check.get()():
        raise Cancelled


@contextmanager
def checking(check: Check) -> Iterator[None]:
    """Poll `check` in place of any outer one."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
