"""From the chain's matrix as a file has it to the kind of time, and the questions on the way."""

from dataclasses import dataclass

import numpy as np

from core._arrays import Array, Matrix
from core._errors import ChoiceError, InputError
from core._files.roles.content import Content, content_of
from core._files.roles.looks import look_continuous
from core._files.roles.rounding import nearly_sums_to, sums_to
from core._problems import chain


@dataclass
class ChainReader:
    """Settles the kind of time and the matrix called `name`. A choice not made is None."""

    name: str
    notes: list[str]
    for_equation: bool
    discrete: bool | None
    transpose: bool | None
    probability_rate: float | None
    sign_of_flow: str  # such as "the script calls ode45"
    has_transposed: bool = False

    def settled(self, matrix: Matrix, A: Array) -> tuple[Matrix, bool]:
        """The matrix that the problem takes, and whether its time is discrete."""
        if self.transpose:
            matrix = self._transposed(matrix)
        if self.discrete is not None and not self.probability_rate:
            if self.for_equation and self.probability_rate is None:  # then any Γ will do
                return self.checked(matrix, self.discrete), self.discrete
            if not self.for_equation and matrix.shape == (1, 1) and matrix[0, 0] in (0, 1):
                lone = matrix if matrix[0, 0] == self.discrete else np.eye(1) * self.discrete
                return lone, self.discrete
        content = content_of(matrix, self.for_equation)
        if content.discrete:
            return self._from_probabilities(matrix, A, content is not Content.PROBABILITIES)
        if self.probability_rate:
            raise InputError(
                f"probability_rate was given, but {self.name} does not hold probabilities."
            )
        if content is Content.TRANSPOSED_RATES and not self.discrete:
            raise self._about_columns("zero")
        if self.discrete or (not self.for_equation and self._resembles_probabilities(matrix)):
            return self.checked(matrix, True), True
        if content is Content.RATES and self._is_rounded(matrix, 0):
            matrix = chain.with_zero_row_sums(matrix)
        return self.checked(matrix, False), False

    def _from_probabilities(self, theta: Matrix, A: Array, by_columns: bool) -> tuple[Matrix, bool]:
        rate = self.probability_rate
        # The answer about time also stands for the one about columns, which has no alternative.
        transposes = by_columns and self.transpose is None
        is_open = rate is None and not self.discrete and (transposes or not by_columns)
        if is_open and (self.discrete is False or look_continuous(A)):
            modes = "look" if self.discrete is None else "are said to be"
            raise self._about_time(f"the A_i {modes} continuous-time", transposes)
        if is_open and self.sign_of_flow and not theta.diagonal().any():
            doubt = f"no mode ever stays, and {self.sign_of_flow}, so the A_i may be"
            raise self._about_time(f"{doubt} continuous-time", transposes)
        if transposes and rate is not None:
            theta = self._transposed(theta)
        elif by_columns and not (self.for_equation and self.transpose is False and not rate):
            raise self._about_columns("one, as probabilities do", may_stay=self.for_equation)
        if rate:
            self.notes.append(
                f"{self.name} holds probabilities Θ, and the rates are {rate:g}·(Θ − I). This is "
                "right only if the A_i are continuous-time."
            )
            return chain.with_zero_row_sums(rate * theta), False
        if self.discrete is None:
            model = (
                "X_i = A_i (Σ_j γ_ij X_j) A_iᵀ + Y_i" if self.for_equation else "x(k+1) = A x(k)"
            )
            self.notes.append(
                f"{self.name} holds probabilities, so time was taken to be discrete: {model}. "
                "If it is not, pass time='continuous'."
            )
        if self._is_rounded(theta, 1):
            theta = chain.with_unit_row_sums(theta)
        return self.checked(theta, True), True

    def checked(self, matrix: Matrix, discrete: bool) -> Matrix:
        if self.for_equation:
            return chain.coupling_matrix(self.name, matrix, discrete=discrete)
        return (chain.probability_matrix if discrete else chain.rate_matrix)(self.name, matrix)

    def _resembles_probabilities(self, matrix: Matrix) -> bool:
        """So that a slip in them is not reported as one in rates."""
        diagonal = matrix.diagonal()
        in_range = matrix.max() <= 1 or nearly_sums_to(matrix, 100)
        return self.discrete is None and diagonal.min() >= 0 and diagonal.any() and in_range

    def _is_rounded(self, matrix: Matrix, total: int) -> bool:
        """Whether rows that nearly sum to `total` need a mend, which is then noted."""
        if self.for_equation or sums_to(matrix, total):
            return False
        goal, mend = [("zero", "The diagonal was mended"), ("one", "They were scaled")][total]
        miss = abs(matrix.sum(axis=1) - total).max()
        self.notes.append(
            f"The rows of {self.name} miss {goal} by up to {miss:.2g}, which is rounding. {mend}."
        )
        return True

    def _transposed(self, matrix: Matrix) -> Matrix:
        self.notes.append(f"{self.name} was transposed.")
        self.has_transposed = True
        return matrix.T

    def _about_columns(self, total: str, may_stay: bool = False) -> ChoiceError:
        options = {not self.transpose: f"Transpose {self.name}"}
        message = (
            f"The columns of {self.name} sum to {total}, but its rows do not. Here row i holds the "
            f"jumps out of mode i. If column i does in yours, pass transpose={not self.transpose}."
        )
        if may_stay and self.transpose is None and not self.probability_rate:
            options[False] = f"Keep {self.name} as it is"
            message += " If the equation is meant as it stands, pass transpose=False."
        return ChoiceError(message, "transpose", options)

    def _about_time(self, doubt: str, transposes: bool) -> ChoiceError:
        columns = " Its columns sum to one, so it will be transposed." * transposes
        return ChoiceError(
            f"{self.name} holds probabilities Θ, as in discrete time, but {doubt}.{columns} "
            "If they are, pass probability_rate=a to use the rates Γ = a(Θ − I), for a steps per "
            "unit of time. If the model is discrete-time, pass probability_rate=0.",
            "probability_rate",
            {1.0: "Use Γ = a(Θ − I)", 0: "It is discrete-time"},
        )
