"""How far one loop is followed, so that a simulation is left quickly and leaves budget over."""

from core._files.limits import MAX_SCRIPT_STEPS, LimitError

_STEPS = MAX_SCRIPT_STEPS // 4
_STEPS_IN_DOUBT = 3000  # once something in it is not followed, as in a random simulation
_STEPS_TO_FORECAST = 1000


class Allowance:
    """Of a loop, with the loops inside it."""

    def __init__(self) -> None:
        self.steps, self.in_doubt = 0, False

    def step(self) -> None:
        self.steps += 1
        self._check(self.steps)

    def forecast(self, steps_before: int, done: int, rounds: int) -> None:
        """Give up at once on a loop that is bound to take far too long."""
        if (taken := self.steps - steps_before) > _STEPS_TO_FORECAST:
            self._check(taken * rounds // done // 2)

    def _check(self, steps: int) -> None:
        if steps > _STEPS:
            raise LimitError(f"the loop passes the limit of {_STEPS} steps")
        if self.in_doubt and steps > _STEPS_IN_DOUBT:
            raise LimitError(
                f"the loop is only partly followed, and passes the limit of {_STEPS_IN_DOUBT} steps"
            )
