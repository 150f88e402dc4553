"""Formats that we do not read, each with its name and what to save instead."""

import re
from typing import NamedTuple

from core._errors import InputError

_MATLAB = "In MATLAB, save the matrices with save('model.mat')"
_OCTAVE = "In Octave, use save -v7"
_JULIA = "In Julia, save the matrices with MAT.jl's matwrite or NPZ.jl's npzwrite"
_R = "In R, save the matrices with write.csv or R.matlab's writeMat"
_PYTHON = "In Python, save the matrices with numpy.savez"
_TABLE = "Save it as .xlsx or .csv"
_PASTE = "Paste the matrices as text, such as A1 = [0 1; -2 -3]"
_ANY = "Save the matrices as .mat, .npz or .csv"


class _Format(NamedTuple):
    name: str
    advice: str
    suffixes: str = ""
    signature: bytes = b"(?!)"  # a pattern for the first bytes


# Container formats come last, since many of the other formats are stored in one.
_FORMATS = (
    _Format("a MATLAB figure", _MATLAB, ".fig"),
    _Format("a MATLAB live script", "Save it as .m, or its workspace as .mat", ".mlx"),
    _Format("a Simulink model", _MATLAB, ".slx .mdl .sldd", rb"Model \{\s+Name"),
    _Format("compiled or packaged MATLAB code", _MATLAB, ".p .mlapp", rb"v0\d\.00v00\.00"),
    _Format("in Octave's binary format", _OCTAVE, "", rb"Octave-1-"),
    _Format("a Julia data file", _JULIA, ".jld .jld2 .jls", rb"(HDF5-based )?Julia [dD]ata"),
    _Format("an R data file", _R, ".rds .rdata .rda", rb"RD[XAB][23]\n|X\n\0\0\0"),
    _Format(
        "a Python pickle",
        f"Loading one could run code. {_PYTHON}",
        ".pkl .pickle .joblib .pt .pth",
        rb"\x80[\x02-\x05]|\([dl]p0\r?\n",
    ),
    _Format("a Parquet or Arrow table", _TABLE, ".parquet .feather", rb"PAR1\x15|ARROW1\0"),
    _Format("an OpenDocument spreadsheet", _TABLE, ".ods", rb"PK.{,99}opendocument\.spreadsheet"),
    _Format("a Numbers or binary Excel workbook", _TABLE, ".numbers .xlsb"),
    _Format("a PDF document", _PASTE, ".pdf", rb"%PDF-\d"),
    _Format("a document", _PASTE, ".doc .docx .odt .pages .ppt .pptx .odp", rb"\{\\rtf"),
    _Format(
        "an old (.xls) or password-protected Office file",
        f"{_TABLE}, without a password",
        ".xls",
        rb"\xd0\xcf\x11\xe0",
    ),
    _Format(
        "an image",
        _PASTE,
        ".png .jpg .jpeg .gif .bmp .tif .tiff .webp .heic",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|%!PS-Adobe|<svg",
    ),
    _Format(
        "a web page or XML",
        f"If it came from a link, download the raw file. Otherwise: {_ANY.lower()}",
        "",
        rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)",
    ),
    _Format("a Git LFS pointer", "Fetch the file with git lfs pull", "", rb"version https://git-"),
    _Format("HDF5, but no MAT-file", f"{_ANY}. {_OCTAVE}", ".h5 .hdf5", rb"(.{512})?\x89HDF"),
    _Format("compressed with gzip", f"Unpack it first. {_OCTAVE}", ".gz .tgz", rb"\x1f\x8b"),
    _Format(
        "an archive",
        "Unpack it, and open the files inside",
        ".zip .tar .7z .rar .bz2 .xz",
        rb"PK\x03\x04|PK\x05\x06|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ",
    ),
)


def refuse(data: bytes, suffix: str) -> None:
    """A suffix counts only where the contents agree: many an .xls is a table in plain text."""
    signed = [known for known in _FORMATS if re.match(known.signature, data[:1000], re.S)]
    is_binary = re.search(rb"[\0-\x08]", data[:1000]) and not data.startswith(b"\xff\xfe")
    named = [known for known in _FORMATS if suffix in known.suffixes.split()]
    if found := (named + signed if signed or is_binary else []):
        raise InputError(
            f"This file is {found[0].name}, which mjls-lab does not read. {found[0].advice}."
        )
