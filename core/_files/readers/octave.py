"""Octave's default text format. It is read as bytes, in which its strings are measured."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from core._files.limits import MAX_TABLE_BYTES, Budget, check_bytes, check_nesting
from core._files.readers.matlab_types import characters, unreadable_object
from core._files.values import Remark, Unreadable, Variables, cells, sparse_matrix

_START = re.compile(rb"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n?", re.M)
_HEADER = re.compile(r"^[#%] (\w+): ?(.*)", re.M)
_ROWS = re.compile(rb"[#%] elements: (\d+)\n")
_LENGTH = re.compile(rb"[#%] length: (\d+)\n")
_PAGES = re.compile(rb"[#%] ndims: \d+\n([ \d]+)\n")


def has_variables(data: bytes) -> bool:
    return bool(_START.search(data[:10_000]))


def is_untouched(data: bytes) -> bool:
    """Whether it still has Octave's own encoding and line ends."""
    return data.startswith(b"# Created by Octave") and has_variables(data)


def read(data: bytes, budget: Budget) -> Variables:
    check_bytes(len(data), MAX_TABLE_BYTES, "The text")
    records = list(_records(data, budget))[::-1]
    found: Variables = {}
    if records and records[0].kind == "object":
        found["(unfinished)"] = Remark(
            f"Octave stopped writing at the object {records[0].name}, so variables may be missing."
        )
    while records:
        name = records[-1].name
        found[name] = _value(records, budget, 0)
    return found


class _Record:
    """A name and a type, with the header lines and the words up to the next name."""

    def __init__(self, start: re.Match[bytes], text: str, body: bytes) -> None:
        self.name, self.kind = (part.decode(errors="replace").strip() for part in start.groups())
        self.text = text
        lines = body.decode(errors="replace")
        self.header = {key: value.strip() for key, value in _HEADER.findall(lines)}
        self.words = re.sub(r"(?m)^[#%].*", "", lines).split()

    def shape(self) -> list[int]:
        if "ndims" in self.header:
            return [int(word) for word in self.words[: int(self.header["ndims"])]]
        return [int(self.header.get(axis, 1)) for axis in ("rows", "columns")]

    def numbers(self) -> np.ndarray:
        words = [word.replace("NA", "nan") for word in self.words]
        del words[: int(self.header.get("ndims", 0))]
        if "complex" in self.kind:
            return np.array([complex(*map(float, word.strip("()").split(","))) for word in words])
        return np.array([float(word) for word in words])


def _records(data: bytes, budget: Budget) -> Iterator[_Record]:
    start = _START.search(data)
    while start:
        budget.spend([])
        # A string may hold anything, even lines that look like the next variable.
        text, at = _string(data, start.end()) if b"string" in start[2] else ("", start.end())
        following = _START.search(data, at)
        yield _Record(start, text, data[at : following.start() if following else None])
        start = following


def _string(data: bytes, at: int) -> tuple[str, int]:
    """The text that starts here, and where it ends."""
    if pages := _PAGES.match(data, at):
        shape = [int(length) for length in pages[1].split()]
        units = np.frombuffer(data, "u1", math.prod(shape), pages.end())
        return characters(units, shape, "utf-8"), pages.end() + units.size
    rows = []
    at = count.end() if (count := _ROWS.match(data, at)) else at
    while length := _LENGTH.match(data, at):
        at = length.end() + int(length[1]) + 1
        rows.append(data[length.end() : at - 1].decode(errors="replace"))
    return "\n".join(rows), at


def _value(records: list[_Record], budget: Budget, depth: int) -> Any:
    """Take the next value, with its children, off the end of `records`."""
    check_nesting(depth)
    record = records.pop()
    kind = record.kind
    if "string" in kind:
        return record.text
    if kind == "lazy_index":  # what find returns, wrapped around a matrix
        return _value(records, budget, depth + 1)
    if kind == "cell":
        shape = record.shape()
        return cells([_value(records, budget, depth + 1) for _ in range(math.prod(shape))], shape)
    if kind.endswith("range"):
        return _range(record, budget)
    if kind.endswith(("matrix", "scalar", "bool")):
        return _matrix(record, budget)
    fields = {}
    for _ in range(int(record.header.get("length", 0))):
        name = records[-1].name
        fields[name] = _value(records, budget, depth + 1)
    if kind == "struct":  # each field is a cell array, with an item for each struct
        return {
            name: value[0] if isinstance(value, list) and len(value) == 1 else value
            for name, value in fields.items()
        }
    if kind == "scalar struct":
        return fields
    if kind == "object":
        return Unreadable("it is an object, which Octave did not save; save plain matrices")
    return unreadable_object(record.header.get("classname", kind.replace(" ", "_")))


def _range(record: _Record, budget: Budget) -> Any:
    first, last, step = record.numbers()[:3]
    # With a step of zero, Octave stores the length in place of the last value.
    count = np.floor((last - first) / step + 1e-10) + 1 if step else last
    if not np.isfinite(count):
        return Unreadable("it is a range without an end")
    budget.spend([int(count)])
    values = first + step * np.arange(max(int(count), 0))[None]
    return values.clip(*sorted([first, last])) if step else values


def _matrix(record: _Record, budget: Budget) -> Any:
    shape, numbers = record.shape(), record.numbers()
    if "sparse" in record.kind:
        rows, columns, values = numbers.reshape(int(record.header["nnz"]), 3).T
        return sparse_matrix(shape, rows.real - 1, columns.real - 1, values, budget)
    if "permutation" in record.kind:
        budget.spend([size := int(record.header["size"]), size])
        matrix = np.equal.outer(np.arange(1, size + 1), numbers.reshape(size)) * 1.0
        return matrix if record.header["orient"] == "c" else matrix.T
    budget.spend(shape)
    if "diagonal" in record.kind:
        matrix = np.zeros(shape, numbers.dtype)
        np.fill_diagonal(matrix, numbers.reshape(min(shape)))
        return matrix
    return numbers.reshape(shape, order="F" if "ndims" in record.header else "C")
