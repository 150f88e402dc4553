"""Operators, indices and attributes of known values. Python and NumPy do the work."""

import ast
import math
import operator
from typing import Any

import numpy as np

from core._files.limits import LimitError
from core._files.script import arrays
from core._files.script.following import CannotFollow
from core._files.script.meter import LIST_ITEM, afford
from core._files.script.python.memory import NUMBERS, Memory

_MOST_BITS = 4096
_BINARY: dict[type, str] = {
    ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.FloorDiv: "floordiv",
    ast.Mod: "mod", ast.Pow: "pow", ast.MatMult: "matmul", ast.BitAnd: "and", ast.BitOr: "or",
    ast.BitXor: "xor", ast.LShift: "lshift", ast.RShift: "rshift", ast.Eq: "eq", ast.NotEq: "ne",
    ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge",
}  # fmt: skip
_UNARY: dict[type, Any] = {ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Invert: operator.inv}
_SEQUENCES = (list, tuple, str)
_WORDS = (str, type(None))
MEASURES = ("shape", "ndim", "size", "dtype")


def truth(memory: Memory, value: Any) -> bool:
    return bool(memory.with_known_keys(value))


def unary(memory: Memory, sign: ast.AST, value: Any) -> Any:
    if isinstance(sign, ast.Not):
        return not truth(memory, value)
    if not isinstance(value, NUMBERS):
        afford([memory.size(value)])
    return _UNARY[type(sign)](value)


def binary(memory: Memory, sign: ast.AST, left: Any, right: Any, in_place: bool = False) -> Any:
    if type(sign) not in _BINARY:  # is, in, and their negations
        return _relation(memory, sign, left, right) != isinstance(sign, ast.IsNot | ast.NotIn)
    name, sides = _BINARY[type(sign)], (memory.check(left), memory.check(right))
    if isinstance(left, NUMBERS) and isinstance(right, NUMBERS):
        _check_integers(name, left, right)
    elif any(isinstance(side, np.ndarray) for side in sides):
        # This raises unless both sides hold only known numbers.
        memory.size(sides)
        if name == "pow" and isinstance(left, np.matrix):
            return _stored(left, power(left, right), in_place)
        # An array's own *= goes entry by entry, even with an np.matrix.
        is_matrix = any(isinstance(side, np.matrix) for side in sides[: 2 - in_place])
        if name == "matmul" or (name == "mul" and is_matrix and all(map(np.ndim, sides))):
            if name == "mul":
                left, right = np.asmatrix(left), np.asmatrix(right)
            result = arrays.product(np.asanyarray(left), np.asanyarray(right))
            return _stored(sides[0], result, in_place)
        afford(np.broadcast_shapes(*map(np.shape, sides)))
    elif name == "add" and all(isinstance(side, _SEQUENCES) for side in sides):
        afford([len(right) + (0 if in_place else len(left))], LIST_ITEM)
    elif name == "mul" and any(isinstance(side, _SEQUENCES) for side in sides):
        items, count = sides if isinstance(left, _SEQUENCES) else sides[::-1]
        afford([len(items), operator.index(count)], LIST_ITEM)
    elif name == "mod" and isinstance(left, str):
        raise CannotFollow("formatting with % is not supported")
    else:
        afford([memory.size(sides, _WORDS if name in ("eq", "ne") else ())])
    return getattr(operator, f"__{'i' * in_place}{name}__")(left, right)


def power(matrix: Any, exponent: Any) -> Any:
    return like(matrix, arrays.power(np.asarray(matrix), operator.index(exponent)))


def like(model: Any, array: np.ndarray) -> np.ndarray:
    """An np.matrix stays one, for its * is another product."""
    return np.asmatrix(array) if isinstance(model, np.matrix) else array


def _stored(target: Any, result: Any, in_place: bool) -> Any:
    if not in_place:
        return result
    if result.shape != target.shape:
        raise CannotFollow("the two sides differ in size")
    np.copyto(target, result)
    return target


def _check_integers(name: str, left: Any, right: Any) -> None:
    if isinstance(left, int) and isinstance(right, int):
        bits = left.bit_length()
        grown = {"mul": bits + right.bit_length(), "pow": (bits - 1) * right, "lshift": right}
        if max(bits, grown.get(name, 0)) > _MOST_BITS:
            raise LimitError(f"an integer passes the limit of {_MOST_BITS} bits")


def _relation(memory: Memory, sign: ast.AST, left: Any, right: Any) -> bool:
    if isinstance(sign, ast.Is | ast.IsNot):
        if not any(side is None or isinstance(side, bool) for side in (left, right)):
            raise CannotFollow("is compares only with None, True and False")
        return memory.check(left) is memory.check(right)
    key(memory, left)
    if not isinstance(memory.with_known_keys(right), dict):
        afford([memory.size(right, _WORDS)])
    return left in right


def key(memory: Memory, value: Any) -> Any:
    memory.size(value, _WORDS)
    hash(value)
    return value


def item(memory: Memory, container: Any, index: Any) -> Any:
    """container[index]"""
    if isinstance(memory.check(container), dict):
        return container[key(memory, index)]
    indices = index if isinstance(index, tuple) else (index,)
    shapes = []
    for part in indices:
        if isinstance(part, slice):
            memory.size((part.start, part.stop, part.step), _WORDS)
        elif not (part is None or part is ... or isinstance(part, NUMBERS)):
            afford([memory.size(part)])
            places = np.asarray(part)
            shapes.append((int(places.sum()),) if places.dtype == bool else places.shape)
    if isinstance(container, np.ndarray) and shapes:
        rest = sorted(container.shape)[len(shapes) :]
        afford([math.prod(np.broadcast_shapes(*shapes)), *rest])
    elif isinstance(container, _SEQUENCES) and isinstance(index, slice):
        afford([len(container)])
    return container[index]


def set_item(memory: Memory, container: Any, index: Any, value: Any) -> None:
    if isinstance(memory.check(container), dict):
        key(memory, index)
    elif isinstance(container, np.ndarray):
        afford([max(memory.size(value), np.size(item(memory, container, index)))])
    else:
        item(memory, container, index)
        value = memory.listed(value) if isinstance(index, slice) else value
    container[index] = value


def attribute(memory: Memory, value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray | np.generic) and name in MEASURES:
        return getattr(value, name)  # these outlast a write that was not followed
    if isinstance(memory.check(value), np.matrix) and name == "I":
        return np.asmatrix(arrays.inverse(np.asarray(value)))
    views = ("T", "mT", "real", "imag", "A", "A1", "H")
    if isinstance(value, (np.ndarray, *NUMBERS)) and name in views:
        afford(np.shape(value))
        return getattr(value, name)
    raise CannotFollow(f".{name} is not supported")
