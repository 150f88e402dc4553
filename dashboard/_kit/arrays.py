"""The types of problems and arrays, and the few helpers on them that the page needs."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import core

System: TypeAlias = core.JumpSystem | core.DiscreteJumpSystem
Equation: TypeAlias = core.CoupledLyapunov | core.CoupledStein
Problem: TypeAlias = Any  # either of them
Kind: TypeAlias = Literal["observability", "controllability"]
KINDS = get_args(Kind)

Array: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # dense or sparse


def chain_of(problem: Problem) -> Matrix:
    """Its rates, its probabilities or its Γ."""
    if isinstance(problem, Equation):
        return problem.gamma
    return problem.probabilities if problem.discrete else problem.rates


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def stored(stack: Array) -> Array:
    """Without the copies, where one matrix serves all modes."""
    return stack if stack.strides[0] else stack[:1]


def largest(array: Array) -> float:
    return float(max(array.max(initial=0.0), -array.min(initial=0.0)))
