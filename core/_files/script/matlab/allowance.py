"""How far one loop is followed, so that a simulation is left quickly and leaves budget over."""

from time import thread_time
from typing import NamedTuple

from core._files.limits import MAX_SCRIPT_SECONDS, MAX_SCRIPT_STEPS, LimitError

_STEPS, _SECONDS = MAX_SCRIPT_STEPS // 4, MAX_SCRIPT_SECONDS / 2
_STEPS_IN_DOUBT = 3000  # once something in it is not followed, as in a random simulation
_STEPS_TO_FORECAST = 1000


class Used(NamedTuple):
    steps: int
    seconds: float


class Allowance:
    """Of a loop, with the loops inside it."""

    def __init__(self) -> None:
        self._steps, self._start, self.in_doubt = 0, thread_time(), False

    def used(self) -> Used:
        return Used(self._steps, thread_time() - self._start)

    def step(self) -> None:
        self._steps += 1
        self._check(*self.used())

    def forecast(self, before: Used, share_done: float) -> None:
        """Give up at once on a loop that would pass the allowance at its present pace."""
        now = self.used()
        if (steps := now.steps - before.steps) > _STEPS_TO_FORECAST:
            self._check(steps / share_done, (now.seconds - before.seconds) / share_done)

    def _check(self, steps: float, seconds: float) -> None:
        if steps > _STEPS or seconds > _SECONDS:
            raise LimitError(f"the loop passes the limit of {_STEPS} steps or {_SECONDS} seconds")
        if self.in_doubt and steps > _STEPS_IN_DOUBT:
            raise LimitError(
                f"the loop is only partly followed, and passes the limit of {_STEPS_IN_DOUBT} steps"
            )
