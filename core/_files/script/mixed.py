"""Pasted text with some matrices from NumPy and others from MATLAB. Each line has one language."""

import re
from collections.abc import Iterator

from core._files.limits import Budget
from core._files.script import matlab, python
from core._files.script.following import Trail
from core._files.script.matlab import nested_lists
from core._files.values import Variables

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_TARGET = re.compile(r"(\w+) *[-+*/]?=(?!=)")
_COMMENT = re.compile(r"[#%].*")
_BLOCK = re.compile(r"(for|while|if|elif|else|def|with|try|except)\b.*:\s*")
_NUMBER = re.compile(r"\w+ *= *[-+*/\d.e ]+;?\s*")


def read(text: str, budget: Budget) -> Variables:
    """A line is Python's if it names NumPy or what such a line has set. They share only numbers."""
    of_python, used = {"array", "np", "numpy"}, dict[str, int]()
    python_text, matlab_text, in_block = [], [], False
    for line, statement in _logical_lines(text):
        code, blank = _COMMENT.sub("", statement), "\n" * statement.count("\n")
        names = set(_NAME.findall(code))
        in_block = bool(_BLOCK.fullmatch(code)) or (in_block and not code[:1].strip())
        if is_python := in_block or bool(names & of_python):
            of_python.update(_TARGET.findall(code))
            used = dict.fromkeys(names, line) | used
        python_text.append(statement if is_python else code if _NUMBER.fullmatch(code) else blank)
        matlab_text.append(blank if is_python else statement)
        if not is_python and not _NUMBER.fullmatch(code):  # Python must not keep an older value
            python_text[-1] = "; ".join(f"{name} = None" for name in _TARGET.findall(code)) + blank
    variables = matlab.read("\n".join(matlab_text), budget, reads_lists=True)
    variables.pop(nested_lists.KEY, None)  # beside NumPy, they are plainly Python's
    from_python, trail = python.read("\n".join(python_text), budget), Trail(text.split("\n"))
    for name, line in used.items():
        if name in variables and (name in of_python or not isinstance(variables[name], float)):
            variables[name] = trail.reason(line, "it mixes Python and MATLAB")
        elif name in of_python and name in from_python:
            variables[name] = from_python[name]
    return variables


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    lines, start, depth = text.split("\n"), 0, 0
    for end, line in enumerate(lines, 1):
        code = _COMMENT.sub("", line)
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        if depth <= 0 or end == len(lines):
            yield start + 1, "\n".join(lines[start:end])
            start, depth = end, 0
