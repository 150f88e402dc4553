"""What the rest of the package needs from factored modes."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from core._arrays import Array, ComplexArray, Rows

LinearMap: TypeAlias = Callable[[Array], Array]


class Factors(Protocol):
    eigenvalues: ComplexArray  # (N, k, b)
    single_precision_error: float  # the relative error of a solve in float32; infinite if unsafe

    def solver(self, rows: Rows, shifts: Array, dtype: type = float) -> LinearMap:
        """The map from R to the Z with A Z + Z Aᵀ + s Z + R = 0, for the modes in `rows`."""
