"""A parameter with a slider, and the stops of sliders."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import core
from dashboard._kit.numbers import setting

_MOST_STEPS = 40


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
    has_free_ends: bool = False  # whether the visitor may choose its range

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

    @property
    def ends(self) -> tuple[float, float]:
        return self.stops[0], self.stops[-1]

    def between(self, low: float, high: float) -> Self:
        """With round stops over that range, on a logarithmic scale if it spans two decades."""
        if not 1e-300 + 1e-9 * abs(high) < high - low < 1e300:
            raise core.InputError("A range needs two numbers, with the lower one first.")
        if self.is_whole and (low % 1 or high % 1):
            raise core.InputError("This range needs whole numbers.")
        logarithmic = not self.is_whole and 0 < 100 * low <= high
        if logarithmic:
            inner = decades(math.floor(math.log10(low)), math.ceil(math.log10(high)))
            inner = inner[:: -(-(len(inner) - 1) // _MOST_STEPS)]
        else:
            inner = _round_stops(low, high, self.is_whole)
        stops = low, *(stop for stop in inner if low < stop < high), high
        return replace(self, stops=tuple(map(type(self.default), stops)), logarithmic=logarithmic)

    def stops_around(self, value: float) -> tuple[float, ...]:
        """The stops in the window, or all of them if `value` lies outside it."""
        if not self.window or not self.window[0] <= value <= self.window[1]:
            return self.stops
        return tuple(stop for stop in self.stops if self.window[0] <= stop <= self.window[1])

    def checked(self, value: Any) -> float:
        if self.is_switch:
            return bool(value)
        low, high = self.ends
        is_within = low <= value <= high or (self.has_free_ends and value == self.default)
        if not is_within or (self.is_whole and value % 1):
            kind = "a whole number" if self.is_whole else "a number"
            name = self.name.rpartition(".")[2]  # as a visitor's script calls it
            raise core.InputError(f"{name} must be {kind} from {setting(low)} to {setting(high)}.")
        return int(value) if self.is_whole else float(value)


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    return tuple(round(low + k * step, 10) + 0.0 for k in range(round((high - low) / step) + 1))


def _round_stops(low: float, high: float, whole: bool) -> tuple[float, ...]:
    """Multiples of a round step, none of them close to an end."""
    least = max((high - low) / _MOST_STEPS * (1 - 1e-9), whole)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(m * power for m in (1, 2, 5 if whole else 2.5, 5, 10) if m * power >= least)
    multiples = range(round(low / step) + 1, round(high / step))
    return tuple(float(f"{multiple * step:.13g}") for multiple in multiples)


def decades(low: int, high: int) -> tuple[float, ...]:
    """Round numbers from 10^low to 10^high, about evenly spaced on a log scale."""
    mantissas = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    return (*(float(f"{m}e{power}") for power in range(low, high) for m in mantissas), 10.0**high)
