"""NumPy's .npz and .npy files. Nothing is unpickled."""

import io
import re
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from core._errors import InputError
from core._files.limits import Budget
from core._files.values import Unreadable, Variables, from_python, revived

_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_SPARSE = re.compile("csr|csc|coo|bsr|dia")


def has_arrays(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    return any(name.endswith(".npy") for name in names)


def read(data: bytes, stem: str, budget: Budget) -> Variables:
    found: Variables = {}
    structs: dict[str, Variables] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            if not member.filename.endswith(".npy") or member.filename.startswith("__MACOSX"):
                continue
            is_encrypted = member.flag_bits & 1
            if is_encrypted or member.compress_type not in _COMPRESSIONS:
                raise InputError("This archive is not packed as NumPy does it. Unpack it first.")
            parent, _, name = member.filename.removesuffix(".npy").rpartition("/")
            with archive.open(member) as stream:
                (structs.setdefault(parent, {}) if parent else found)[name] = _array(stream, budget)
    if {"shape", "data"} <= found.keys() and _SPARSE.fullmatch(
        str(found.get("format"))
    ):  # from scipy.sparse.save_npz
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
    if dtype.kind not in "biufcUS":
        return Unreadable("it holds records or dates; save plain arrays of numbers")
    budget.spend(shape, max(dtype.itemsize, 8))
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    stream.read(1)  # reaching the end makes zipfile compare the checksum
    if dtype.kind == "S":
        array = np.char.decode(array, errors="replace")
    return str(array) if dtype.kind in "US" else from_python(array)
