"""Loops and comprehensions are followed while they are known and short, and then in doubt."""

from collections.abc import Callable
from typing import Any

from core._files.limits import MAX_SCRIPT_STEPS, LimitError
from core._files.script.python.objects import Lazy
from core._files.script.python.state import ERRORS, State

# Work is counted in tenths of a step, each an expression or a kilobyte.
_ALL_WORK = 10 * MAX_SCRIPT_STEPS
_WORK_WITH_UNKNOWNS = 30_000  # a long loop that meets unknown values is a simulation
_TOO_LONG = f"its loop is too long for the limit of {MAX_SCRIPT_STEPS} steps"


class Loops(State):
    def loop(self, source: Any, turn: Callable[[Any], str | None]) -> str | None:
        """Take a turn for each item. Gives the jump that ended the loop, or "maybe"."""
        scope = self.scope
        outside, scope.jumps = scope.jumps, set()
        try:
            ending = self._follow(source, turn)
            if isinstance(ending, Exception):
                self._repeat_in_doubt(source, turn, ending)
                return "maybe"
            return ending
        finally:
            scope.jumps = outside | (scope.jumps - {"break", "continue", "end"})

    def _follow(self, source: Any, turn: Callable[[Any], str | None]) -> str | Exception | None:
        start, failures, done = self._effort(), self.failures, 0
        try:
            self.check_certain(source if isinstance(source, Lazy) else None)
            items, length = self.memory.items(source)
        except ERRORS as why:
            return why
        while True:
            try:
                item = next(items)
            except StopIteration:
                return None
            except ERRORS as why:
                return why
            if done:
                allowed = (_ALL_WORK - start) // 2
                if self.failures > failures:
                    allowed = min(allowed, _WORK_WITH_UNKNOWNS)
                expected = max(length, done) if length >= 0 else 5 * done
                if (self._effort() - start) * expected > allowed * done and expected > 20:
                    return LimitError(_TOO_LONG)
            self.step()
            jump, done = turn(item), done + 1
            self.scope.jumps.discard("continue")
            if self.scope.jumps:
                return LimitError("it is not known when its loop ends")
            if jump not in (None, "continue"):
                return jump

    def _repeat_in_doubt(self, source: Any, turn: Callable[[Any], Any], why: Exception) -> None:
        """Until a turn spoils nothing new. An enclosing loop, if any, does the repeating."""
        scope, outside, nested = self.scope, self.losses, self.scope.repeating
        self.losses, scope.repeating = set(), True
        statement = self.statement
        with self.doubting(why):
            while True:
                self.step()
                count, self.statement = len(self.losses), statement
                if (
                    jump := turn(self.unknown(self.doubts[-1], self.memory.parts(source)))
                ) == "return":
                    scope.jumps.add(jump)
                if nested or len(self.losses) == count:
                    break
            if isinstance(source, Lazy):
                self.spoil(source, why)
        self.losses, scope.repeating = outside | self.losses, nested

    def _effort(self) -> int:
        return self.work + self.memory.budget.spent // 1000 + self.memory.visits // 10
