"""Assignment to a variable's entries, cells and fields."""

from typing import Any

import numpy as np

from core._files.limits import Budget
from core._files.script import arithmetic
from core._files.script.arithmetic import CannotFollow
from core._files.script.expressions import Inherited, Step, only, python_key
from core._files.values import Unreadable


def assigned(old: Any, steps: list[Step], value: Any, budget: Budget) -> Any:
    """What a variable holds after `variable<steps> = value`. `old` is None for a new one."""
    if not steps:
        return value
    if isinstance(old, Unreadable):
        raise Inherited(old)
    (sign, key), rest = steps[0], steps[1:]
    if sign == ".":
        if not isinstance(old, dict | None):
            raise CannotFollow("it sets a field of something that is not a struct")
        budget.spend_items([len(old or {})])
        return (old or {}) | {key: assigned((old or {}).get(key), rest, value, budget)}
    if sign == "[":  # in place, as in Python, where another name may share the array
        key = python_key(old, key)
        new = assigned(old[key], rest, value, budget)
        old[key] = arithmetic.stacked(new, budget) if isinstance(old, np.ndarray) else new
        return old
    if sign == "(" and not rest:
        return arithmetic.with_entries(old, key, value, budget)
    items = _as_items(old)
    if (place := arithmetic.whole(only(key))) < 1:
        raise CannotFollow("an index is not positive")
    budget.spend([max(place, len(items))])
    items += [None] * (place - len(items))
    items[place - 1] = assigned(items[place - 1], rest, value, budget)
    return items


def spoiled(old: Any, fields: list[str], reason: Unreadable) -> Any:
    """What a variable holds after a statement that we cannot follow has changed these fields."""
    if fields and isinstance(old, dict | None):
        return (old or {}) | {fields[0]: spoiled((old or {}).get(fields[0]), fields[1:], reason)}
    return reason


def _as_items(old: Any) -> list[Any]:
    if isinstance(old, list):
        return list(old)
    if isinstance(old, dict):
        return [old]
    if old is None or (isinstance(old, np.ndarray) and not old.size):
        return []
    raise CannotFollow("it sets a cell of something that is not a cell array")
