"""The limit on what a computation with sparse modes may hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

import psutil

from core._errors import ConvergenceError, InputError

_SHARE_OF_FREE_MEMORY = 0.8
_limit: ContextVar[float | None] = ContextVar("memory_limit", default=None)


@contextmanager
def memory_limit(gigabytes: float) -> Iterator[None]:
    """Limit the memory of each computation on sparse modes that starts in this block.

    Without it, the limit is four fifths of the memory that is free at the start. The size of each
    factorisation is estimated before it is made. One that would pass the limit, like a basis that
    would, raises `ConvergenceError`.

    Parameters
    ----------
    gigabytes : float
        The limit, in units of 10⁹ bytes.

    Examples
    --------
    >>> with core.memory_limit(0.001):
    ...     core.stability(core.examples.cooled_plate(100))
    Traceback (most recent call last):
    core._errors.ConvergenceError: A factorisation would take ... the limit of 0.001 GB. ...
    """
    if not (isinstance(gigabytes, Real) and float(gigabytes) > 0):
        raise InputError(f"gigabytes must be a positive number, not {gigabytes!r}.")
    token = _limit.set(1e9 * gigabytes)
    try:
        yield
    finally:
        _limit.reset(token)


class Budget:
    """What one computation holds, in bytes."""

    def __init__(self) -> None:
        self.limit = _limit.get() or _SHARE_OF_FREE_MEMORY * psutil.virtual_memory().available
        self.held = 0.0

    def check(self, size: float, what: str) -> None:
        if self.held + size > self.limit:
            raise ConvergenceError(
                f"{what} would take the memory to about {(self.held + size) / 1e9:.2g} GB, which "
                f"passes the limit of {self.limit / 1e9:.2g} GB. Use a coarser model, or raise the "
                "limit with core.memory_limit."
            )
