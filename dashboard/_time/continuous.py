"""Continuous time: rates, the abscissa, and the left half-plane."""

from typing import Any

import numpy as np
from scipy import sparse

import core
from dashboard._kit.arrays import Array, ComplexArray, Matrix, Problem, largest, stored
from dashboard._kit.chart import Chart, Layer
from dashboard._kit.knob import Knob, decades, steps
from dashboard._kit.planes import half_plane
from dashboard._time.kind import DECAY_TIMES, Time

RATE_SCALE = Knob("rate_scale", "", "factor on the rates", 1.0, decades(-3, 3), logarithmic=True)


class Continuous(Time):
    name = "continuous time"
    threshold = 0.0

    operator = equation_operator = "L+Π"
    uncoupled = "σ(L)"
    outermost = "rightmost"
    leading_name = "rightmost eigenvalue of L+Π"
    leading_term = leading_key = "abscissa"

    dynamics = "ẋ = A_r x"
    equation = "A_i X_i + X_i A_iᵀ + Σ_j γ_ij X_j + Y_i = 0"
    chain_symbol = "(γ_ij)"
    chain_story = "From mode i it jumps to mode j at the rate γᵢⱼ."
    operator_story = (
        "L+Π is the expected rate of change of xᵀXᵣx. The system is mean-square stable exactly if "
        "its abscissa is negative."
    )

    theorem_heading = "These five are equivalent"
    statements = (
        "E‖<i>x</i>(<i>t</i>)‖² → 0 from every start",
        "<i>σ</i>(ℒ + Π) ⊂ ℂ<sub>−</sub>",
        "<i>σ</i>(ℒ) ⊂ ℂ<sub>−</sub> and <i>ρ</i>(ℒ<sup>−1</sup>Π) &lt; 1",
        "∃ <i>X</i> ⪰ 0: (ℒ + Π)(<i>X</i>) ≺ 0",
        "∀ <i>Y</i> ⪰ 0 ∃ <i>X</i> ⪰ 0: (ℒ + Π)(<i>X</i>) = −<i>Y</i>",
    )

    variable = axis = "t"
    slope_name = "abscissa's slope"
    horizon_label = "horizon"
    horizons = decades(-3, 4)
    most_dots = 0

    chain = "rates"
    row_sum = 0.0
    graph_title = "Modes and jump rates"
    diagonal_name = "rate of leaving"
    edit_hint = ""
    allows_feedthrough = False

    def leading(self, report: core.StabilityReport) -> float:
        return report.abscissa

    def from_abscissa(self, abscissas: Any) -> Any:
        return abscissas

    def reach(self, eigenvalues: ComplexArray) -> Array:
        return eigenvalues.real

    def digits(self, leading: float) -> int:
        return 3

    def plane(self, layers: list[Layer], values: ComplexArray, title: str, **options: Any) -> Chart:
        return half_plane(layers, values, title, **options)

    def splitting(self, reach: str, radius: str) -> str:
        return f"σ(L) reaches {reach}, and ρ = {radius}"

    def operators(self, transposed: bool) -> tuple[str, str]:
        motion = "A_iᵀ X_i + X_i A_i" if transposed else "A_i X_i + X_i A_iᵀ"
        return f"{motion} + γ_ii X_i", "Σ_j≠i γ_ij X_j"

    def long_run(self, leading: str) -> str:
        return f"in the long run like exp({leading} t)"

    def settling_time(self, abscissa: float, n: int, N: int) -> float:
        return float(f"{DECAY_TIMES / abs(abscissa):.1g}")

    def instants(self, horizon: float, most: int) -> Array:
        return np.linspace(0, horizon, most)

    def most_jumps(self, chain: Matrix, horizon: float) -> float:
        return -chain.diagonal().min() * horizon

    def arrows(self, chain: Matrix) -> Matrix:
        return sparse.csr_array(chain) - sparse.diags_array(chain.diagonal())

    def gamma_with(self, gamma: Array, i: int, j: int, value: float) -> Array:
        new = gamma.copy()
        new[i, i] -= value - gamma[i, j]  # the row keeps its sum, zero or not
        new[i, j] = value
        return new

    def knobs(self, problem: Problem) -> tuple[Knob, ...]:
        # The root of tr A² is a speed that does not depend on the units of the states.
        A, size = stored(problem.A), largest(problem.A) or 1.0
        speed = size * np.sqrt(abs(np.einsum("ipq,iqp->i", A / size, A / size)).max() / problem.n)
        decade = 10.0 ** np.floor(np.log10(speed or 1))
        reach = decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= speed)
        stops = tuple(float(f"{reach * stop:.3g}") for stop in steps(-1, 1, 0.05))
        return RATE_SCALE, Knob("damping", "d", "damping: A − d·I", 0.0, stops)

    def adjusted(self, A: Array, chain: Matrix, values: dict[str, float]) -> tuple[Array, Matrix]:
        return A - values["damping"] * np.eye(A.shape[-1]), values["rate_scale"] * chain
