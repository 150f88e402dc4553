"""JSON: an object of named matrices, as nested lists."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np

from core._errors import InputError
from core._files.limits import MAX_NESTING, Budget, check_nesting
from core._files.text import plain
from core._files.values import Unreadable, Variables, define, from_python, revived

_STRING = r'("(?:[^"\\]|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|//.*|/\*(?s:.*?)(?:\*/|\Z)|^#.*|^```.*", re.M)
_LAST_COMMA = re.compile(rf"{_STRING}|(?<![\[{{,]),(?=\s*[\]}}])")
_NO_STRING = re.compile(rf'{_STRING}|[^"]+')


def read(text: str, stem: str, budget: Budget) -> Variables:
    budget.spend_items([text.count("[") + text.count("{")])
    budget.spend([text.count(",")], 32)
    try:
        tree = _parsed(text)
    except json.JSONDecodeError as slip:
        if slip.msg == "Extra data" and slip.doc[slip.pos] in "{[":
            raise InputError(
                f"Line {slip.lineno} starts a second JSON value, as in JSON Lines, which mjls-lab "
                "does not read. Put the matrices in one object."
            ) from None
        raise InputError(f"Line {slip.lineno} is not valid JSON: {slip.msg}.") from None
    except RecursionError:
        check_nesting(MAX_NESTING + 1)
    value = _value(tree, budget, 0)
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    return value if isinstance(value, dict) else {stem: value}


def _parsed(text: str) -> Any:
    """What people type is mended only as far as needed: first outside strings, then throughout."""
    parse = json.JSONDecoder(object_pairs_hook=_object, parse_int=float).decode
    with suppress(json.JSONDecodeError):
        return parse(text)
    with suppress(json.JSONDecodeError):
        return parse(_mended(text))
    return parse(_mended(plain(text)))


def _mended(text: str) -> str:
    """Outside strings: without comments, last commas and typographic characters. Lines stay."""
    text = _COMMENT.sub(lambda part: part[1] or " " + "\n" * part[0].count("\n"), text)
    text = _NO_STRING.sub(lambda part: part[1] or plain(part[0]), text)
    return _LAST_COMMA.sub(lambda part: part[1] or "", text)


def _object(pairs: list[tuple[str, Any]]) -> Variables:
    members: Variables = {}
    for name, value in pairs:
        as_variable = plain(name).strip()  # A₁ is A1
        define(members, as_variable if as_variable.isidentifier() else name.strip(), value)
    return members


def _revived(members: Variables, budget: Budget) -> Any:
    try:
        return revived(members, budget)
    except InputError:
        raise
    except (ValueError, TypeError):
        return Unreadable(f"its parts {', '.join(members)} do not fit together")


def _value(tree: Any, budget: Budget, depth: int) -> Any:
    check_nesting(depth)
    if isinstance(tree, dict):
        members = {k: _value(v, budget, depth + 1) for k, v in tree.items() if v is not None}
        is_numeric = all(isinstance(member, np.ndarray) for member in members.values())
        return _revived(members, budget) if is_numeric else members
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
