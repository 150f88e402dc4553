"""Python scripts, notebooks and console output. They are parsed, and never executed.

`source` makes statements of the text. `program` has them followed on a `Walk`, and collects the
variables, which `results` converts.
"""

import re

from core._files.limits import MAX_SCRIPT_BYTES, check_bytes
from core._files.script.meter import metered
from core._files.script.python import pasted, source
from core._files.script.python.notebook import code_cells
from core._files.script.python.pasted import is_python
from core._files.script.python.program import Program
from core._files.values import Variables

__all__ = ["is_python", "read", "read_notebook"]


def read(text: str) -> Variables:
    body = source.statements(pasted.lines_of(text))
    with metered():
        return Program(source.Places(text.split("\n"))).read([body])


def read_notebook(text: str) -> Variables:
    cells = code_cells(text)
    check_bytes(sum(map(len, cells.values())), MAX_SCRIPT_BYTES, "The notebook's code")
    rows: list[str] = []
    starts, bodies = {}, []
    for number, code in cells.items():
        code = re.sub(r"\r\n?", "\n", code)
        bodies.append(source.statements(pasted.lines_of(code), offset=len(rows)))
        starts[len(rows) + 1] = number
        rows += code.split("\n")
    with metered():
        return Program(source.Places(rows, starts)).read(bodies)
