"""Octave's default text format."""

import math
import re
from typing import Any

import numpy as np

from core._files.limits import Budget, check_nesting
from core._files.values import Unreadable, Variables, cells, sparse_matrix

_HEADER = re.compile(r"[#%] (\w+): ?(.*)")


class _Record:
    """A "# name:" line, with the header lines and the words up to the next."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.header: dict[str, str] = {}
        self.words: list[str] = []

    def shape(self) -> list[int]:
        if "ndims" in self.header:
            return [int(word) for word in self.words[: int(self.header["ndims"])]]
        return [int(self.header.get(axis, 1)) for axis in ("rows", "columns")]

    def numbers(self) -> np.ndarray:
        words = self.words[int(self.header.get("ndims", 0)) :]
        if "complex" in self.header["type"]:
            return np.array([complex(*map(float, word.strip("()").split(","))) for word in words])
        return np.array([np.nan if word == "NA" else float(word) for word in words])


def read(text: str, budget: Budget) -> Variables:
    records = _records(text)[::-1]
    found = {}
    while records:
        name = records[-1].name
        found[name] = _value(records, budget, 0)
    return found


def _records(text: str) -> list[_Record]:
    records: list[_Record] = []
    for line in text.split("\n"):
        header = _HEADER.match(line)
        if header and header[1] == "name":
            records.append(_Record(header[2].strip()))
        elif header and records:
            records[-1].header.setdefault(header[1], header[2].strip())
        elif records:
            records[-1].words += line.split()
    return records


def _value(records: list[_Record], budget: Budget, depth: int) -> Any:
    """Take the next value, with its children, off the end of `records`."""
    check_nesting(depth)
    record = records.pop()
    kind = record.header["type"].removeprefix("global ")
    if "string" in kind:
        return " ".join(record.words)
    if kind == "cell":
        shape = record.shape()
        return cells([_value(records, budget, depth + 1) for _ in range(math.prod(shape))], shape)
    if "struct" in kind or kind in ("function handle", "class"):
        fields = {}
        for _ in range(int(record.header.get("length", 0))):
            name = records[-1].name
            value = _value(records, budget, depth + 1)
            single = kind == "struct" and isinstance(value, list) and len(value) == 1
            fields[name] = value[0] if single else value
        if "struct" in kind:
            return fields
    if kind.endswith(("matrix", "scalar", "bool", "range")) and "permutation" not in kind:
        return _numeric(record, kind, budget)
    return Unreadable(f"it is an Octave {kind[:30]}, not a plain matrix")


def _numeric(record: _Record, kind: str, budget: Budget) -> Any:
    if "range" in kind:
        first, last, step = map(float, [word for word in record.words if word[-1].isdigit()][:3])
        budget.spend([count := max(math.floor((last - first) / step + 1e-10) + 1, 0)])
        return first + step * np.arange(count)[None]
    shape, numbers = record.shape(), record.numbers()
    if "sparse" in kind:
        rows, columns, values = numbers.reshape(int(record.header["nnz"]), 3).T
        return sparse_matrix(shape, rows.real - 1, columns.real - 1, values, budget)
    budget.spend(shape)
    if "diagonal" in kind:
        matrix = np.zeros(shape, numbers.dtype)
        np.fill_diagonal(matrix, numbers.reshape(min(shape)))
        return matrix
    return numbers.reshape(shape, order="F" if "ndims" in record.header else "C")
