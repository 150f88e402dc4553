"""A family of problems with its adjustable parameters: an example, or a visitor's own matrices."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import core
from dashboard._kit.arrays import Array, Problem
from dashboard._kit.knob import Knob
from dashboard._kit.numbers import count, setting, subscript
from dashboard._state.methods import QUICK_METHODS

Values = Mapping[str, Any]

MODEL = "model."  # begins the name of a visitor's parameter, which may be `tol` or `view`
MAX_MODES = 5000
MAX_ENTRIES = 16_000_000  # N·n², which is 128 MB for each stack of matrices
MAX_SPARSE_STATES, MAX_SPARSE_WIDTH = 80_000, 10  # N·n; and the modes, inputs or outputs


class Labels(NamedTuple):
    states: list[str]
    modes: list[str]

    @classmethod
    def numbered(cls, n: int, N: int) -> "Labels":
        return cls([f"x{subscript(p + 1)}" for p in range(n)], [str(i + 1) for i in range(N)])


class Script(NamedTuple):
    """The files that a source was read from, and the keywords for `core.read`."""

    files: Mapping[str, bytes]
    choices: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    title: str
    story: str
    knobs: tuple[Knob, ...]
    build: Callable[..., Problem]
    size: Callable[[Values], tuple[int, int]] | None  # n and N, if known without building anything
    labels: Callable[[Values], Labels] | None = None
    original: "tuple[Source, Values] | None" = None  # what an edited source was made from
    discrete: bool = False
    is_equation: bool = False
    has_input: bool = True  # for a controller
    input_story: str = ""  # how a controller acts, where that is not plain
    methods: tuple[str, ...] = QUICK_METHODS  # those that it opens with
    ports: tuple[str, str] = ("B", "C")  # the names of the H2 norm's input and output
    weights: dict[str, Array] = field(default_factory=dict)  # a file's Q and R
    signals: int = 0  # the most inputs or outputs, which cost as much as states
    # Where there is no `size`, the problem or the refusal at each of many points.
    build_each: Callable[[list[Values]], Iterator[Any]] | None = None
    script: Script | None = None
    unaided: Callable[[Problem], Problem] | None = None  # without a controller that it has built in
    is_sparse: bool = False
    gramian: str = "observability"  # the one that it opens with
    on_a_mesh: str = ""  # the quantity that its states are, if they lie on a square mesh
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the visitor's choices

    @property
    def channel(self) -> str:
        start, end = (name if len(name) <= 30 else f"…{name[-29:]}" for name in self.ports)
        return f"from {start} to {end}"

    @property
    def usual(self) -> dict[str, Any]:
        """The settings that it opens with, unless the visitor has chosen others."""
        return {"methods": list(self.methods), "gramian": self.gramian}

    @property
    def defaults(self) -> dict[str, Any]:
        return {knob.name: knob.default for knob in self.knobs}

    def knob(self, name: str) -> Knob:
        return {knob.name: knob for knob in self.knobs}[name]

    def full_name(self, name: str) -> str:
        """That of a knob, for which a visitor's parameter may go by its plain name."""
        return MODEL + name if name not in self.defaults and MODEL + name in self.defaults else name

    def with_range(self, name: str, low: float, high: float) -> Self:
        knobs = [knob.between(low, high) if knob.name == name else knob for knob in self.knobs]
        return replace(self, knobs=tuple(knobs), ranges={**self.ranges, name: (low, high)})

    def is_model_of(self, other: "Source") -> bool:
        """Whether the two differ at most in their ranges."""
        return self.build is other.build

    def describe(self, values: Values) -> str:
        """The title, with the parameters that differ from their defaults."""
        changed = [
            knob.meaning if knob.is_switch else f"{knob.symbol or knob.meaning} = {setting(value)}"
            for knob in self.knobs
            if (value := values[knob.name]) != knob.default
        ]
        return ", ".join([self.title, *changed])


def signals_of(problem: Problem) -> int:
    """The number of its inputs or of its outputs, whichever is greater."""
    axes = {"B": 2, "control": 2, "C": 1}
    parts = {name: part for name in axes if (part := getattr(problem, name, None)) is not None}
    return max((part.shape[axes[name]] for name, part in parts.items()), default=0)


def check_size(n: int, N: int, signals: int = 0, is_sparse: bool = False) -> None:
    if is_sparse:
        if N * n <= MAX_SPARSE_STATES and max(N, signals) <= MAX_SPARSE_WIDTH:
            return
        size = f"N·n = {count(N * n)} sparse states, {N} modes and {signals} inputs or outputs"
        limit = f"{count(MAX_SPARSE_STATES)} of the first, and {MAX_SPARSE_WIDTH} of the others"
    elif N > MAX_MODES:
        size, limit = f"N = {count(N)} modes", count(MAX_MODES)
    elif N * n * n > MAX_ENTRIES:
        size, limit = f"N·n² = {count(N * n * n)} matrix entries", count(MAX_ENTRIES)
    elif N * signals**2 > MAX_ENTRIES:
        size = f"m = {count(signals)} inputs or outputs, so N·m² = {count(N * signals**2)}"
        limit = count(MAX_ENTRIES)
    else:
        return
    raise core.InputError(f"This problem has {size}, and the page's limit is {limit}.")
