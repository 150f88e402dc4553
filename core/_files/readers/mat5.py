"""MAT-files of versions 5 to 7.

SciPy's reader trusts the sizes and type codes in a file: a damaged one can exhaust the memory or
crash the interpreter, and with it a server that a class is using. This one checks them first.
"""

import math
import struct
import zlib
from typing import Any

import numpy as np

from core._errors import InputError
from core._files.limits import Budget, check_nesting
from core._files.readers.matlab_types import characters, unreadable_object
from core._files.values import Variables, cells, sparse_matrix

_INTEGERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8"}
_TYPES = _INTEGERS | {7: "f4", 9: "f8", 16: "u1", 17: "u2", 18: "u4"}
_DOUBLE, _MATRIX, _COMPRESSED, _UTF8 = 9, 14, 15, 16
_ENCODINGS = {1: "latin-1", 2: "utf-16-le", 4: "utf-32-le"}  # by the bytes in a unit
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _SINGLE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 7, 16, 17
_NUMERIC = range(6, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800
_UNWRITTEN = 0xFFFFFFFF  # the size that Octave gives a variable that it cannot save


def read(data: bytes, budget: Budget) -> Variables:
    order, by_octave = "<" if data[126:128] == b"IM" else ">", b"Octave" in data[:116]
    file, found = _Stream(memoryview(data)[128:], order), {}
    while file.at < len(file.data):
        source = file.inflated(budget) if file.tag()[0] == _COMPRESSED else file
        name, value = _Reader(source, budget, by_octave).variable(0)
        if name:  # the one without a name holds the insides of objects
            found[name] = value
    return found


class _Stream:
    """Elements one after another, each a type, a size and that many bytes."""

    def __init__(self, data: memoryview, order: str) -> None:
        self.data, self.at, self._order = data, 0, order

    def tag(self) -> tuple[int, ...]:
        self.check(self.at + 8)
        return struct.unpack_from(f"{self._order}II", self.data, self.at)

    def check(self, end: int) -> None:
        if end > len(self.data):
            raise ValueError("it ends inside a variable")

    def element(self) -> tuple[int, memoryview]:
        (kind, size), start = self.tag(), self.at + 8
        # A small element packs its size and up to four bytes of data into the eight-byte tag.
        if kind >> 16:
            self.at = start
            return kind & 0xFFFF, self.data[start - 4 : start][: kind >> 16]
        self.check(start + size)
        self.at = start + size + (0 if kind == _COMPRESSED else -size % 8)
        return kind, self.data[start : start + size]

    def numbers(self) -> np.ndarray:
        kind, body = self.element()
        return np.frombuffer(body, self._order + _TYPES[kind])

    def name(self) -> str:
        return bytes(self.element()[1]).decode(errors="replace")

    def inflated(self, budget: Budget) -> "_Stream":
        _, body = self.element()
        head = _Stream(memoryview(zlib.decompressobj().decompress(body[:4096], 8)), self._order)
        if (size := head.tag()[1]) == _UNWRITTEN:
            return head
        budget.spend([size], 1)
        inflater = zlib.decompressobj()
        data = inflater.decompress(body, size + 16)
        if not inflater.eof:
            raise ValueError("a compressed variable is incomplete")
        return _Stream(memoryview(data), self._order)


class _Reader:
    def __init__(self, stream: _Stream, budget: Budget, by_octave: bool) -> None:
        self._stream, self._budget, self._by_octave = stream, budget, by_octave

    def variable(self, depth: int) -> tuple[str, Any]:
        check_nesting(depth)
        self._budget.spend([])
        stream = self._stream
        kind, size = stream.tag()
        if kind != _MATRIX:
            raise ValueError("a variable has an unknown type")
        if size == _UNWRITTEN and self._by_octave:
            raise InputError(
                "Octave stopped writing this file at a variable that it cannot save, such as a "
                "function handle. Save only the matrices: save -v7 model.mat A Pi."
            )
        stream.at += 8
        if not size:
            return "", np.empty((0, 0))
        end = stream.at + size
        name, value = self._contents(end, depth)
        # Octave overstates the size of a small char matrix, and of all that holds one.
        if not self._by_octave:
            stream.check(end)
            if stream.at > end + 7:
                raise ValueError("a variable is longer than it says")
            stream.at = end + -size % 8
        return name, value

    def _contents(self, end: int, depth: int) -> tuple[str, Any]:
        stream = self._stream
        flags = int(stream.numbers()[0])
        kind = flags & 0xFF
        if kind == _OPAQUE:
            name, _, class_name = stream.name(), stream.name(), stream.name()
            stream.at = end
            return name, unreadable_object(class_name)
        shape, name = [int(length) for length in stream.numbers()[:33]], stream.name()
        if min(shape) < 0:
            raise ValueError("a size is negative")
        if kind == _SPARSE or (flags & _LOGICAL and self._has_several_parts(end)):
            return name, self._sparse(shape, flags)
        if kind in _NUMERIC:
            self._budget.spend(shape)
            values = self._values(flags).reshape(shape, order="F")
            return name, values if kind == _SINGLE else values.astype(np.result_type(values, float))
        if kind == _CHAR:
            return name, self._text(shape) if stream.at < end else ""
        if kind == _CELL:
            return name, cells(self._children(math.prod(shape), depth), shape)
        if kind == _STRUCT:
            return name, self._struct(shape, depth)
        class_name = "function_handle" if kind == _FUNCTION else "unknown"
        if kind == _OBJECT:
            class_name = stream.name()
        if kind == _OBJECT and self._by_octave:
            self._struct(shape, depth)  # only to find its end
        else:
            stream.at = end
        return name, unreadable_object(class_name)

    def _has_several_parts(self, end: int) -> bool:
        """Octave marks a logical sparse array as a full one. Only its parts give it away."""
        start = self._stream.at
        self._stream.element()
        several, self._stream.at = self._stream.at < end, start
        return several

    def _values(self, flags: int) -> np.ndarray:
        real = self._stream.numbers()
        return real + 1j * self._stream.numbers() if flags & _COMPLEX else real

    def _text(self, shape: list[int]) -> str:
        is_utf8 = self._stream.tag()[0] & 0xFFFF == _UTF8
        units = self._stream.numbers()
        self._budget.spend_items([min(shape[0], units.size)])
        if units.dtype.kind == "f":
            units = units.astype(np.uint32)
        return characters(units, shape, "utf-8" if is_utf8 else _ENCODINGS[units.itemsize])

    def _sparse(self, shape: list[int], flags: int) -> Any:
        rows, starts = self._stream.numbers(), self._stream.numbers().astype(np.int64)
        counts = np.diff(starts)
        if len(counts) != shape[1] or starts[0] or (counts < 0).any() or starts[-1] > len(rows):
            raise ValueError("a sparse matrix is inconsistent")
        count = int(starts[-1])
        kind, size = self._stream.tag()
        if flags & _LOGICAL and (kind >> 16 or size < 8 * count) and kind & 0xFFFF == _DOUBLE:
            values = np.frombuffer(self._stream.element()[1], "u1")  # MATLAB calls them doubles
        else:
            values = self._values(flags)
        columns = np.repeat(np.arange(shape[1]), counts)
        return sparse_matrix(shape, rows[:count], columns, values[:count], self._budget)

    def _children(self, count: int, depth: int) -> list[Any]:
        self._budget.spend_items([count])
        return [self.variable(depth + 1)[1] for _ in range(count)]

    def _struct(self, shape: list[int], depth: int) -> Any:
        width, names = max(int(self._stream.numbers()[0]), 1), bytes(self._stream.element()[1])
        self._budget.spend_items([len(names) // width, *shape])
        fields = [
            names[at : at + width].split(b"\0")[0].decode(errors="replace")
            for at in range(0, len(names), width)
        ]
        items: list[Variables] = [{} for _ in range(math.prod(shape))]
        for item in items:
            for field, value in zip(fields, self._children(len(fields), depth), strict=True):
                item.setdefault(field, value)  # old files may repeat a name
        return items[0] if len(items) == 1 else cells(items, shape)
