"""A parameter with a slider, and the stops of sliders."""

from dataclasses import dataclass
from typing import Any

import core
from dashboard._kit.numbers import setting


@dataclass(frozen=True)
class Knob:
    """One parameter. Its slider has `stops`; the address may give any value between the ends."""

    name: str
    symbol: str
    meaning: str
    default: float
    stops: tuple[float, ...] = ()
    logarithmic: bool = False
    more: bool = False  # folded away at first
    zero_means: str = ""  # a word for the slider to show in place of 0
    window: tuple[float, float] | None = None  # what a sweep covers, if less than the slider

    @property
    def label(self) -> str:
        return f"{self.symbol}, {self.meaning}" if self.symbol else self.meaning

    @property
    def is_switch(self) -> bool:
        return isinstance(self.default, bool)

    @property
    def is_whole(self) -> bool:
        return type(self.default) is int

    @property
    def can_sweep(self) -> bool:
        return not self.is_switch and self.name != "seed"

    def stops_around(self, value: float) -> tuple[float, ...]:
        """The stops in the window, or all of them if `value` lies outside it."""
        if not self.window or not self.window[0] <= value <= self.window[1]:
            return self.stops
        return tuple(stop for stop in self.stops if self.window[0] <= stop <= self.window[1])

    def checked(self, value: Any) -> float:
        if self.is_switch:
            return bool(value)
        low, high = self.stops[0], self.stops[-1]
        if not low <= value <= high or (self.is_whole and value % 1):
            kind = "a whole number" if self.is_whole else "a number"
            raise core.InputError(
                f"{self.name} must be {kind} from {setting(low)} to {setting(high)}."
            )
        return int(value) if self.is_whole else float(value)


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    return tuple(round(low + k * step, 10) + 0.0 for k in range(round((high - low) / step) + 1))


def decades(low: int, high: int) -> tuple[float, ...]:
    """Round numbers from 10^low to 10^high, about evenly spaced on a log scale."""
    mantissas = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    return (*(float(f"{m}e{power}") for power in range(low, high) for m in mantissas), 10.0**high)
