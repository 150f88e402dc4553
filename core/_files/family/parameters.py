"""Which of a script's numbers are parameters, and their labels and ranges."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple, Self

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:/[1-9]\d*)?"
_RANGE = re.compile(rf"\[ *({_NUMBER})(?: *[,;] *| +)({_NUMBER}) *\]\.?$")
_COMMENT = re.compile(r"""(?:[^%#'"]|"[^"]*"|(?<![\w)\]}])'[^']*'|')*+[%#]+(.*)""")
_LONGEST_LABEL = 60


class Parameter(NamedTuple):
    """A number on which a problem depends.

    Attributes
    ----------
    value : float or int
        What the file sets. It is an int if only whole numbers will do.
    low, high : float or int
        The range that a slider should cover.
    label : str
        The comment beside it, which may be empty.

    Examples
    --------
    >>> text = "a = 0.5;  % growth [0, 2]" + chr(10) + "A = {-1, a};  Q = [-1 1; 2 -2];"
    >>> core.read(text).family.parameters["a"]
    Parameter(value=0.5, low=0.0, high=2.0, label='growth')
    """

    value: float
    low: float
    high: float
    label: str = ""

    @classmethod
    def around(cls, value: float, label: str = "") -> Self:
        """With a range from zero to a round number of at least twice the value.

        Examples
        --------
        >>> core.Parameter.around(9.81, "gravity")
        Parameter(value=9.81, low=0.0, high=20.0, label='gravity')
        """
        if not value:
            return cls(value, type(value)(-1), type(value)(1), label)
        power = math.floor(math.log10(abs(value)))
        ends = (float(f"{digits}e{power}") for digits in (2, 5, 10, 20))
        end = math.copysign(next(end for end in ends if end >= 2 * abs(value)), value)
        near = math.copysign(1, value) if isinstance(value, int) else 0
        low, high = sorted(map(type(value), (near, end)))
        return cls(value, low, high, label)


def described(value: float, line: str, is_chance: bool) -> Parameter:
    """The comment on its line is its label, and a closing [low, high] its range."""
    comment = match[1].strip() if (match := _COMMENT.match(line[:1000])) else ""
    closing = _RANGE.search(comment)
    words = comment[: closing.start() if closing else None]
    words = "".join(filter(str.isprintable, " ".join(words.split()))).rstrip(" ,;:")
    label = words if len(words) <= _LONGEST_LABEL else f"{words[: _LONGEST_LABEL - 1]}…"
    if closing:
        low, high = (_fraction(end) for end in closing.groups())
        if -math.inf < low < high < math.inf:
            ends = min(low, value), max(high, value)
            if isinstance(value, int):
                ends = math.ceil(ends[0]), math.floor(ends[1])
            return Parameter(value, *ends, label)
    if is_chance and isinstance(value, float) and 0 <= value <= 1:
        return Parameter(value, 0.0, 1.0, label)
    return Parameter.around(value, label)


def as_it_varies(
    value: float, ends: Parameter, effect: Callable[[float], bool | None]
) -> float | None:
    """The value as a float, or as an int if it counts something. None if it is no parameter.

    `effect` says whether another value changes the problem, and is None where it gives none.
    """
    step = abs(value) / 16 or 1 / 16
    near = [value + step * 1.01, value - step * 1.01]
    if any(map(effect, near)):
        return float(value)
    if value % 1:
        far = list(map(effect, [ends.low, ends.high, near[0]]))
        return None if all(found is False for found in far) else float(value)
    return int(value) if any(map(effect, [int(value) + 1, int(value) - 1])) else None


def _fraction(text: str) -> float:
    top, _, bottom = text.partition("/")
    return float(top) / float(bottom or 1)
