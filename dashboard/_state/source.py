"""A family of problems with its adjustable parameters: an example, or a visitor's own matrices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import core
from core._problems import Problem
from dashboard._text import count, setting, subscript

Values = Mapping[str, Any]

MAX_MODES = 5000
MAX_ENTRIES = 16_000_000  # N·n², which is 128 MB for each stack of matrices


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


class Labels(NamedTuple):
    states: list[str]
    modes: list[str]

    @classmethod
    def numbered(cls, n: int, N: int) -> "Labels":
        return cls([f"x{subscript(p + 1)}" for p in range(n)], [str(i + 1) for i in range(N)])


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    title: str
    story: str
    knobs: tuple[Knob, ...]
    build: Callable[..., Problem]
    size: Callable[[Values], tuple[int, int]]  # n and N, known without building anything
    labels: Callable[[Values], Labels] | None = None
    original: "tuple[Source, Values] | None" = None  # what an edited source was made from
    discrete: bool = False
    ports: tuple[str, str] = ("B", "C")  # the names of the H2 norm's input and output

    @property
    def channel(self) -> str:
        start, end = (name if len(name) <= 30 else f"…{name[-29:]}" for name in self.ports)
        return f"from {start} to {end}"

    @property
    def defaults(self) -> dict[str, Any]:
        return {knob.name: knob.default for knob in self.knobs}

    def knob(self, name: str) -> Knob:
        return {knob.name: knob for knob in self.knobs}[name]

    def describe(self, values: Values) -> str:
        """The title, with the parameters that differ from their defaults."""
        changed = [
            knob.meaning if knob.is_switch else f"{knob.symbol or knob.meaning} = {setting(value)}"
            for knob in self.knobs
            if (value := values[knob.name]) != knob.default
        ]
        return ", ".join([self.title, *changed])


def check_size(n: int, N: int) -> None:
    if N > MAX_MODES:
        size, limit = f"N = {count(N)} modes", count(MAX_MODES)
    elif N * n * n > MAX_ENTRIES:
        size, limit = f"N·n² = {count(N * n * n)} matrix entries", count(MAX_ENTRIES)
    else:
        return
    raise core.InputError(f"This problem has {size}, and the page's limit is {limit}.")


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    return tuple(round(low + k * step, 10) + 0.0 for k in range(round((high - low) / step) + 1))


def decades(low: int, high: int) -> tuple[float, ...]:
    """Round numbers from 10^low to 10^high, about evenly spaced on a log scale."""
    mantissas = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    return (*(float(f"{m}e{power}") for power in range(low, high) for m in mantissas), 10.0**high)
