"""Console transcripts, rewritten as the statements that would have printed them."""

import re

_PROMPT = re.compile(r"^ *(K?>>>?|octave:\d+>|In \[\d+\]:|\.\.\.:?(?= ))( |$)|^ *>>")
_TARGET = re.compile(r"\s*([^\W\d][\w.]*(?:[({][\d:, ]+[)}])?|\[\d+,\d+\]) ?=\s*")
_ENTRY = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?:/\d+)?|Inf|NaN)"
_NUMBERS = re.compile(rf"{_ENTRY}(?:\s+{_ENTRY})*")
_SCALE = re.compile(rf"({_ENTRY})\s*\*|Common scale factor is ({_ENTRY})")
_COLUMNS = re.compile(r"Columns? (\d+)(?: (?:through|and|to) \d+)?:?")
_SPARSE_ENTRY = re.compile(rf"\((\d+), ?(\d+)\)\s+(?:->\s+)?({_ENTRY})")
_SPARSE_SIZE = re.compile(
    r"(\d+)[×x](\d+) sparse .*|Compressed Column Sparse \(rows = (\d+), cols = (\d+).*"
)
_CAPTION = re.compile(r"|Diagonal Matrix|\d+[×x]\d+ \w+ (matrix|array|row vector|column vector)")


def as_statements(lines: list[str]) -> str:
    """Every statement stays on the line where its output began, so that messages can name it."""
    lines = [_PROMPT.sub("", line) for line in lines]
    cell, count = "", 0  # the Octave cell array that is being printed
    paged = "ans"  # the array whose pages Octave is printing, each under the name ans
    for at, line in enumerate(lines):
        if cell and line.strip() == "}":
            cell = lines[at] = ""
        if line.strip().isidentifier() and _is_displayed(line.strip(), lines[at + 1 : at + 4]):
            lines[at] = ""
        if not (match := _TARGET.fullmatch(line)):
            continue
        target = match[1]
        if [following.strip() for following in lines[at + 1 : at + 2]] == [
            "{"
        ] and "[1,1] =" in "".join(lines[at + 2 : at + 3]):
            cell, count = target, 0
            lines[at : at + 2] = f"{cell} = {{}}", ""
            continue
        if "".join(lines[at + 1 : at + 3]).strip().startswith("ans(:,:,1)"):
            paged, lines[at] = target, f"{target} = []"
            continue
        if target.startswith("ans(:,:,"):
            target = paged + target.removeprefix("ans")
        else:
            paged = "ans"
        if cell and target.startswith("["):
            target = f"{cell}{{{(count := count + 1)}}}"
        literal, end = _printed_matrix(lines, at + 1)
        if literal:
            lines[at:end] = [f"{target} = {literal}", *[""] * (end - at - 1)]
    return "\n".join(lines)


def _is_displayed(name: str, following: list[str]) -> bool:
    """Whether a lone word is a variable whose value follows, and so not the call of a script."""
    match = _TARGET.fullmatch(next((line for line in following if line.strip()), ""))
    return bool(match and re.split(r"[({]", match[1])[0] == name)


def _printed_matrix(lines: list[str], at: int) -> tuple[str, int]:
    """The literal for the output that starts at line `at`, and the line after it."""
    scale, size, whole = "1", "", True
    panels: list[list[str]] = [[]]
    entries: list[tuple[str, ...]] = []
    while at < len(lines):
        line = " ".join(lines[at].split())
        if _NUMBERS.fullmatch(line):
            panels[-1].append(line)
        elif match := _SCALE.fullmatch(line):
            whole &= not panels[0]
            scale = match[1] or match[2]
        elif match := _COLUMNS.fullmatch(line):
            whole &= int(match[1]) == 1 + sum(len(panel[0].split()) for panel in panels if panel)
            panels.append([])
        elif match := _SPARSE_ENTRY.fullmatch(line):
            entries.append(match.groups())
        elif match := _SPARSE_SIZE.fullmatch(line):
            size = "".join(f", {length}" for length in match.groups() if length)
        elif not _CAPTION.fullmatch(line):
            # A row that is only partly numbers must not pass as the end of the matrix.
            whole &= not re.match(rf"{_ENTRY}(\s|$|[-+,i])", line)
            break
        at += 1
    if not whole:
        return "?", at
    if entries:
        # Older output does not give the size, and a matrix of rates is square.
        side = max((place for entry in entries for place in entry[:2]), key=float)
        size = size or f", {side}, {side}"
        columns = ", ".join(f"[{' '.join(column)}]" for column in zip(*entries, strict=True))
        return f"{scale} * sparse({columns}{size})", at
    literal = " ".join(f"[{'; '.join(panel)};]" for panel in panels if panel)
    return literal and f"{scale} * [{literal}]", at
