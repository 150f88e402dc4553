"""JSON: an object of named matrices, as nested lists."""

import json
from typing import Any

import numpy as np

from core._errors import InputError
from core._files.limits import MAX_NESTING, Budget, check_nesting
from core._files.values import Unreadable, Variables, define, from_python, revived


def read(text: str, stem: str, budget: Budget) -> Variables:
    budget.spend_items([text.count("[") + text.count("{")])
    budget.spend([text.count(",")], 32)
    try:
        tree = json.loads(text, object_pairs_hook=_object, parse_int=float)
    except json.JSONDecodeError as slip:
        raise InputError(f"Line {slip.lineno} is not valid JSON: {slip.msg}.") from None
    except RecursionError:
        check_nesting(MAX_NESTING + 1)
    value = _value(tree, budget, 0)
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    return value if isinstance(value, dict) else {stem: value}


def _object(pairs: list[tuple[str, Any]]) -> Variables:
    members: Variables = {}
    for name, value in pairs:
        define(members, name.strip(), value)
    return members


def _value(tree: Any, budget: Budget, depth: int) -> Any:
    check_nesting(depth)
    if isinstance(tree, dict):
        members = {k: _value(v, budget, depth + 1) for k, v in tree.items() if v is not None}
        return revived(members, budget)
    if not isinstance(tree, list):
        return from_python(tree) if isinstance(tree, float) else tree
    if all(type(entry) is float for entry in tree):
        return from_python(tree)
    items = [_value(item, budget, depth + 1) for item in tree]
    if all(isinstance(item, dict) for item in items):
        return items
    for item in items:
        if isinstance(item, Unreadable):
            return item
        if not isinstance(item, np.ndarray):
            return Unreadable(
                f"it holds {json.dumps(item, default=str)[:30]}, which is not a number"
            )
    if len({item.shape for item in items}) == 1:
        return from_python(items)
    return items if items[0].ndim == 2 else Unreadable("its rows differ in length")
