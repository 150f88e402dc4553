"""A formula in a file's own variables, in either language, which says what a role is."""

import ast
import re
from functools import lru_cache
from typing import Any

import numpy as np

from core._arrays import dense
from core._errors import InputError
from core._files.entry import shape_of
from core._files.limits import LimitError, check_nesting
from core._files.script import ONLY_PYTHON, matlab
from core._files.script.following import CannotFollow, Trail
from core._files.script.matlab import data
from core._files.script.meter import Exhausted, afford
from core._files.script.python import expressions, imports, results, source
from core._files.script.python.objects import Struct
from core._files.script.python.walk import Walk
from core._files.text import plain
from core._files.values import Grid, Unreadable, Variables

_MOST_CHARACTERS = 4000
_RESULT = "formula_"
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def names_in(formula: str) -> set[str]:
    return set(_NAME.findall(plain(formula)))


def evaluated(formula: str, variables: Variables, prefers_python: bool) -> Any:
    """What is valid in both languages has the meaning that the file's language gives it."""
    text = " ".join(plain(formula).strip().rstrip(";").split("\n"))
    used = {name: variables[name] for name in names_in(text) & variables.keys()}
    lacks = (
        f"{x} cannot be used: {v.reason}" for x, v in used.items() if isinstance(v, Unreadable)
    )
    try:
        if why := next(
            lacks, f"it has over {_MOST_CHARACTERS} characters" * (len(text) > _MOST_CHARACTERS)
        ):
            raise CannotFollow(why)
        tree = _as_python(text, frozenset(used), prefers_python)
        value = _in_python(tree, text, used) if tree else _in_matlab(text, used)
    except (CannotFollow, Exhausted, LimitError, RecursionError) as failure:
        value = Unreadable(str(failure).rstrip("."))
    for part in value if isinstance(value, list) else [value]:
        if isinstance(part, Unreadable):
            why = re.sub(r"^line 1 \(.*?\) cannot be followed: ", "", part.reason)
            raise InputError(f"The formula {text[:60]} fails: {why}.")
    return value


@lru_cache(maxsize=64)
def _as_python(text: str, variables: frozenset[str], is_preferred: bool) -> ast.expr | None:
    match source.tree(text):
        case ast.Module(body=[ast.Expr(value=tree)]):
            is_matlab = any(
                isinstance(node, ast.Set | ast.BitXor)
                or (isinstance(node, ast.Call) and _is_matlabs(node.func, variables))
                for node in ast.walk(tree)
            )
            is_python = is_preferred or "@" in text or ONLY_PYTHON.search(text)
            return tree if is_python and not is_matlab else None
    return None


def _is_matlabs(called: ast.expr, variables: frozenset[str]) -> bool:
    """A(1, 2) is an index, and a bare name that Python lacks may be one of MATLAB's functions."""
    if not isinstance(called, ast.Name):
        return False
    return called.id in variables or imports.undefined(called.id) is None


def _in_python(tree: ast.expr, text: str, used: Variables) -> Any:
    walk = Walk(Trail([text]))
    walk.module.names = {x: _for_python(value, f"{x}[" in text) for x, value in used.items()}
    return results.exported(walk.memory, expressions.evaluate(walk, tree), "")


def _for_python(value: Any, is_indexed: bool, depth: int = 0) -> Any:
    check_nesting(depth)
    if isinstance(value, dict):
        fields = {name: _for_python(x, is_indexed, depth + 1) for name, x in value.items()}
        return fields if is_indexed else Struct(fields)
    if isinstance(value, list | Grid):
        items = value.rows if isinstance(value, Grid) else value
        return [_for_python(item, is_indexed, depth + 1) for item in items]
    if (shape := shape_of(value)) is None:
        return value
    afford(shape)
    array = np.array(dense(value))
    if array.shape not in [(), (1, 1)]:
        return array
    number = array.item()
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _in_matlab(text: str, used: Variables) -> Any:
    given = {name: _for_matlab(value) for name, value in used.items()}
    found = _parsed_as_matlab(text).from_variables(given)
    return found[_RESULT] if [*found] == [_RESULT] else Unreadable("it is not one expression")


@lru_cache(maxsize=64)
def _parsed_as_matlab(text: str) -> matlab.Script:
    return matlab.Script(f"{_RESULT} = ({text})", reads_lists=True)


def _for_matlab(value: Any, depth: int = 0) -> Any:
    check_nesting(depth)
    if isinstance(value, dict):
        return {name: _for_matlab(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list | Grid):
        rows = value.rows if isinstance(value, Grid) else [value]
        return np.vstack([data.cell([_for_matlab(x, depth + 1) for x in row]) for row in rows])
    if (shape := shape_of(value)) is None:
        return value
    afford(shape)
    array = np.asarray(dense(value))
    return Unreadable("it is complex") if np.iscomplexobj(array) else data.tidy(array * 1.0)
