"""MAT-files of versions 5 to 7.

SciPy's reader trusts the sizes and type codes in a file: a damaged one can exhaust the memory or
crash the interpreter, and with it a server that a class is using. This one checks them first.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from core._files.limits import Budget, check_nesting
from core._files.values import Unreadable, Variables, cells, sparse_matrix

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_TEXT_TYPES = {16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE, _SINGLE, _OPAQUE = 1, 2, 4, 5, 7, 17
_NUMERIC = range(6, 16)
_COMPLEX = 0x800

Elements = Iterator[tuple[int, memoryview]]


def read(data: bytes, budget: Budget) -> Variables:
    return _Reader("<" if data[126:128] == b"IM" else ">", budget).variables(memoryview(data)[128:])


class _Reader:
    def __init__(self, byte_order: str, budget: Budget) -> None:
        self._order, self._budget = byte_order, budget

    def variables(self, data: memoryview) -> Variables:
        found = {}
        for kind, body in self._elements(data):
            if kind == _COMPRESSED:
                kind, body = next(self._elements(self._inflated(body)))
            if kind != _MATRIX:
                raise ValueError("a variable has an unknown type")
            name, value = self._matrix(body, 0)
            if name:
                found[name] = value
        return found

    def _elements(self, data: memoryview) -> Elements:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # up to four bytes share the tag's eight
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise ValueError("it ends inside a variable")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _inflated(self, body: memoryview) -> memoryview:
        _, size = struct.unpack(f"{self._order}II", zlib.decompressobj().decompress(body[:4096], 8))
        self._budget.spend([size], 1)
        stream = zlib.decompressobj()
        data = stream.decompress(body, size + 16)
        if not stream.eof:
            raise ValueError("a compressed variable is incomplete")
        return memoryview(data)

    def _numbers(self, parts: Elements) -> np.ndarray:
        kind, body = next(parts)
        return np.frombuffer(body, self._order + (_TYPES | _TEXT_TYPES)[kind])

    def _matrix(self, body: memoryview, depth: int) -> tuple[str, Any]:
        check_nesting(depth)
        self._budget.spend([])
        if not len(body):
            return "", np.empty((0, 0))
        parts = self._elements(body)
        flags = int(self._numbers(parts)[0])
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else [int(length) for length in self._numbers(parts)[:33]]
        name = self._numbers(parts).tobytes().decode("latin-1")
        if min(shape, default=0) < 0:
            raise ValueError("a size is negative")
        if kind in _NUMERIC:
            self._budget.spend(shape)
            values = self._values(parts, flags).reshape(shape, order="F")
            return name, values if kind == _SINGLE else values.astype(np.result_type(values, float))
        if kind == _SPARSE:
            return name, self._sparse(parts, shape, flags)
        if kind == _CHAR:
            return name, "".join(map(chr, self._numbers(parts)[:1000].tolist()))
        if kind == _CELL:
            return name, cells(self._children(parts, math.prod(shape), depth), shape)
        if kind == _STRUCT:
            return name, self._struct(parts, shape, depth)
        return name, Unreadable("it is a MATLAB object; save its matrices (ssdata gives them)")

    def _values(self, parts: Elements, flags: int) -> np.ndarray:
        real = self._numbers(parts)
        return real + 1j * self._numbers(parts) if flags & _COMPLEX else real

    def _sparse(self, parts: Elements, shape: list[int], flags: int) -> Any:
        rows, starts = self._numbers(parts), self._numbers(parts).astype(np.int64)
        counts = np.diff(starts)
        if len(counts) != shape[1] or starts[0] or (counts < 0).any() or starts[-1] > len(rows):
            raise ValueError("a sparse matrix is inconsistent")
        columns = np.repeat(np.arange(shape[1]), counts)
        values = self._values(parts, flags)[: len(columns)]
        return sparse_matrix(shape, rows[: len(columns)], columns, values, self._budget)

    def _children(self, parts: Elements, count: int, depth: int) -> list[Any]:
        self._budget.spend_items([count])
        return [self._matrix(next(parts)[1], depth + 1)[1] for _ in range(count)]

    def _struct(self, parts: Elements, shape: list[int], depth: int) -> Any:
        width, names = int(self._numbers(parts)[0]), self._numbers(parts).tobytes()
        self._budget.spend_items([len(names) // max(width, 1), *shape])
        fields = [
            names[at : at + width].split(b"\0")[0].decode("latin-1")
            for at in range(0, len(names), max(width, 1))
        ]
        items = [
            dict(zip(fields, self._children(parts, len(fields), depth), strict=True))
            for _ in range(math.prod(shape))
        ]
        return items[0] if len(items) == 1 else cells(items, shape)
