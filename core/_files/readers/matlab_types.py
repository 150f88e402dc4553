"""What the readers of MATLAB's and Octave's files share: text, and values that are no matrices."""

import math
from collections.abc import Sequence

import numpy as np

from core._files.values import Unreadable

_ADVICE = {
    "function_handle": "save the matrices that it returns",
    "inline": "save the matrices that it returns",
    "table": "save table2array of it",
    "timetable": "save table2array of it",
    "string": "save char of it",
    "sym": "save double of it",
    "sdpvar": "save value of it",
    "containers.Map": "save its values as cells",
    "dtmc": "save its field P",
} | dict.fromkeys(("ss", "tf", "zpk"), "save the matrices that ssdata gives")


def unreadable_object(kind: str) -> Unreadable:
    what = "a function handle" if kind == "function_handle" else f"an object of class {kind[:40]}"
    return Unreadable(f"it is {what}; {_ADVICE.get(kind, 'save its numbers as plain matrices')}")


def characters(units: np.ndarray, shape: Sequence[int], encoding: str) -> str:
    """A char array, from its code units column by column, with a line for each row."""
    height = shape[0] if units.size else 1
    if height > 1 and units.size != math.prod(shape):  # the shape counts characters, not units
        text = characters(units, [1], encoding)
        return "\n".join(text[row::height] for row in range(min(height, len(text))))
    units = units.astype(f"<u{units.itemsize}")
    rows = (units[row::height].tobytes() for row in range(height))
    return "\n".join(row.decode(encoding, "replace") for row in rows)
