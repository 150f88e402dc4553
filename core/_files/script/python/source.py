"""From text to statements. One that is not valid Python is set aside, and the others are kept."""

import ast
import keyword
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from core._files.script.following import Trail
from core._files.values import Earlier

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'(?:\\.|[^\\])*?\'\'\'|"(?:\\.|[^\\"\n])*+"|'(?:\\.|[^\\'\n])*+'|'''
    r"#[^\n]*|\\\n|[][(){}\n]",
    re.S,
)
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SIGN = re.compile(r"(?<![=!<>])=(?!=)")
_TIMED = re.compile(r"%%?time\s+(?=\S)")
_LOADING = re.compile(r"%(run|load|store|reset|paste)\b|exec\b")
_MARK = "invalid statement"


class Line(NamedTuple):
    """A logical line, which may span several. It has no comments."""

    number: int
    indent: int
    text: str


class Invalid(ast.stmt):
    """Stands for text that could not be parsed."""

    why: str
    names: list[str]  # whose objects it may change, or "*"
    targets: list[str]  # which it may set


class Places(Trail):
    """A trail whose messages name the cell, if there are cells."""

    def __init__(self, lines: list[str], cells: dict[int, int] | None = None) -> None:
        """`cells` gives each cell's number by its first line."""
        super().__init__(lines)
        self._cells = cells or {}
        self._starts = list(self._cells)

    def place(self, line: int) -> str:
        if not self._cells:
            return super().place(line)
        start = self._starts[bisect_right(self._starts, line) - 1]
        return f"cell {self._cells[start]}, line {line - start + 1}"

    def overwritten(self, name: str, value: Any, line: int) -> None:
        super().overwritten(name, value, line)
        if self._cells and self.earlier.pop(f"{name} (line {line})", None):
            within = int(self.place(line).rpartition(" ")[2])
            self.earlier[f"{name} ({self.place(line)})"] = Earlier(name, value, within)


def logical_lines(text: str) -> Iterator[Line]:
    depth, at, number, pieces = 0, 0, 1, []
    for token in _TOKEN.finditer(text := text + "\n"):
        pieces += [text[at : token.start()], "" if token[0].startswith("#") else token[0]]
        at, depth = token.end(), max(depth + (token[0] in "([{") - (token[0] in ")]}"), 0)
        if token[0] == "\n" and (not depth or at == len(text)):
            whole, pieces = "".join(pieces), []
            if code := whole.strip():
                yield Line(number, len(whole[: whole.index(code[0])].expandtabs()), code)
            number += whole.count("\n")


def tree(text: str) -> ast.Module | None:
    try:
        return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


@lru_cache(maxsize=512)
def parts_of(node: ast.AST, kinds: Any) -> list[Any]:
    """The nodes of these kinds inside it. Loops ask for the same ones again and again."""
    return [part for part in ast.walk(node) if isinstance(part, kinds)]


def line_tree(text: str) -> ast.Module | None:
    """A logical line, with whatever it needs before and after it to stand alone."""
    first = re.match(r"\w*", text)[0]  # type: ignore[index]
    before = {"elif": "if 0:0\n", "else": "if 0:0\n", "except": "try:0\n", "finally": "try:0\n"}
    after = "\n pass" if text.endswith(":") else ""
    if first == "match" and after:
        after = "\n case _:0"
    elif first == "case" and ":" in text and not _SIGN.search(text.partition(":")[0]):
        return tree(f"match 0:\n {text}{after.replace(' ', '  ')}")
    after += "\nfinally:0" if first == "try" else "\ndef f():0" if text.startswith("@") else ""
    return tree(before.get(first, "") + text + after)


def statements(lines: list[Line], offset: int = 0) -> list[ast.stmt]:
    """With each statement on its own line of the text, so that messages can name it."""
    if module := tree(_joined(lines)):
        return _restored(module, offset).body
    mended = [
        line if line_tree(line.text) else line._replace(text=_mended(line.text)) for line in lines
    ]
    if module := tree(_joined(mended)):
        return _restored(module, offset).body
    whole = set_aside("\n".join(line.text for line in lines), "its blocks are not valid Python 3")
    return statements([Line(lines[0].number, 0, whole)], offset)


def set_aside(text: str, why: str) -> str:
    """A statement that tells what the text might have changed."""
    heads = [
        part[: signs[-1].start()]
        for part in re.split(r"[;\n]", text)
        if (signs := list(_SIGN.finditer(part)))
    ]
    targets = [
        name
        for head in heads
        for name in _NAME.findall(re.sub(r"[\[(][^\[\]()]*[\])](?<=\S)", "", head) or head)
    ]
    is_plain = all(head.strip().isidentifier() for head in heads)
    names = _NAME.findall(text) if not heads else [] if is_plain else targets
    names = ["*"] if _LOADING.match(text) else names
    return repr((_MARK, why, names, [name for name in targets if not keyword.iskeyword(name)]))


def _mended(text: str) -> str:
    if (timed := _TIMED.match(text)) and line_tree(text[timed.end() :]):
        return text[timed.end() :]
    if text.startswith("%pylab"):
        return "from pylab import *"
    is_aside = re.match(r"print\b|raise\b|[%!?]", text) or text.endswith("?")
    if is_aside and not _LOADING.match(text):
        return "pass"
    if re.fullmatch(r"((if|elif|for|while) [^\n=]*(==[^\n=]*)?|else): *print .*", text):
        return re.sub(r": *print .*", ": pass", text)
    if text.endswith(":"):
        first = text.split()[0]
        return {"except": "except:", "elif": "elif this_line:"}.get(first, "if this_line:")
    return set_aside(text, "it is not valid Python 3")


def _joined(lines: list[Line]) -> str:
    """Indented anew, which forgives tabs, a margin, and a first line that lost its own."""
    parts, number, opens = [], 1, False
    levels: list[int] = []
    for line in lines:
        while levels and line.indent < levels[-1] and not opens:
            levels.pop()
        if opens:
            levels.append(line.indent)
        parts.append("\n" * (line.number - number) + " " * len(levels) + line.text)
        number, opens = line.number + line.text.count("\n"), line.text.endswith(":")
    return "".join(parts) + (" pass" if opens else "")


def _restored(module: ast.Module, offset: int) -> ast.Module:
    """With an `Invalid` for whatever was set aside."""
    blocks: list[Any] = [ast.increment_lineno(module, offset) if offset else module]
    while blocks:
        block = blocks.pop()
        for field in ("body", "orelse", "finalbody", "handlers", "cases"):
            for at, node in enumerate(body := getattr(block, field, [])):
                blocks.append(node)
                is_tuple = isinstance(node, ast.Expr) and isinstance(node.value, ast.Tuple)
                if is_tuple and [getattr(x, "value", "") for x in node.value.elts[:1]] == [_MARK]:
                    body[at] = invalid = ast.copy_location(Invalid(), node)
                    _, invalid.why, invalid.names, invalid.targets = ast.literal_eval(node.value)
    return module
