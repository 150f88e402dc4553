"""What people paste from a Python console: prompts, and arrays as NumPy prints them."""

import ast
import re

from core._files.script.python.source import Line, line_tree, logical_lines, set_aside, tree

_PROMPT = re.compile(r" *(>>>|In ?\[[\d ]*\]:)( |$)")
_CONTINUED = re.compile(r" *(\.\.\.+:?( |$)|Out ?\[\d+\]: ?)")
_SHOWN = re.compile(r"([^\W\d]\w*) *[=:]?|print ?\(?([^\W\d]\w*)\)?")
_OUTPUT = re.compile(r"\[|(array|matrix)\(")
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf)"
_PRINTED = re.compile(rf"([^=\n]+= *)(\[(?:[][\s;,]|(?>{_NUMBER})(?![\w.+-]))*+);?")
_ROWS = re.compile(r"\] *\n *\[")
_SURELY_PYTHON = re.compile(
    r"import [\w.]+ as \w+|import (numpy|scipy|math)\b|from [\w.]+ import |def \w+\(.*:$"
    r"|[^%\n'\"]*\b(np|numpy)\.\w+[(.]",
)
_ONLY_PYTHON = (
    ast.Subscript, ast.MatMult, ast.Pow, ast.comprehension, ast.Dict, ast.For, ast.If, ast.Lambda,
)  # fmt: skip
_EITHER_WAY = "it may be a printed array or a subtraction; put commas between its entries"


def lines_of(text: str) -> list[Line]:
    """The logical lines, with printed values as the statements that would make them."""
    rows = text.split("\n")
    prompted = {number for number, row in enumerate(rows, 1) if _PROMPT.match(row)}
    if prompted:
        prompted |= {number for number, row in enumerate(rows, 1) if re.match(r" *\.\.\.", row)}
        rows = [
            row[m.end() :] if (m := _PROMPT.match(row) or _CONTINUED.match(row)) else row
            for row in rows
        ]
    lines: list[Line] = []
    assigned: set[str] = set()
    for line in logical_lines("\n".join(rows)):
        shown = _SHOWN.fullmatch(lines[-1].text) if lines and _OUTPUT.match(line.text) else None
        if shown and shown[0] not in ("else:", "try:", "finally:", "except:"):
            # What is printed is rounded, so the statement that made it counts for more.
            if (name := shown[1] or shown[2]) not in assigned or shown[0].endswith("="):
                lines[-1] = lines[-1]._replace(text=f"{name} = {line.text}")
        elif (
            not prompted
            or line.number in prompted
            or line.indent
            or re.match(r"\S+ *[-+*/]?=", line.text)
        ):
            lines.append(line)
            assigned.update(re.findall(r"^(\w+) *=.", line.text))
    if (
        len(lines) == 1
        and _OUTPUT.match(lines[0].text)
        and "=" not in lines[0].text.partition("(")[0]
    ):
        lines = [lines[0]._replace(text=f"ans = {lines[0].text}")]
    return _with_commas(lines)


def _with_commas(lines: list[Line]) -> list[Line]:
    """[1 -2] is valid Python, so it is a printed array only in the company of others."""
    printed = {at: text for at, line in enumerate(lines) if (text := _as_literal(line.text))}
    is_valid = {
        at: tree(lines[at].text) and not re.search(r"\]\s+\[", lines[at].text) for at in printed
    }
    if all(is_valid.values()):
        printed = {at: set_aside(text, _EITHER_WAY) for at, text in printed.items()}
    return [line._replace(text=printed.get(at, line.text)) for at, line in enumerate(lines)]


def _as_literal(text: str) -> str | None:
    if not (match := _PRINTED.fullmatch(text)):
        return None
    head, body = match[1], match[2].rstrip("; ")
    if ";" in body and body.count("[") == 1:  # one matrix in MATLAB's spelling does no harm
        body = f"[{body.replace(',', ' ').replace(';', '] [')}]".replace("[]", "")
        if re.search(r"[\d.] *\n\s*[-+\d.]", body):
            return None
    elif "," in body or re.search(r"\] *\[", body) or (body.count("[") == 1 and "\n" in body):
        return None
    literal = re.sub(r"(?<=[\w.\]])(?=\s+[-+\w.\[])", ",", body)
    if ";" in match[2].rstrip("; "):  # as tuples, which are no sign of Python
        return f"{head}[{literal[1:-1].replace('[', '(').replace(']', ',)')}]"
    if literal == body:
        return None
    return f"{head}array({literal})" if body.startswith("[[") else head + literal


def is_python(text: str) -> bool:
    """Whether pasted text is Python. What reads the same as MATLAB is left to MATLAB."""
    lines = lines_of(text)
    trees = [line_tree(line.text) for line in lines]
    is_sure = any(
        t and _SURELY_PYTHON.match(line.text) for t, line in zip(trees, lines, strict=True)
    )
    if is_sure or any(map(_PROMPT.match, text.split("\n"))):
        return 2 * trees.count(None) <= len(trees)
    nodes = [node for found in trees if found for node in ast.walk(found)]
    # MATLAB may also stack rows in brackets, line by line, and then it has its own operators.
    signs = (
        ast.Mult | ast.Div | ast.BitXor | ast.Mod if _ROWS.search(text) else ast.BitXor | ast.Mod
    )
    is_matlab = any(isinstance(node, signs) for node in nodes)
    return all(trees) and not is_matlab and any(map(_is_only_python, nodes))


def _is_only_python(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in ("array", "matrix", "dict")
    if isinstance(node, ast.List):  # [[u], [v]] more likely joins MATLAB's columns
        rows = [row.elts for row in node.elts if isinstance(row, ast.List)]
        named = any(isinstance(x, ast.Name) for row in rows for y in row for x in ast.walk(y))
        return 0 < len(rows) == len(node.elts) and (len(rows[0]) > 1 or not named)
    return isinstance(node, _ONLY_PYTHON)
