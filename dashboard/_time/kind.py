"""What a kind of time must supply: its words, its geometry and its sliders."""

from abc import ABC, abstractmethod
from typing import Any

import core
from dashboard._kit.arrays import Array, ComplexArray, Matrix, Problem
from dashboard._kit.chart import Chart, Layer
from dashboard._kit.knob import Knob
from dashboard._kit.numbers import figure, held

DECAY_TIMES = 10  # of 1/|abscissa|, after which transients have given way


class Time(ABC):
    """The *leading* eigenvalue decides stability, which holds while it is below `threshold`."""

    name: str
    threshold: float

    operator: str  # whose spectrum is shown
    equation_operator: str  # which the methods invert
    uncoupled: str  # the spectrum without Π
    outermost: str  # the word for eigenvalues on the unstable side of a spectrum
    leading_name: str
    leading_term: str  # the same, in a word or two
    leading_key: str  # its name in `core`, and in a download

    dynamics: str  # formulas, in which an underscore begins a subscript
    equation: str
    chain_symbol: str
    chain_story: str
    operator_story: str

    theorem_heading: str
    statements: tuple[str, ...]  # plain HTML: Panel's typesetters fetch fonts or weigh megabytes

    variable: str
    axis: str
    slope_name: str
    horizon_label: str
    horizons: tuple[float, ...]
    most_dots: int  # the most instants of a path that each get a dot

    chain: str  # a system's attribute, and the word for its entries
    row_sum: float  # of that matrix
    graph_title: str
    diagonal_name: str
    edit_hint: str
    allows_feedthrough: bool  # whether the H2 norm can be finite with D ≠ 0

    @abstractmethod
    def leading(self, report: core.StabilityReport) -> float: ...

    @abstractmethod
    def from_abscissa(self, abscissas: Any) -> Any:
        """The leading eigenvalues that belong to these exponents of growth."""

    @abstractmethod
    def reach(self, eigenvalues: ComplexArray) -> Array:
        """What is compared with the threshold."""

    @abstractmethod
    def digits(self, leading: float) -> int:
        """Enough to tell on which side of the threshold it lies."""

    @abstractmethod
    def plane(self, layers: list[Layer], values: ComplexArray, title: str, **options: Any) -> Chart:
        """The complex plane around `values`, with its unstable part shaded."""

    @abstractmethod
    def splitting(self, reach: str, radius: str) -> str:
        """The evidence for the theorem's third statement."""

    @abstractmethod
    def operators(self, transposed: bool) -> tuple[str, str]:
        """The formulas of L and Π: a system's have the modes transposed."""

    @abstractmethod
    def long_run(self, leading: str) -> str:
        """How the mean square behaves in the end."""

    @abstractmethod
    def settling_time(self, abscissa: float, n: int, N: int) -> float:
        """A round time by which transients have given way."""

    @abstractmethod
    def instants(self, horizon: float, most: int) -> Array: ...

    @abstractmethod
    def most_jumps(self, chain: Matrix, horizon: float) -> float: ...

    @abstractmethod
    def arrows(self, chain: Matrix) -> Matrix:
        """The entries that a picture of the chain shows."""

    @abstractmethod
    def gamma_with(self, gamma: Array, i: int, j: int, value: float) -> Array:
        """An equation's Γ after an edit."""

    @abstractmethod
    def knobs(self, problem: Problem) -> tuple[Knob, ...]:
        """The sliders of a visitor's own problem."""

    @abstractmethod
    def adjusted(self, A: Array, chain: Matrix, values: dict[str, float]) -> tuple[Array, Matrix]:
        """The modes and the chain at these values of the sliders."""

    def figure(self, leading: float, error: float = 0.0) -> str:
        """With the digits that hold; empty if none does."""
        if leading == self.threshold:
            return f"{leading + 0:g}"
        digits = held(leading, error, self.digits(leading))
        return figure(leading, digits) if digits else ""

    def is_rough(self, leading: float, error: float) -> bool:
        """Whether fewer digits hold than the page would show."""
        return self.figure(leading, error) != self.figure(leading)

    def statement(self, leading: str) -> str:
        return f"the {self.leading_name} is {leading}"
