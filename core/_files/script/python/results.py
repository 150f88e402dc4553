"""A script's values as the variables that readers return."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core._files import names
from core._files.limits import LimitError, check_nesting
from core._files.script.following import CannotFollow, Inherited
from core._files.script.meter import afford
from core._files.script.python.memory import NUMBERS, Memory
from core._files.script.python.objects import Class, DictView, Struct, Unknown
from core._files.script.python.walk import ERRORS
from core._files.values import Grid, Unreadable, Variables, from_python

_DATA = (np.ndarray, list, tuple, range, dict, DictView, str, Struct, Unknown, *NUMBERS)


def variables(memory: Memory, values: dict[Any, Any], depth: int = 0) -> Variables:
    return {
        str(name): exported(memory, value, str(name), depth + 1)
        for name, value in values.items()
        if isinstance(value, _DATA) and not isinstance(value, Class)
    }


def exported(memory: Memory, value: Any, name: str, depth: int = 0) -> Any:
    """A copy, which later statements leave alone."""
    try:
        return _converted(memory, value, name, depth)
    except Inherited as earlier:
        return earlier.args[0]
    except (CannotFollow, LimitError) as why:
        return Unreadable(str(why).rstrip("."))
    except ERRORS:
        return Unreadable("its rows or matrices differ in size, or are not numbers")


def _converted(memory: Memory, value: Any, name: str, depth: int) -> Any:
    check_nesting(depth + 2)
    if type(value) is np.ndarray and value.dtype == float and value.ndim in (1, 2):
        afford(memory.check(value).shape)
        return from_python(value.copy())
    afford(())
    if isinstance(memory.check(value), str):
        return value
    if isinstance(value, DictView):
        value = memory.listed(value)
    if isinstance(value, Struct):
        return variables(memory, value.members(), depth)
    if isinstance(value, dict):
        if not value or not all(map(_is_number, value)):
            return variables(memory, value, depth)
        value = _modes(value)
        if isinstance(value, Grid):
            return Grid([[exported(memory, x, name, depth + 1) for x in row] for row in value.rows])
        return [_converted(memory, item, name, depth + 1) for item in value]
    if isinstance(value, list | tuple) and not _is_one_array(value, name):
        return [_converted(memory, item, name, depth + 1) for item in value]
    afford([memory.size(value)])
    array = np.array(value)
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    return array.item() if array.ndim == 0 and array.dtype == float else from_python(array)


def _is_one_array(items: Any, name: str) -> bool:
    """Nested lists of numbers are. Arrays in a list are modes, or else the rows of a chain."""
    if any(isinstance(item, dict | Struct | str) for item in items):
        return False
    axes = {item.ndim for item in items if isinstance(item, np.ndarray)}
    is_chain = names.among(name, names.CHAINS)
    return axes <= ({0, 1} if is_chain else {0})


def _is_number(key: Any) -> bool:
    if isinstance(key, tuple):
        return len(key) == 2 and all(isinstance(part, int | np.integer) for part in key)
    return isinstance(key, int | np.integer) or (isinstance(key, str) and key.isdecimal())


def _modes(numbered: dict[Any, Any]) -> Any:
    if all(isinstance(key, tuple) for key in numbered):
        rows, columns = (_counted(set(side)) for side in zip(*numbered, strict=True))
        return Grid([[numbered[row, column] for column in columns] for row in rows])
    return [numbered[key] for key in _counted(numbered)]


def _counted(keys: Any) -> list[Any]:
    ordered = sorted(keys, key=int)
    first = min(max(int(ordered[0]), 0), 1)
    if list(map(int, ordered)) != list(range(first, first + len(ordered))):
        raise CannotFollow("its keys do not count from 0 or 1 without a gap")
    return ordered


def matrices(value: Any) -> Iterator[tuple[tuple[int, ...], bytes]]:
    """A fingerprint of each matrix in an exported value, but for zeros and the like."""
    if isinstance(value, np.ndarray) and value.ndim >= 2 and value.size:
        for matrix in value.reshape(-1, *value.shape[-2:])[:1000]:
            if np.nan_to_num(matrix).any():
                yield matrix.shape, matrix.tobytes()
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from matrices(item)


def is_identity(shape: tuple[int, ...], entries: bytes) -> bool:
    return entries == np.eye(shape[0], shape[1]).tobytes()


def is_lost(memory: Memory, name: str, old: Any, new: Any) -> bool:
    """Whether matrices or a scalar mode go when `new` takes the place of `old`."""
    if isinstance(old, NUMBERS):
        return names.is_of_modes(name) and isinstance(new, NUMBERS) and bool(old != new)
    before = list(matrices(exported(memory, old, "")))
    return bool(before) and before != list(matrices(exported(memory, new, "")))
