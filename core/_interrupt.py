"""Cooperative cancellation, which reaches into any computation without an argument for it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from core._errors import Cancelled

Check = Callable[[], bool]
_check: ContextVar[Check] = ContextVar("check", default=lambda: False)


def cancellable(should_stop: Check) -> AbstractContextManager[None]:
    """Let a check end the computations in this block. It is polled between their steps.

    `solve` then returns its best iterate with the status "cancelled", and everything else raises
    `Cancelled`.

    Parameters
    ----------
    should_stop : callable
        Pass the `is_set` of a `threading.Event` to stop work from another thread.

    Returns
    -------
    context manager

    Examples
    --------
    >>> with core.cancellable(lambda: True):
    ...     print(core.solve(core.examples.known_solution()).status)
    cancelled
    """
    outer = current_check()
    return checking(lambda: should_stop() or outer())


def uninterrupted() -> AbstractContextManager[None]:
    return checking(lambda: False)


def current_check() -> Check:
    return _check.get()


def checkpoint() -> None:
    """Let a `cancellable` block stop a loop of one's own here.

    Raises
    ------
    Cancelled
        If such a block asks for a stop.

    Examples
    --------
    >>> with core.cancellable(lambda: True):
    ...     core.checkpoint()
    Traceback (most recent call last):
    core._errors.Cancelled
    """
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
