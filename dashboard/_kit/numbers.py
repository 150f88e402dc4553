"""Numbers as the page writes and reads them."""

import re
import unicodedata
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

_TYPED = re.compile(
    r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)(?:/([1-9]\d{0,15})| ?(%))?", re.ASCII
)


def figure(value: float, digits: int = 3) -> str:
    """A result, with its trailing zeros and a true minus sign: −0.100."""
    if value == 0 or abs(value) == float("inf"):
        return f"{value + 0:g}".replace("inf", "∞").replace("-", "−")
    return _tidy(f"{value:#.{digits}g}".replace(".e", "e")).rstrip(".")


def radius_figure(radius: float) -> str:
    """Four digits, or as many as tell it from 1, short of those that are rounding."""
    digits = next((digits for digits in range(4, 9) if float(f"{radius:.{digits}g}") != 1), 4)
    return figure(radius, digits)


def held(value: float, error: float, digits: int) -> int:
    """How many of so many significant digits hold, to within one unit of the last."""
    if not error or not np.isfinite(value):
        return digits
    if not error < abs(value):
        return 0
    return int(np.clip(np.floor(np.log10(abs(value))) + np.floor(-np.log10(error)) + 1, 0, digits))


def typed_number(text: str) -> float | str:
    """A decimal number, a fraction or a percentage; any other text as it is."""
    text = re.sub("[−–‐‑‒]", "-", unicodedata.normalize("NFKC", text[:400])).strip()
    if not (match := _TYPED.fullmatch(text)):
        return text
    return float(match[1].replace(",", ".")) / int(match[2] or (100 if match[3] else 1))


def interval(low: float, high: float, digits: int) -> str:
    """Rounded outward, so that what was proved stays true."""
    left, right = (
        figure(float(Context(digits, rounding).create_decimal(float(end))), digits)
        for end, rounding in ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    )
    return f"between {left} and {right}"


def setting(value: float) -> str:
    """A chosen value, as short as it can be: −0.1."""
    return _tidy(f"{value + 0:.6g}")


def count(value: int) -> str:
    return f"{value:,}".replace(",", "\u202f") if value > 9999 else str(value)


def subscript(index: int) -> str:
    return str(index).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def _tidy(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")
