"""MATLAB scripts, Python snippets and console output. They are parsed, and never executed."""

import re

from core._files.limits import Budget
from core._files.script.console import as_statements
from core._files.script.interpreter import Interpreter
from core._files.script.tokens import statements
from core._files.values import Variables


def read(text: str, suffix: str, budget: Budget) -> Variables:
    imports = re.search(r"^(import \w+ as |import numpy|from [\w.]+ import )", text, re.M)
    python = suffix == ".py" or (
        bool(imports) and not re.search(r"^[ \t]*%|;[ \t]*[-\d]", text, re.M)
    )
    lines = text.split("\n")
    interpreter = Interpreter(
        lines, budget, python=python, numpy=bool(re.search(r"\b(np|numpy)\.", text))
    )
    return interpreter.run(statements(as_statements(lines), python))
