"""Silence for the warnings that a file's contents cause, such as "\\mu" or np.matrix in a script.

`warnings.catch_warnings` swaps the filters of all threads, and two that overlap restore the wrong
ones. So one filter stays in place, and its category matches only inside `quietly`.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

_is_quiet = ContextVar("is_quiet", default=False)


class _MatchesWhileQuiet(type):
    def __subclasscheck__(cls, _: type) -> bool:
        return _is_quiet.get()


class CausedByAFile(Warning, metaclass=_MatchesWhileQuiet):
    pass


@contextmanager
def quietly() -> Iterator[None]:
    if not warnings.filters or warnings.filters[0][2] is not CausedByAFile:
        warnings.simplefilter("ignore", CausedByAFile)
    token = _is_quiet.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_quiet.reset(token)
