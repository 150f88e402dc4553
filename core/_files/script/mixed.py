"""Pasted text with some matrices from NumPy and others from MATLAB. Each line has one language."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from core._files.script import matlab, python
from core._files.script.following import Trail
from core._files.script.matlab import nested_lists
from core._files.values import Variables

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_TARGET = re.compile(r"(\w+) *[-+*/]?=(?!=)")
_COMMENT = re.compile(r"[#%].*")
_BLOCK = re.compile(r"(for|while|if|elif|else|def|with|try|except)\b.*:\s*")
_NUMBER = re.compile(r"\w+ *= *[-+*/\d.e ]+;?\s*")
_EITHER_PRODUCT = re.compile(r"(\b[^\W\d]\w*|[])]) *\* *([^\W\d]|[(\[])|\*\*")
_MATLAB_MATRIX = re.compile(r"(?<![\w'\"])\[([-\d., ]+;[-\d.,; ]+)\]")
_LARGEST = 10_000  # entries of a matrix that is handed to Python


class _Line(NamedTuple):
    number: int
    text: str
    code: str
    is_python: bool

    @property
    def blank(self) -> str:
        return "\n" * self.text.count("\n")


def read(text: str) -> Variables:
    """MATLAB's lines are read first, and Python's may then use their results."""
    lines = list(_with_languages(text))
    matlab_text = "\n".join(line.blank if line.is_python else line.text for line in lines)
    variables = matlab.read(matlab_text, reads_lists=True)
    variables.pop(nested_lists.KEY, None)  # beside NumPy, they are plainly Python's
    from_python = python.read("\n".join(_for_python(lines, variables)))
    of_python = {name for line in lines if line.is_python for name in _TARGET.findall(line.code)}
    used = {
        n: line.number for line in lines[::-1] if line.is_python for n in _NAME.findall(line.code)
    }
    trail = Trail(text.split("\n"))
    for name, number in used.items():
        if name not in variables:
            if name in of_python and name in from_python:
                variables[name] = from_python[name]
        elif name in of_python or not _is_unchanged(variables[name], from_python.get(name)):
            variables[name] = trail.reason(number, "it mixes Python and MATLAB")
    return variables


def _with_languages(text: str) -> Iterator[_Line]:
    """A line is Python's if it names NumPy or what such a line has set."""
    of_python, in_block = {"array", "np", "numpy"}, False
    for number, statement in _logical_lines(text):
        code = _COMMENT.sub("", statement)
        in_block = bool(_BLOCK.fullmatch(code)) or (in_block and not code[:1].strip())
        if is_python := in_block or not of_python.isdisjoint(_NAME.findall(code)):
            of_python.update(_TARGET.findall(code))
        yield _Line(number, statement, code, is_python)


def _for_python(lines: list[_Line], variables: Variables) -> Iterator[str]:
    """A matrix of MATLAB's has its value from the last line that may set it, and none before."""
    in_python = [line.code for line in lines if line.is_python]
    needed = set(_NAME.findall(" ".join(in_python)))
    needed -= set(_NAME.findall(" ".join(filter(_EITHER_PRODUCT.search, in_python))))
    setters = [line for line in lines if not line.is_python]
    last = {n: line for line in setters for n in _NAME.findall(line.code.rpartition("=")[0])}
    for line in lines:
        if line.is_python or _NUMBER.fullmatch(line.code):
            yield _with_arrays(line) if line.is_python else line.code
            continue
        values: dict[str, str | None] = dict.fromkeys(_TARGET.findall(line.code))
        for name in needed.intersection(_NAME.findall(line.code)):
            if last.get(name) is line and isinstance(value := variables.get(name), np.ndarray):
                values[name] = f"np.array({value.tolist()})" if value.size <= _LARGEST else None
        yield "; ".join(f"{name} = {value}" for name, value in values.items()) + line.blank


def _with_arrays(line: _Line) -> str:
    """Plain numbers in MATLAB's brackets, as in M + [1 0; 0 1], are text that np.matrix reads."""
    if _EITHER_PRODUCT.search(line.code):
        return line.text
    return _MATLAB_MATRIX.sub(r"np.array(np.matrix('\1'), float)", line.text)


def _is_unchanged(value: Any, in_python: Any) -> bool:
    if isinstance(value, np.ndarray) and isinstance(in_python, np.ndarray):
        return np.array_equal(value, in_python)
    return isinstance(value, float)


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    lines, start, depth = text.split("\n"), 0, 0
    for end, line in enumerate(lines, 1):
        code = _COMMENT.sub("", line)
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        if depth <= 0 or end == len(lines):
            yield start + 1, "\n".join(lines[start:end])
            start, depth = end, 0
