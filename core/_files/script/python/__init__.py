"""Python scripts, notebooks and console output. They are parsed, and never executed."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from core._files.limits import MAX_SCRIPT_BYTES, Budget, check_bytes
from core._files.script.python import pasted, source
from core._files.script.python.notebook import code_cells
from core._files.script.python.program import Program
from core._files.values import Variables


def is_python(text: str) -> bool:
    with _quietly():
        return pasted.is_python(text)


def read(text: str, budget: Budget) -> Variables:
    with _quietly():
        body = source.statements(pasted.lines_of(text))
        return Program(source.Places(text.split("\n")), budget).read([body])


def read_notebook(text: str, budget: Budget) -> Variables:
    cells = code_cells(text)
    check_bytes(sum(map(len, cells.values())), MAX_SCRIPT_BYTES, "The notebook's code")
    rows: list[str] = []
    starts, bodies = {}, []
    with _quietly():
        for number, code in cells.items():
            code = re.sub(r"\r\n?", "\n", code)
            bodies.append(source.statements(pasted.lines_of(code), offset=len(rows)))
            starts[len(rows) + 1] = number
            rows += code.split("\n")
        return Program(source.Places(rows, starts), budget).read(bodies)


@contextmanager
def _quietly() -> Iterator[None]:
    """Python and NumPy warn of what is in the script, such as "\\mu" or np.matrix."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield
