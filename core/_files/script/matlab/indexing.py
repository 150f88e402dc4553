"""Reading, setting and deleting parts of a value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from core._files.script.arrays import weight_of
from core._files.script.following import CannotFollow
from core._files.script.matlab import data
from core._files.script.matlab.data import COLON, EMPTY, Structs, System, as_array, known, tidy
from core._files.script.matlab.tree import Subscript
from core._files.script.meter import CELL, afford

DELETION = object()  # the [] of x(k) = []


def folded(shape: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The shape that so many indices see: the last one runs over all the axes that are left."""
    shape += (1,) * (count - len(shape))
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


def parts(value: Any, step: Subscript) -> list[Any]:
    """Braces and the fields of a struct array give any number of values."""
    if step.sign == "(":
        return [_selected(as_array(value), step.key)]
    if step.sign == "{":
        if not data.is_cell(known(value)):
            raise CannotFollow("it takes a cell of something that is not a cell array")
        return data.items_of(_selected(value, step.key))
    if isinstance(value, System):
        return [value[step.key.capitalize()]]
    if not isinstance(known(value), dict | Structs):
        raise CannotFollow("it takes a field of something that is not a struct")
    return [struct[step.key] for struct in data.items_of(as_array(value))]


def part_if_any(value: Any, step: Subscript) -> Any:
    """The one part that an assignment goes through, or None if it is yet to be made."""
    if data.is_nothing(value):
        return None
    try:
        (part,) = parts(value, step)
    except LookupError:
        return None
    return part


def assigned(old: Any, steps: Sequence[Subscript], value: Any) -> Any:
    """What a variable holds after `variable<steps> = value`. `old` is None for a new one."""
    if not steps:
        return value
    (sign, key), rest = steps[0], steps[1:]
    known(old)
    if rest:
        value = assigned(part_if_any(old, steps[0]), rest, value)
    if sign == ".":
        if type(old) is not dict and not data.is_nothing(old):
            raise CannotFollow("it sets a field of something that is not one struct")
        struct = old if type(old) is dict else {}
        afford([len(struct)], CELL)
        return struct | {key: value}
    if value is DELETION:
        return _without(as_array(old), key)
    if sign == "{" and not (data.is_nothing(old) or data.is_cell(old)):
        raise CannotFollow("it sets a cell of something that is not a cell array")
    new = data.cell([value]) if sign == "{" else as_array(value)
    if old is None or (data.is_nothing(old) and new.dtype == object):
        old = np.empty((0, 0), new.dtype).view(type(new))
    array = as_array(old)
    if type(array) is not type(new) or data.is_numeric(array) != data.is_numeric(new):
        raise CannotFollow("it mixes numbers, cells and structs")
    # We keep a logical array logical, so the new entries are converted to true or false.
    if array.dtype == bool:
        new = data.logical(new)
    if sign == "{" and any(index is COLON or np.size(index) != 1 for index in key):
        raise CannotFollow("it sets several cells at once")
    return tidy(_with_entries(array, key, new), array)


def leaves_gap(step: Subscript) -> bool:
    """Whether setting this part of a new array leaves the first entry unset."""
    return step.sign != "." and any(index is not COLON and np.all(index > 1) for index in step.key)


def places_of(index: Any, length: int) -> np.ndarray:
    """Counted from 0."""
    if index is COLON:
        afford([length])
        return np.arange(length)
    entries = data.numbers(index).ravel("F")
    if entries.size == 1 and (place := entries.item()) >= 1 and place.is_integer():
        return np.array([int(place) - 1], np.int64)  # the usual index, quickly
    if index.dtype == bool:
        return np.flatnonzero(entries)
    places = entries.astype(np.int64)
    if ((places != entries) | (places < 1)).any():
        raise CannotFollow("an index is not a positive whole number")
    return places - 1


