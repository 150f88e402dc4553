"""MAT-files of version 7.3, which are HDF5 with every array's axes reversed."""

import io
import re
from typing import Any

import numpy as np

from core._errors import InputError
from core._files.limits import Budget, check_nesting
from core._files.readers.matlab_types import characters, unreadable_object
from core._files.values import Variables, cells, sparse_matrix

_PLAIN = re.compile(r"|double|single|logical|u?int\d+|char|cell|struct|canonical empty")


def read(data: bytes, budget: Budget) -> Variables:
    import h5py  # slow to import, and seldom needed

    with h5py.File(io.BytesIO(data), "r") as file:
        return _Reader(h5py, file, budget).members(file, 0)


class _Reader:
    def __init__(self, h5py: Any, file: Any, budget: Budget) -> None:
        self._h5py, self._file, self._budget = h5py, file, budget

    def members(self, group: Any, depth: int) -> Variables:
        return {
            name: self._value(self._member(group, name), depth + 1)
            for name in group
            if not name.startswith("#")
        }

    def _member(self, group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
            raise InputError(f"{name} is a link, and links are not followed.")
        return group[name]

    def _value(self, node: Any, depth: int) -> Any:
        check_nesting(depth)
        self._budget.spend([10_000], 1)  # HDF5 objects are slow to open
        kind = node.attrs.get("MATLAB_class", "")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if not _PLAIN.fullmatch(kind):
            return unreadable_object(kind)
        if isinstance(node, self._h5py.Group):
            return (
                self._sparse(node) if "MATLAB_sparse" in node.attrs else self.members(node, depth)
            )
        if node.attrs.get("MATLAB_empty", 0):
            return "" if kind == "char" else np.empty((0, 0))
        array = self._array(node)
        if array.dtype == object:  # cells, or one field of a struct array
            items = [self._value(self._file[link], depth + 1) for link in array.ravel("F")]
            return cells(items, array.shape)
        if kind == "char":
            self._budget.spend_items(array.shape[:1])
            return characters(array.ravel("F").astype("u2"), array.shape, "utf-16-le")
        return array

    def _array(self, node: Any) -> np.ndarray:
        if node.is_virtual or node.external:
            raise InputError("The file points to data in other files, which is not followed.")
        for shape in filter(None, (node.shape, node.chunks)):
            self._budget.spend(shape, max(node.dtype.itemsize, 100 if node.dtype == object else 8))
        array = np.asarray(node[()]).T
        return array["real"] + 1j * array["imag"] if array.dtype.names else array

    def _sparse(self, group: Any) -> Any:
        starts, rows, values = (
            self._array(self._member(group, part)).ravel() if part in group else np.empty(0, int)
            for part in ("jc", "ir", "data")
        )
        counts: np.ndarray = np.diff(starts.astype(np.int64))
        if (counts < 0).any() or counts.max(initial=0) > len(rows) or counts.sum() > len(rows):
            raise ValueError("a sparse matrix is inconsistent")
        shape = (group.attrs["MATLAB_sparse"], len(counts))
        columns = np.repeat(np.arange(len(counts)), counts)
        used = slice(len(columns))
        return sparse_matrix(shape, rows[used], columns, values[used], self._budget)
