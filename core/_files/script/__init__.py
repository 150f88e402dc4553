"""MATLAB scripts, Python snippets and console output. They are parsed, and never executed."""

import re

from core._files.script import foreign, matlab, mixed, python
from core._files.script.matlab import nested_lists
from core._files.values import Variables

_IMPORT = re.compile(r"^(import \w+ as |import numpy|from [\w.]+ import )", re.M)
_NUMPY = re.compile(r"^[^#%\n]*(\b(np|numpy)\.\w|= *array\(\[)", re.M)
_MATLAB_ROWS = re.compile(r"\[[^][\n]*;|= *\n\s*[-\d]")  # written, or printed
_ONLY_PYTHON = re.compile(
    r"""\b(np|numpy|math|scipy)\.\w | \b(array|range|dict|len)\( | \*\* | \w\[ | \{\s*["']\w+["']:
      | ^[ \t]*(import|def|class)\ | \bfor\ [\w, ()]+\ in\b | ^[ \t]*(if|while|else)\b.*:
      | ^\w+(,\ *\w+)+\ *=.*, | =\ *\([^()]*, | \b(True|False|None)\b""",
    re.M | re.X,
)


def read(text: str, suffix: str) -> Variables:
    if suffix == ".py":
        return python.read(text)
    foreign.refuse_by_suffix(suffix)
    if suffix == ".m":
        return matlab.read(text)
    code, is_python = re.sub(r"#.*", "", text), python.is_python(text)
    if _IMPORT.search(code) and (is_python or not _MATLAB_ROWS.search(code)):
        return python.read(text)
    if _NUMPY.search(code) and (not is_python or _MATLAB_ROWS.search(code)):
        return mixed.read(text)
    if is_python and _ONLY_PYTHON.search(code):
        return python.read(text)
    # Bare assignments may be valid in both languages. They get MATLAB's arithmetic, since Python
    # has none without NumPy, but Python's nested lists, which deserve a note only among MATLAB.
    variables = matlab.read(text, reads_lists=True)
    if is_python:
        variables.pop(nested_lists.KEY, None)
    foreign.refuse_by_content(text, variables)
    return variables