def _crossed(places: list[np.ndarray]) -> tuple[np.ndarray, ...]:
    """As np.ix_, in a third of its time."""
    return tuple(axis.reshape(-1, *[1] * (len(places) - at)) for at, axis in enumerate(places, 1))


def _is_vector(shape: tuple[int, ...]) -> bool:
    return sum(length != 1 for length in shape) == 1


def _selected(array: np.ndarray, indices: list[Any]) -> Any:
    if not indices:
        return tidy(array, array)
    shape = folded(array.shape, len(indices))
    places = [places_of(*pair) for pair in zip(indices, shape, strict=True)]
    afford(map(len, places), weight_of(array))
    found = array.reshape(shape, order="F")[_crossed(places)]
    if len(indices) == 1:
        found = found.reshape(_shape_by_one_index(array.shape, indices[0], found.size), order="F")
    return tidy(found, array)


def _shape_by_one_index(source: tuple[int, ...], index: Any, count: int) -> tuple[int, ...]:
    if index is COLON:
        return (count, 1)
    shape = index.shape
    if index.dtype == bool:
        if index.size == 1 or shape == (0, 0):
            return (count, count)
        shape = _along(shape, count) if _is_vector(shape) else (count, 1)
    return _along(source, count) if _is_vector(source) and _is_vector(shape) else shape


def _along(vector: tuple[int, ...], count: int) -> tuple[int, ...]:
    return tuple(1 if length == 1 else count for length in vector)


def _with_entries(array: Any, indices: list[Any], new: np.ndarray) -> np.ndarray:
    shape = folded(array.shape, len(indices))
    is_blank = len(indices) > 1 and not any(array.shape)
    lengths = _lengths_taken_from(new, indices) if is_blank else shape
    places = [places_of(*pair) for pair in zip(indices, lengths, strict=True)]
    counts = [len(axis) for axis in places]
    if new.size != 1 and len(indices) > 1 and _squeezed(counts) != _squeezed(new.shape):
        raise CannotFollow("the two sides differ in size")
    kept = (0,) * len(indices) if is_blank else shape
    needed = tuple(
        max(length, int(axis.max(initial=-1)) + 1)
        for length, axis in zip(kept, places, strict=True)
    )
    afford(needed, weight_of(new))
    afford(counts)
    result = np.zeros(needed, np.result_type(array, new))
    if result.dtype == object:
        result.fill({} if isinstance(array, Structs) else EMPTY)
    if array.size:
        result[tuple(map(slice, shape))] = array.reshape(shape, order="F")
    result[_crossed(places)] = new.reshape(1 if new.size == 1 else counts, order="F")
    if needed == shape:
        return result.reshape(array.shape, order="F")
    if len(indices) >= array.ndim:
        return result
    if len(indices) > 1 or array.ndim > 2 or not (1 in array.shape or array.shape == (0, 0)):
        raise CannotFollow("an index is past the end")
    return result[:, None] if len(array) > 1 else result[None]


def _squeezed(shape: Sequence[int]) -> list[int]:
    return [length for length in shape if length != 1]


def _lengths_taken_from(new: np.ndarray, indices: list[Any]) -> tuple[int, ...]:
    """In an array that has no size yet, a colon is as long as the other side needs."""
    is_wide = [index is COLON or np.size(index) != 1 for index in indices]
    lengths = iter(new.shape if sum(is_wide) >= new.ndim else _squeezed(new.shape))
    return tuple(next(lengths, 1) if wide else 1 for wide in is_wide)


def _without(array: np.ndarray, indices: list[Any]) -> Any:
    axes = [axis for axis, index in enumerate(indices) if index is not COLON]
    is_linear = len(indices) == 1 and array.ndim == 2 and 1 in array.shape
    if len(axes) != 1 or not (is_linear or len(indices) == array.ndim):
        raise CannotFollow("only whole rows, columns and pages are deleted")
    afford(array.shape)
    axis = int(len(array) == 1) if is_linear else axes[0]
    return tidy(np.delete(array, places_of(indices[axes[0]], 0), axis), array)
