"""A reader for each format, chosen by what a file holds rather than by its name."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath

import numpy as np

from core._errors import Cancelled, InputError
from core._files import limits, script
from core._files.readers import delimited, json_text, mat5, mat73, numpy_archive, octave, workbook
from core._files.text import decoded, plain
from core._files.values import Variables

_HDF5, _ZIP, _NPY, _OLD_EXCEL = b"\x89HDF", b"PK", b"\x93NUMPY", b"\xd0\xcf\x11\xe0"
_TABLES, _SCRIPTS = (".csv", ".tsv", ".tab"), (".m", ".py")


def read_files(files: Mapping[str, bytes], budget: limits.Budget) -> dict[str, Variables]:
    # A lone column "0,5" looks like two; a sibling file with semicolons shows what it is.
    semicolons = any(
        name.lower().endswith(_TABLES) and re.search(rb"\d\0?;\0?[-\d]", data[:4000])
        for name, data in files.items()
    )
    found = {}
    for name, data in files.items():
        with _blaming(name), np.errstate(all="ignore"):
            found[name] = _read(PurePath(plain(name)), data, budget, semicolons)
    return found


def _read(path: PurePath, data: bytes, budget: limits.Budget, semicolons: bool) -> Variables:
    suffix = path.suffix.lower()
    if not data.strip():
        raise InputError("The file is empty.")
    if _HDF5 in (data[:4], data[512:516]):
        return mat73.read(data, budget)
    if data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5.read(data, budget)
    if data.startswith(_ZIP) and (suffix in (".xlsx", ".xlsm") or b"[Content_Types].xml" in data):
        return workbook.read(data, path.stem, budget)
    if data.startswith(_ZIP) and (suffix == ".npz" or b".npy" in data[:500]):
        return numpy_archive.read(data, path.stem, budget)
    if data.startswith(_NPY):
        return numpy_archive.read_one(data, path.stem, budget)
    if data.startswith((b"Octave-1-", b"\x1f\x8b")):
        raise InputError("Octave's binary and gzipped formats are not supported. Use save -v7.")
    if data.startswith((_OLD_EXCEL, _ZIP + b"\3\4")):
        raise InputError("This format is not supported. Unzip an archive; save a table as .xlsx.")
    if suffix in (".npz", ".xlsx") or data.startswith((b"MATLAB 5", b"MATLAB 7")):
        raise ValueError("its header is wrong")
    limits.check_bytes(len(data), limits.MAX_JSON_BYTES, "The text")
    return _read_text(path, decoded(data), budget, semicolons)


def _read_text(path: PurePath, text: str, budget: limits.Budget, semicolons: bool) -> Variables:
    suffix, start = path.suffix.lower(), text[:10_000].lstrip()
    if re.search(r"^[#%] name: .*\n[#%] type: ", start, re.M):
        limits.check_bytes(len(text), limits.MAX_TABLE_BYTES, "The text")
        return octave.read(text, budget)
    if suffix == ".json" or re.match(r'\{\s*"', start):
        return json_text.read(text, path.stem, budget)
    if start.startswith("[") and "=" not in text:
        text = f"{path.stem if path.stem.isidentifier() else 'ans'} = {text.lstrip()}"
    elif suffix in _TABLES or (suffix not in _SCRIPTS and "=" not in text):
        limits.check_bytes(len(text), limits.MAX_TABLE_BYTES, "The table")
        return delimited.read(text, path.stem, semicolons)
    limits.check_bytes(len(text), limits.MAX_SCRIPT_BYTES, "The script")
    return script.read(text, suffix, budget)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except Cancelled:
        raise
    except InputError as refusal:
        raise InputError(f"{name}: {refusal}") from None
    except Exception as cause:  # each library has its own ways to fail on a damaged file
        detail = str(cause)[:100] or type(cause).__name__
        raise InputError(
            f"{name}: The file is damaged or cut short ({detail}). Save it again."
        ) from cause
