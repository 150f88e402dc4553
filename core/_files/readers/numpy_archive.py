"""NumPy's .npz and .npy files. Nothing is unpickled."""

import io
import zipfile
from typing import IO, Any

from numpy.lib import format as npy
from scipy import sparse

from core._files.limits import Budget
from core._files.values import Unreadable, Variables, from_python, revived


def read(data: bytes, stem: str, budget: Budget) -> Variables:
    found: Variables = {}
    structs: dict[str, Variables] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("its compression is not NumPy's")
            parent, _, name = member.filename.removesuffix(".npy").rpartition("/")
            with archive.open(member) as stream:
                (structs.setdefault(parent, {}) if parent else found)[name] = _array(stream, budget)
    if {"format", "shape", "data"} <= found.keys():  # from scipy.sparse.save_npz
        budget.spend([found["shape"].sum()])
        matrix = sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return {stem: sparse.csr_array(matrix)}
    return found | {name: revived(struct, budget) for name, struct in structs.items()}


def read_one(data: bytes, stem: str, budget: Budget) -> Variables:
    return {stem: _array(io.BytesIO(data), budget)}


def _array(stream: IO[bytes], budget: Budget) -> Any:
    old = npy.read_magic(stream) == (1, 0)
    header = io.BytesIO(stream.read(20_000))
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(header)
    if dtype.hasobject:
        return Unreadable("it holds pickled objects, which are never loaded; save plain arrays")
    budget.spend(shape, max(dtype.itemsize, 8))
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    stream.read(1)  # reaching the end makes zipfile compare the checksum
    return str(array) if dtype.kind in "US" else from_python(array)
