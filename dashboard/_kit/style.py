"""Colours that work on a light and on a dark page, and the ranges of axes."""

import numpy as np
from numpy.typing import ArrayLike

BLUE, RED, GREEN, ORANGE, GREY = "#0082c8", "#d55e00", "#009e73", "#e69f00", "#8c8c8c"
MODE_COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", "#56b4e9", RED)

# Zero is transparent, and so takes the colour of the page.
DIVERGING = [
    f"{BLUE if k < 0 else RED}{round(255 * abs(k / 63) ** 0.8):02x}" for k in range(-63, 64)
]


def limits(values: ArrayLike, margin: float = 0.06) -> tuple[float, float]:
    values = np.asarray(values, dtype=float)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    room = margin * (high - low) or 0.1 * abs(high) or 1.0
    return float(low - room), float(high + room)


def log_limits(values: ArrayLike) -> tuple[float, float]:
    values = np.asarray(values, dtype=float)
    low, high = limits(np.log10(values[values > 0]), 0.04)
    return 10.0 ** max(low, -300), 10.0 ** min(high, 300)
