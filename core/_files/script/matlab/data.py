"""MATLAB's values, which are never changed in place.

Numbers are real or logical arrays of two or more axes, cells are arrays of objects, characters are
a str, and one struct is a dict. A cell or a field may hold an `Unreadable`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core._files import values
from core._files.limits import check_nesting
from core._files.script import arrays
from core._files.script.following import CannotFollow, Inherited
from core._files.script.meter import CELL, afford
from core._files.values import Unreadable

COLON = slice(None)
EMPTY = np.empty((0, 0))


class String(str):
    """Text in double quotes, which MATLAB and Octave measure and join in different ways."""


class Structs(np.ndarray):
    """An array of any number of structs but one."""


class System(dict[str, Any]):
    """What ss makes: A, B, C, D and Ts."""


def scalar(number: Any) -> np.ndarray:
    return np.array(number, float, ndmin=2)


def known(value: Any) -> Any:
    if isinstance(value, Unreadable):
        raise Inherited(value)
    return value


def is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype != object


def is_cell(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype == object


def is_nothing(value: Any) -> bool:
    """Whether it is undefined or [], either of which can grow into anything."""
    return value is None or (is_numeric(value) and value.shape == (0, 0))


def numbers(value: Any) -> np.ndarray:
    if not is_numeric(known(value)):
        raise CannotFollow("it computes with something other than numbers")
    return value.astype(float, copy=False)


def whole(value: Any) -> int:
    return arrays.whole(numbers(value))


def logical(value: Any) -> np.ndarray:
    afford(numbers(value).shape)
    if np.isnan(value).any():
        raise CannotFollow("NaN is neither true nor false")
    return value != 0


def holds(value: Any) -> bool:
    return bool(logical(value).all() and value.size)


def cell(items: Sequence[Any], shape: Sequence[int] | None = None) -> np.ndarray:
    """A row, or this shape filled column by column."""
    afford([len(items)], CELL)
    return np.fromiter(items, object, len(items)).reshape(shape or (1, len(items)), order="F")


def items_of(array: np.ndarray) -> list[Any]:
    return list(array.ravel("F"))


def as_array(value: Any) -> np.ndarray:
    """Whatever can be indexed and rearranged."""
    if type(value) is dict:
        return cell([value]).view(Structs)
    if not isinstance(known(value), np.ndarray):
        raise CannotFollow("only numbers, cells and structs are indexed or joined")
    return value


def tidy(result: Any, like: Any = None) -> Any:
    """NumPy's result as MATLAB has it: without trailing axes of length one."""
    array = np.atleast_2d(result)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    if not isinstance(like, Structs):
        return array
    if array.size == 1:
        return array.item()
    blank = {field: EMPTY for item in array.flat for field in item}
    return cell([blank | item for item in items_of(array)], array.shape).view(Structs)


def padded(array: np.ndarray, axes: int) -> np.ndarray:
    return array.reshape(array.shape + (1,) * (axes - array.ndim))


def shape_of(value: Any) -> tuple[int, ...]:
    if type(value) is str and value.isascii():
        return (int(bool(value)), len(value))
    return as_array(value).shape


def exported(value: Any, depth: int = 0) -> Any:
    """As every reader gives its variables."""
    check_nesting(depth)
    if is_numeric(value):
        return value.item() * 1.0 if value.size == 1 else numbers(value)
    if isinstance(value, dict):
        afford([len(value)], CELL)
        return {name: exported(item, depth + 1) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        afford(value.shape, CELL)
        items = [exported(item, depth + 1) for item in items_of(value)]
        return values.cells(items, value.shape)
    return value if isinstance(value, str | Unreadable) else Unreadable("it is a function")
