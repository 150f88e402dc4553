"""The limits on a script, in any language.

There is one rule for size: `afford` is asked before a result is made. Time and memory are not
accounted for, but measured.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import thread_time

import psutil

from core._files.limits import MB, LimitError
from core._interrupt import checkpoint

SECONDS, STEPS, ENTRIES, MEMORY_BYTES = 5, 100_000, 32_000_000, 1500 * MB
# The cost of a Python list's item and of a MATLAB cell, in memory and time, as multiples of the
# cost of one number in an array.
LIST_ITEM, CELL = 16, 320
_ENTRIES_BETWEEN_MEMORY_CHECKS = 1_000_000
_GRACE_SECONDS = 0.5
_MOST_LOOP_STEPS = 35_000
# A long loop that meets unknown values is taken for a simulation, and is given up sooner.
_MOST_LOOP_STEPS_IN_DOUBT = 3000
# A loop's total cost is forecast only once it has run for this many steps or seconds.
_STEPS_TO_FORECAST, _SECONDS_TO_FORECAST = 1000, 0.25


class Exhausted(Exception):
    """The script passed a limit at which we cannot even tell what it changes."""


class Meter:
    """What one script has used. The scripts of one load share their `first_memory`."""

    def __init__(self, first_memory: list[int]) -> None:
        self.steps, self.deadline = 0, thread_time() + SECONDS
        self.first_memory, self._unchecked_entries = first_memory, 0.0

    def step(self) -> None:
        """Count a statement inside a loop or a call, or an item of a comprehension."""
        self.steps += 1
        if self.steps > STEPS:
            raise LimitError(f"the script's loops pass the limit of {STEPS} steps")
        self.check(0)

    def check(self, entries: float) -> None:
        checkpoint()
        if thread_time() > self.deadline:
            raise LimitError(f"the script passes the limit of {SECONDS} seconds")
        self._unchecked_entries += entries
        if entries > CELL and self._unchecked_entries > _ENTRIES_BETWEEN_MEMORY_CHECKS:
            memory = psutil.Process().memory_info().rss
            self.first_memory[:] = self.first_memory or [memory]
            if memory - self.first_memory[0] > MEMORY_BYTES:
                raise LimitError(f"the script passes the limit of {MEMORY_BYTES // MB} MB")
            self._unchecked_entries = 0

    def check_overtime(self) -> None:
        """Allow a moment past the deadline to mark what a line changes, and so keep the rest."""
        if thread_time() > self.deadline + _GRACE_SECONDS:
            raise Exhausted(f"the script passes the limit of {SECONDS} seconds")

    def allow_to_finish(self) -> None:
        """What was followed before the time ran out must still be handed over."""
        self.deadline = max(self.deadline, thread_time() + _GRACE_SECONDS)


_meter: ContextVar[Meter] = ContextVar("meter")


@contextmanager
def metered() -> Iterator[Meter]:
    outer = _meter.get(None)
    token = _meter.set(meter := Meter(outer.first_memory if outer else []))
    try:
        yield meter
    finally:
        _meter.reset(token)


def current() -> Meter:
    return _meter.get()


def afford(shape: Iterable[float], weight: float = 1) -> None:
    """Raises `LimitError` unless a result of this shape may be made, with entries of `weight`."""
    entries = math.prod([int(length) if length > 1 else 1 for length in shape])
    if entries > ENTRIES / weight:
        raise LimitError(f"its result passes the limit of {int(ENTRIES / weight)} entries")
    _meter.get().check(entries * weight)


class Pace:
    """A loop gets half of what is left, so that a simulation leaves room for the model."""

    def __init__(self) -> None:
        self._meter = meter = _meter.get()
        self._first_step, self._start = meter.steps, thread_time()

    def check(self, share_done: float, in_doubt: bool) -> None:
        """Give up at once on a loop that would pass its share at its present pace."""
        steps, seconds = self._meter.steps - self._first_step, thread_time() - self._start
        if steps < _STEPS_TO_FORECAST and seconds < _SECONDS_TO_FORECAST:
            return
        most = _MOST_LOOP_STEPS_IN_DOUBT if in_doubt else _MOST_LOOP_STEPS
        most = min(most, (STEPS - self._first_step) // 2)
        if steps > most * share_done:
            partly = "is only partly followed, and " * in_doubt
            raise LimitError(f"its loop {partly}passes the limit of {most} steps")
        if seconds > (most_seconds := (self._meter.deadline - self._start) / 2) * share_done:
            raise LimitError(f"its loop passes the limit of {most_seconds:.1f} seconds")
