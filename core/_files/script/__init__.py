"""MATLAB scripts, Python snippets and console output. They are parsed, and never executed."""

import re

from core._files.script import foreign, matlab, mixed, python
from core._files.script.matlab import nested_lists
from core._files.script.python.notebook import code_cells
from core._files.script.slicing import Script
from core._files.values import Variables

SCRIPT = "(script)"
_IMPORT = re.compile(r"^(import \w+ as |import numpy|from [\w.]+ import )", re.M)
_NUMPY = re.compile(r"^[^#%\n]*(\b(np|numpy)\.\w|= *array\(\[)", re.M)
_MATLAB_ROWS = re.compile(r"\[[^][\n]*;|= *\n\s*[-\d]")  # written, or printed
ONLY_PYTHON = re.compile(
    r"""\b(np|numpy|math|scipy)\.\w | \b(array|range|dict|len)\( | \*\* | \w\[ | \{\s*["']\w+["']:
      | ^[ \t]*(import|def|class)\ | \bfor\ [\w, ()]+\ in\b | ^[ \t]*(if|while|else)\b.*:
      | ^\w+(,\ *\w+)+\ *=.*, | =\ *\([^()]*, | \b(True|False|None)\b""",
    re.M | re.X,
)


def read(text: str, suffix: str) -> Variables:
    """The parsed script is among them, as `SCRIPT`, unless it mixes the languages."""
    foreign.refuse_by_suffix(suffix)
    if suffix in (".py", ".m", ".ipynb"):
        cells = code_cells(text) if suffix == ".ipynb" else {0: text}
        return _with_script(matlab.Script(text) if suffix == ".m" else python.Script(cells))
    code, is_python = re.sub(r"#.*", "", text), python.is_python(text)
    imports = _IMPORT.search(code) and (is_python or not _MATLAB_ROWS.search(code))
    if not imports and _NUMPY.search(code) and (not is_python or _MATLAB_ROWS.search(code)):
        return mixed.read(text)
    if imports or (is_python and ONLY_PYTHON.search(code)):
        return _with_script(python.Script({0: text}))
    # Bare assignments may be valid in both languages. They get MATLAB's arithmetic, since Python
    # has none without NumPy, but Python's nested lists, which deserve a note only among MATLAB.
    variables = (script := matlab.Script(text, reads_lists=True)).read()
    if is_python:
        variables.pop(nested_lists.KEY, None)
    foreign.refuse_by_content(text, variables)
    return variables | {SCRIPT: script}


def _with_script(script: Script) -> Variables:
    return script.read() | {SCRIPT: script}
