"""What the rest of the package needs from factored modes."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from core._arrays import Array, ComplexArray, Indices

LinearMap: TypeAlias = Callable[[Array], Array]
Pair: TypeAlias = Callable[[Any, Any, Any], Any]  # `Operator.pair`

SINGLE_FROM_STATES = 64  # single precision pays where matrix products dominate
SINGLE_WORST_ERROR = 1e-3


class ModeSolvers(Protocol):
    single_precision_error: float  # the relative error of a solve in float32; infinite if unsafe

    def solvers(
        self, modes: Indices, gammas: Array, shift: Any, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap]:
        """For each span of `modes`, the map from R to Z, with one of `gammas` for each mode.

        Z must be symmetric to the last bit, because the operator relies on that.
        """


class Factors(ModeSolvers, Protocol):
    eigenvalues: ComplexArray  # (N, k, b)
