"""MATLAB's operators, ranges and concatenation."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from core._files.limits import MAX_NESTING
from core._files.script import arrays
from core._files.script.following import CannotFollow
from core._files.script.matlab import data
from core._files.script.matlab.data import EMPTY, logical, numbers, padded, tidy
from core._files.script.meter import LIST_ITEM, afford

_ROUNDING = 4 * np.finfo(float).eps
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    ".*": np.multiply,
    "./": np.divide,
    ".\\": lambda left, right: right / left,
}
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "~=": np.not_equal,
    "!=": np.not_equal,
}


def operate(sign: str, *operands: Any) -> Any:
    if sign == ":":
        return span(*operands)
    if sign == "case":
        return np.array([[_matches(*operands)]])
    if len(operands) == 1:
        return _unary(sign, operands[0])
    if sign in ("&", "|"):
        both = np.logical_and if sign == "&" else np.logical_or
        return entrywise(both, *map(logical, operands))
    left, right = map(numbers, operands)
    if sign in _ARITHMETIC:
        return entrywise(_ARITHMETIC[sign], left, right)
    if sign in _COMPARISONS:
        if entrywise(_differ_by_rounding, left, right).any():
            raise CannotFollow("the comparison depends on rounding errors")
        return entrywise(_COMPARISONS[sign], left, right)
    if sign == ".^" or (sign in ("^", "**") and left.size == right.size == 1):
        return real_valued(np.power, left, right)
    if (sign in ("*", "\\") and left.size == 1) or (sign in ("*", "/") and right.size == 1):
        return entrywise(_ARITHMETIC[f".{sign}"], left, right)
    return _of_matrices(sign, left, right)


def entrywise(function: Callable[..., Any], *operands: np.ndarray) -> np.ndarray:
    if all(operand.shape == (1, 1) for operand in operands):
        return function(*operands)
    axes = max(operand.ndim for operand in operands)
    return arrays.elementwise(function, *(padded(operand, axes) for operand in operands))


def real_valued(function: Callable[..., Any], *operands: Any) -> np.ndarray:
    """NumPy has NaN where MATLAB turns to complex numbers."""
    result = entrywise(function, *map(numbers, operands))
    if np.isnan(result).any():
        raise CannotFollow("the result is complex, or not a number")
    return result


def span(*bounds: Any) -> np.ndarray:
    first, *steps, last = (numbers(bound).item() for bound in bounds)
    step = steps[0] if steps else 1.0
    slack = _ROUNDING * max(abs(first), abs(last))
    count = max(math.floor((last - first) / step + slack / abs(step)) + 1, 0) if step else 0
    afford([count])
    return np.clip(first + step * np.arange(count), *sorted((first, last)))[None]


def joined(parts: Sequence[Any], axis: int) -> Any:
    afford([len(parts)], LIST_ITEM)
    if axis == 1 and parts and all(type(part) is str for part in parts):
        afford([sum(map(len, parts))])
        return "".join(parts)
    if not 0 <= axis < MAX_NESTING:
        raise CannotFollow("there is no such dimension")
    if any(map(data.is_cell, parts)):
        parts = [p if data.is_cell(p) else data.cell([p]) for p in parts if not data.is_nothing(p)]
    given = list(map(data.as_array, parts))
    blocks = [block for block in given if block.shape != (0, 0)]
    if axis < 2 and len({block.shape[1 - axis] for block in blocks}) > 1:
        blocks = [block for block in blocks if block.shape not in ((1, 0), (0, 1))]
    if not blocks:
        return given[0] if given else EMPTY
    if len({type(block) for block in blocks}) > 1:
        raise CannotFollow("it mixes numbers and structs")
    axes = max(axis + 1, *(block.ndim for block in blocks))
    blocks = [padded(block, axes) for block in blocks]
    if len({block.shape[:axis] + block.shape[axis + 1 :] for block in blocks}) > 1:
        raise CannotFollow("its rows or blocks differ in size")
    result = arrays.made(np.concatenate, blocks, axis)
    if result.dtype == bool and any(block.dtype != bool for block in given):
        result = numbers(result)
    return tidy(result, blocks[0])


def _unary(sign: str, value: Any) -> Any:
    if sign == "()":
        return value
    if sign in ("~", "!"):
        return entrywise(np.logical_not, logical(value))
    if sign in ("'", ".'"):
        array = data.as_array(value)
        return tidy(array.transpose(1, 0), array)
    afford(numbers(value).shape)
    return -numbers(value) if sign == "-" else numbers(value)


def _of_matrices(sign: str, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    if left.ndim > 2 or right.ndim > 2:
        raise CannotFollow("it needs matrices, not pages of them")
    if sign == "*":
        return arrays.product(left, right)
    if sign == "\\":
        return arrays.solve(left, right)
    if sign == "/":
        return arrays.solve(right.T, left.T).T
    if right.size != 1 or right.item() % 1:
        raise CannotFollow("only whole powers of a matrix are supported")
    return arrays.power(left, data.whole(right))


def _differ_by_rounding(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left != right) & (abs(left - right) < _ROUNDING * abs(left))


def _matches(subject: Any, case: Any) -> bool:
    if data.is_cell(case):
        return any(_matches(subject, data.known(item)) for item in case.flat)
    if isinstance(subject, str) or isinstance(case, str):
        return isinstance(subject, str) and isinstance(case, str) and subject == case
    return numbers(subject).item() == numbers(case).item()
