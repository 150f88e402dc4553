"""Languages that we do not read, named as such, with what to save instead."""

import re
from typing import NamedTuple

from core._errors import InputError
from core._files.values import Unreadable, Variables


class _Language(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    sign: str  # a pattern that neither MATLAB nor Python has
    advice: str


_LANGUAGES = (
    _Language(
        "Julia",
        (".jl",),
        r"^ *(using [A-Z]\w*(?: *[,:.].*)? *$|julia>)|\b(Matrix|Vector|Array)\{(Float|Int|Any)",
        'Save the matrices with MAT.jl (matwrite("model.mat", …)) or NPZ.jl (npzwrite).',
    ),
    _Language(
        "R",
        (".r", ".rmd"),
        r"^ *[\w.]+ *<- *(matrix|c|list|array|rbind|cbind|diag)\(|\bmatrix\(c\(|^library\(\w+\)",
        'Save the matrices with R.matlab (writeMat("model.mat", …)), or each with write.csv.',
    ),
    _Language(
        "Mathematica",
        (".nb", ".wl", ".wls"),
        r"\b(MatrixForm|IdentityMatrix|DiagonalMatrix)\[|\(\* ::Package:: \*\)"
        r"|^ *\w+ *= *\{\{[-\d., /]+\},\s*\{[-\d., /]+\}",
        'Save the matrices with Export["model.mat", {"A" -> A, …}, "LabeledData"].',
    ),
    _Language(
        "LaTeX",
        (".tex",),
        r"\\begin\{([pbBv]?matrix|array|smallmatrix)\}",
        "Write each matrix as in A1 = [1 2; 3 4], with a space for & and a semicolon for \\\\.",
    ),
    _Language(
        "Maple", (".mpl", ".mw"), r":= *(Matrix\(|<<)", "Save each with ExportMatrix as CSV."
    ),
)


def refuse_by_suffix(suffix: str) -> None:
    for language in _LANGUAGES:
        if suffix in language.suffixes:
            raise _refusal(language)


def refuse_by_content(text: str, variables: Variables) -> None:
    """Unless it is plain enough to have been followed in full as MATLAB."""
    if variables and not any(map(_is_doubtful, variables.values())):
        return
    code = re.sub(r"""[%#].*|'[^'\n]*'|"[^"\n]*\"""", "", text)
    for language in _LANGUAGES:
        if re.search(language.sign, code, re.M):
            raise _refusal(language)


def _is_doubtful(value: object) -> bool:
    has_nested_cells = isinstance(value, list) and any(isinstance(item, list) for item in value)
    return isinstance(value, Unreadable) or has_nested_cells


def _refusal(language: _Language) -> InputError:
    return InputError(f"This is {language.name}, which is not read. {language.advice}")
