"""Loops and comprehensions are followed while they are known and short, and then in doubt."""

from collections.abc import Callable
from typing import Any

from core._files.limits import LimitError
from core._files.script.meter import Pace
from core._files.script.python.objects import Lazy
from core._files.script.python.walk import ERRORS, Walk

Turn = Callable[[Any], str | None]  # from an item to the jump that ends its turn, if any
# A loop this short is followed however slow it is, since each turn may build a mode.
_FEW_TURNS = 20


def run(walk: Walk, source: Any, turn: Turn, never_jumps: bool = False) -> str | None:
    """Take a turn for each item. Gives the jump that ended the loop, or "maybe"."""
    scope = walk.scope
    outside, scope.jumps = scope.jumps, set()
    walk.open_loops += 1
    try:
        ending = _follow(walk, source, turn)
        if not isinstance(ending, Exception):
            return ending
        _repeat_in_doubt(walk, source, turn, ending)
        if never_jumps and isinstance(source, range) and source and not walk.doubts:
            # Follow the last turn: whatever it assigns anew has a known value again.
            return turn(source[-1])
        return "maybe"
    finally:
        walk.open_loops -= 1
        scope.jumps = outside | (scope.jumps - {"break", "continue", "end"})


def _follow(walk: Walk, source: Any, turn: Turn) -> str | Exception | None:
    pace, failures, done = Pace(), walk.failures, 0
    try:
        walk.check_certain(source if isinstance(source, Lazy) else None)
        items, length = walk.memory.items(source)
    except ERRORS as why:
        return why
    while True:
        try:
            item = next(items)
            expected = max(length, done) if length >= 0 else 2 * done
            if done and expected > _FEW_TURNS:
                pace.check(done / expected, in_doubt=walk.failures > failures)
        except StopIteration:
            return None
        except ERRORS as why:
            return why
        jump, done = turn(item), done + 1
        walk.scope.jumps.discard("continue")
        if walk.scope.jumps:
            return LimitError("it is not known when its loop ends")
        if jump not in (None, "continue"):
            return jump


def _repeat_in_doubt(walk: Walk, source: Any, turn: Turn, why: Exception) -> None:
    """Until a turn spoils nothing new. An enclosing loop, if any, does the repeating."""
    scope, outside, nested = walk.scope, walk.losses, walk.scope.repeating
    walk.losses, scope.repeating = set(), True
    statement = walk.statement
    with walk.doubting(why):
        while True:
            count, walk.statement = len(walk.losses), statement
            if turn(walk.unknown(walk.doubts[-1], walk.memory.parts(source))) == "return":
                scope.jumps.add("return")
            if nested or len(walk.losses) == count:
                break
        if isinstance(source, Lazy):
            walk.spoil(source, why)
    walk.losses, scope.repeating = outside | walk.losses, nested
