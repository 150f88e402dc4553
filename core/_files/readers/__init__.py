"""A reader for each format, chosen by what a file holds rather than by its name."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath

from core._errors import Cancelled, InputError
from core._files import limits, script
from core._files.quiet import quietly
from core._files.readers import (
    delimited,
    foreign,
    json_text,
    mat4,
    mat5,
    mat73,
    matrix_market,
    numpy_archive,
    octave,
    workbook,
)
from core._files.script.meter import metered
from core._files.text import decoded, plain
from core._files.values import ABOUT_TIME, Remark, Variables

_ZIP, _NPY = b"PK\3\4", b"\x93NUMPY"
_TABLES = (".csv", ".tsv", ".tab")
# The script reader names the languages that it does not read.
_SCRIPTS = (".m", ".py", ".jl", ".r", ".rmd", ".nb", ".wl", ".wls", ".tex", ".mpl")
_ODE_SOLVER = re.compile(r"\b(ode\d\d+[a-z]*|lsode|odeint|solve_ivp)\s*\(")


def read_files(files: Mapping[str, bytes], budget: limits.Budget) -> dict[str, Variables]:
    # A lone column "0,5" looks like two; a sibling file with semicolons shows what it is.
    semicolons = any(
        name.lower().endswith(_TABLES) and re.search(rb"\d\0?;\0?[-\d]", data[:4000])
        for name, data in files.items()
    )
    found = {}
    with metered(), quietly():
        for name, data in files.items():
            with _blaming(name):
                found[name] = _read(PurePath(plain(name)), data, budget, semicolons)
    return found


def _read(path: PurePath, data: bytes, budget: limits.Budget, semicolons: bool) -> Variables:
    suffix = path.suffix.lower()
    if not data.strip():
        raise InputError("The file is empty.")
    if data.startswith(_ZIP) and b"xl/workbook.xml" in data:
        return workbook.read(data, path.stem, budget)
    with _failure_is_damage():
        if suffix != ".fig" and (found := _read_arrays(path, data, budget)) is not None:
            return found
    foreign.refuse(data, suffix)
    limits.check_bytes(len(data), limits.MAX_JSON_BYTES, "The text")
    return _read_text(path, decoded(data), budget, semicolons)


def _read_arrays(path: PurePath, data: bytes, budget: limits.Budget) -> Variables | None:
    """What programs save; None for anything else."""
    if data.startswith(b"MATLAB") and data[512:516] == b"\x89HDF":
        return mat73.read(data, budget)
    if data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5.read(data, budget)
    if re.match(rb"MATLAB [57]\.\d MAT-file", data):
        raise ValueError("its header is wrong")
    if data.startswith(b"%%MatrixMarket"):
        return matrix_market.read(data, path, budget)
    if mat4.byte_order(data):
        return mat4.read(data, budget)
    if octave.is_untouched(data):
        return octave.read(data, budget)
    if data.startswith(_NPY):
        return numpy_archive.read_one(data, path.stem, budget)
    if data.startswith(_ZIP) and numpy_archive.has_arrays(data):
        return numpy_archive.read(data, path.stem, budget)
    return None


def _read_text(path: PurePath, typed: str, budget: limits.Budget, semicolons: bool) -> Variables:
    text = plain(typed)
    suffix, start = path.suffix.lower(), text[:10_000].lstrip()
    if octave.has_variables(start.encode()):
        with _failure_is_damage():
            return octave.read(typed.encode(), budget)
    if suffix == ".ipynb" or (start.startswith("{") and re.search(r'"nbformat"\s*:\s*\d', text)):
        return script.read(typed, ".ipynb") | _sign_of_continuous_time(typed)
    if suffix == ".json" or re.match(r'(\[\s*)?\{\s*"', start):
        return json_text.read(typed, path.stem, budget)
    assigns = "=" in text or bool(re.search(r"^[ \t]*[\w.]+ *<- *\S", text, re.M))
    if start.startswith("[") and not assigns:
        text = f"{path.stem if path.stem.isidentifier() else 'ans'} = {text.lstrip()}"
    elif suffix in _TABLES or (suffix not in _SCRIPTS and not assigns):
        limits.check_bytes(len(text), limits.MAX_TABLE_BYTES, "The table")
        return delimited.read(text, path.stem, semicolons)
    limits.check_bytes(len(text), limits.MAX_SCRIPT_BYTES, "The script")
    return script.read(text, suffix) | _sign_of_continuous_time(text)


def _sign_of_continuous_time(code: str) -> Variables:
    call = _ODE_SOLVER.search(re.sub(r"[%#].*", "", code))
    return {ABOUT_TIME: Remark(f"the script calls {call[1]}", ABOUT_TIME)} if call else {}


@contextmanager
def _failure_is_damage() -> Iterator[None]:
    """For formats that programs write, and that we read in full."""
    try:
        yield
    except (Cancelled, InputError, MemoryError):
        raise
    except Exception as cause:  # each library has its own ways to fail on a damaged file
        raise InputError(_damaged(cause)) from cause


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except Cancelled:
        raise
    except InputError as refusal:
        raise InputError(f"{name}: {refusal}") from refusal.__cause__
    except (zipfile.BadZipFile, zlib.error, UnicodeDecodeError) as cause:
        raise InputError(f"{name}: {_damaged(cause)}") from cause
    except MemoryError:
        raise InputError(f"{name}: The file passes the limit on memory.") from None
    except Exception as cause:
        raise InputError(
            f"{name}: mjls-lab failed to read this file ({_detail(cause)}). The fault is ours: "
            "please report it. Meanwhile, save the matrices as .mat, .npz or .csv."
        ) from cause


def _damaged(cause: Exception) -> str:
    return f"The file is damaged or cut short ({_detail(cause)}). Save it again."


def _detail(cause: Exception) -> str:
    return str(cause)[:100] or type(cause).__name__
