"""A variable's entries, cells and fields: reading them, and assigning to them."""

from typing import Any

import numpy as np

from core._files.limits import Budget
from core._files.script import arithmetic
from core._files.script.arithmetic import CannotFollow
from core._files.values import NumpyArray, Unreadable

Step = tuple[str, Any]  # (".", field) or (bracket, indices)


class Inherited(Exception):
    """The expression uses a variable that is itself `Unreadable`, which is its argument."""


def part_of(value: Any, step: Step, budget: Budget) -> Any:
    sign, key = step
    if sign == ".":
        if not isinstance(value, dict) or key not in value:
            raise CannotFollow(f".{key} is not defined, or is not supported")
        return value[key]
    if sign == "[":
        return value[_python_key(value, key)]
    if isinstance(value, list):
        item = value[_place(key) - 1]
        return item if sign == "{" or isinstance(value[0], dict) else [item]
    return arithmetic.entries(value, key, budget)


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
        key = _python_key(old, key)
        new = assigned(old[key], rest, value, budget)
        old[key] = arithmetic.stacked(new, budget) if isinstance(old, np.ndarray) else new
        return old
    if sign == "(" and not rest:
        return arithmetic.with_entries(old, key, value, budget)
    items, place = _as_items(old), _place(key)
    budget.spend([max(place, len(items))])
    items += [None] * (place - len(items))
    items[place - 1] = assigned(items[place - 1], rest, value, budget)
    return items


def spoiled(old: Any, fields: list[str], reason: Unreadable) -> Any:
    """What a variable holds after a statement that we cannot follow has changed these fields."""
    if fields and isinstance(old, dict | None):
        return (old or {}) | {fields[0]: spoiled((old or {}).get(fields[0]), fields[1:], reason)}
    return reason


def _python_key(value: Any, indices: tuple[Any, ...]) -> Any:
    if isinstance(value, NumpyArray):
        return indices
    if not isinstance(value, list) or len(indices) != 1:
        raise CannotFollow("only NumPy arrays and lists take [ ]")
    return indices[0]


def _place(indices: Any) -> int:
    """In a row or a column of cells, counted from 1."""
    if len(indices) == 2 and 1.0 in [index for index in indices if isinstance(index, float)]:
        indices = indices[1:] if indices[0] == 1 else indices[:1]  # cells{1, k} or cells{k, 1}
    if len(indices) != 1:
        raise CannotFollow("it needs a single index")
    if (place := arithmetic.whole(indices[0])) < 1:
        raise CannotFollow("an index is not positive")
    return place


def _as_items(old: Any) -> list[Any]:
    if isinstance(old, list):
        return list(old)
    if isinstance(old, dict):
        return [old]
    if old is None or (isinstance(old, np.ndarray) and not old.size):
        return []
    raise CannotFollow("it sets a cell of something that is not a cell array")
