"""Comment lines in a table. They are dropped, unless they label a block, as np.savetxt's do."""

import re

from core._errors import InputError
from core._files import names
from core._files.readers.blocks import name_in
from core._files.readers.faults import ERROR

_COMMENT = re.compile(rf" *(?!{ERROR})(?:#|%|//) ?(.*)")
_SYMBOL = re.compile(r"[^\W\d]\w{0,2}")  # such as K or x0: another variable


def without_comments(text: str, stem: str) -> str:
    lines = text.split("\n")
    label, has_rows, remark = "", False, 0
    for at, line in enumerate(lines):
        if not (comment := _COMMENT.match(line)):
            if re.match(r"\s*[-+.\d]", line):
                if remark:
                    raise _doubt(remark, label)
                has_rows = True
            elif line.strip(" ,;\t"):
                label, remark = "", 0
            continue
        words = comment[1][:200].strip(" ,;")
        # If the file's name gives the variable, as in A1.csv, a comment such as "Matrix A" is a
        # description and not a label.
        name = words if names.is_known(stem) else name_in(words.rstrip(" :="))
        if names.is_known(name) or (label and has_rows and _SYMBOL.fullmatch(name)):
            lines[at], label, has_rows, remark = name, name, False, 0
            continue
        lines[at] = ""
        # Stray rows show in the shape of any other matrix, but C may have any number of them.
        is_c = names.key((names.numbered(label) or [label])[0]) == "c" and not names.is_known(stem)
        if is_c and has_rows and words[:1].isalpha():
            remark = at + 1
    return "\n".join(lines)


def _doubt(line: int, label: str) -> InputError:
    return InputError(
        f"Line {line}: the numbers below this comment may be more rows of {label}, or another "
        "matrix. Remove the comment, or put a short name such as “# C2” or “# K” in its place."
    )
