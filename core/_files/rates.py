"""What a square matrix says about a chain, and the questions that it can leave open."""

import math
from enum import IntEnum
from typing import Any

from core._arrays import Array, Matrix
from core._errors import ChoiceError, InputError
from core._files.layouts import checked_shape
from core._files.rounding import nearly_sums_to, sums_to
from core._problems import chain
from core._problems.numbers import number, real_array


class Content(IntEnum):
    """From the most convincing candidate for the rates to the least."""

    RATES = 0
    TRANSPOSED_RATES = 1
    PROBABILITIES = 2
    TRANSPOSED_PROBABILITIES = 3
    OTHER = 4


def content_of(matrix: Matrix, for_equation: bool) -> Content:
    """`matrix` is nonnegative off its diagonal. An equation's rows need not sum to zero."""
    if nearly_sums_to(matrix, 0) and not _only_columns(matrix, 0):
        return Content.RATES
    if matrix.diagonal().min() >= 0:
        if nearly_sums_to(matrix, 1) and not _only_columns(matrix, 1):
            return Content.PROBABILITIES
        if nearly_sums_to(matrix.T, 1):
            return Content.TRANSPOSED_PROBABILITIES
    if for_equation and matrix.diagonal().max() <= 0:
        return Content.RATES
    return Content.TRANSPOSED_RATES if nearly_sums_to(matrix.T, 0) else Content.OTHER


def settled_rates(
    name: str,
    matrix: Matrix,
    notes: list[str],
    *,
    for_equation: bool,
    transpose: bool,
    probability_rate: float | None,
) -> Matrix:
    if transpose:
        matrix = matrix.T
        notes.append(f"{name} was transposed.")
    content = content_of(matrix, for_equation)
    if content in (Content.TRANSPOSED_RATES, Content.TRANSPOSED_PROBABILITIES):
        total = "zero" if content is Content.TRANSPOSED_RATES else "one, as probabilities do"
        raise ChoiceError(
            f"The columns of {name} sum to {total}, but its rows do not. Here row i holds the "
            f"jumps out of mode i. If column i does in yours, pass transpose={not transpose}.",
            "transpose",
            {not transpose: f"Transpose {name}"},
        )
    if content is Content.PROBABILITIES:
        return _from_probabilities(name, matrix, probability_rate, notes)
    if probability_rate is not None:
        raise InputError(f"probability_rate was given, but {name} does not hold probabilities.")
    if for_equation:
        return matrix
    if content is Content.RATES and not sums_to(matrix, 0):
        miss = abs(matrix.sum(axis=1)).max()
        notes.append(
            f"The rows of {name} miss zero by up to {miss:.2g}, which is rounding. "
            "The diagonal was mended."
        )
        matrix = chain.with_zero_row_sums(matrix)
    return chain.rate_matrix(name, matrix)


def settled_distribution(name: str, value: Any, N: int, notes: list[str]) -> Array:
    parts = value if isinstance(value, list) else [value]
    if sum(math.prod(checked_shape(name, part)) for part in parts) != N:
        raise InputError(f"{name} must hold {N} probabilities, one for each mode.")
    weights = real_array(name, value)[0].squeeze()
    row = weights.reshape(1, -1)
    if weights.size == N and not sums_to(row, 1) and nearly_sums_to(row, 1):
        notes.append(f"{name} sums to {weights.sum():.6g}, which is rounding. It was scaled to 1.")
        weights = weights / weights.sum()
    return chain.distribution(name, weights, N)


def _only_columns(matrix: Matrix, total: float) -> bool:
    return sums_to(matrix.T, total) and not sums_to(matrix, total)


def _from_probabilities(name: str, theta: Matrix, rate: float | None, notes: list[str]) -> Matrix:
    if rate is None:
        raise ChoiceError(
            f"{name} holds probabilities, not rates, so the model looks discrete-time, which is "
            "not supported. If only the chain is, and the A_i are continuous-time, pass "
            "probability_rate=a to use the rates Γ = a(Θ − I), for a steps per unit of time.",
            "probability_rate",
            {1.0: "Use Γ = a(Θ − I)"},
        )
    rate = number("probability_rate", rate, 0)
    notes.append(
        f"{name} holds probabilities Θ, and the rates are {rate:g}·(Θ − I). This is right only "
        "if the A_i are continuous-time."
    )
    return chain.with_zero_row_sums(rate * theta)
