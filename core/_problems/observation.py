"""What a controller sees of the mode, and the chain of the pairs (mode, reading)."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import Array, Indices, Matrix, dense
from core._errors import InputError
from core._problems.numbers import real_array, shape_text


class Observation(NamedTuple):
    """Each pair is a mode with a reading that is possible in it, mode by mode."""

    modes: Indices
    readings: Indices
    chances: Array  # of the reading, given the mode
    gains: int  # how many there are: one for each reading

    @classmethod
    def of(cls, observed: Any, N: int, discrete: bool) -> "Observation":
        """From a label for each mode, or from N×M probabilities. None is the mode itself."""
        if observed is None:
            return cls(np.arange(N), np.arange(N), np.ones(N), N)
        if (labels := _labels(observed)) is None:
            chances = _probabilities(observed, N, discrete)
            modes, readings = np.nonzero(chances)
            return cls(modes, readings, chances[modes, readings], chances.shape[1])
        if len(labels) != N:
            raise InputError(
                f"observed needs a label for each of {N} modes, but has {len(labels)}."
            )
        names, readings = np.unique(labels, return_inverse=True)
        return cls(np.arange(N), readings, np.ones(N), len(names))

    def of_pairs(self, stack: Any) -> Any:
        """Each pair's matrix, from each mode's."""
        return stack if stack is None or len(stack) == len(self.modes) else stack[self.modes]

    def chain(self, of_modes: Matrix) -> Matrix:
        if of_modes.shape[0] == len(self.modes):
            return of_modes
        pairs = of_modes[self.modes][:, self.modes] * self.chances
        return sparse.csr_array(pairs) if sparse.issparse(pairs) else pairs


def _labels(observed: Any) -> Any:
    """None unless it is a flat list of names or of numbers."""
    is_list = isinstance(observed, list | tuple | range) or getattr(observed, "ndim", 0) == 1
    if not is_list or not all(np.isscalar(label) for label in observed):
        return None
    labels = np.array(observed)
    if labels.dtype.kind in "fc" and (labels != np.round(labels)).any():
        raise InputError("The labels in observed must be whole numbers or names.")
    return labels


def _probabilities(observed: Any, N: int, discrete: bool) -> Array:
    chances, rounding = real_array("observed", dense(observed))
    if chances.ndim != 2 or len(chances) != N:
        raise InputError(
            f"observed must be {N} labels, or probabilities with a row for each of {N} modes, but "
            f"it is {shape_text(chances.shape)}."
        )
    if chances.min(initial=0) < 0 or abs(chances.sum(axis=1) - 1).max() > rounding:
        raise InputError("Each row of observed must be probabilities that sum to 1.")
    if not discrete and (np.count_nonzero(chances, axis=1) > 1).any():
        raise InputError(
            "A detector that errs draws a reading in each step, so it needs discrete time. In "
            "continuous time, give a label for each mode."
        )
    return chances / chances.sum(axis=1, keepdims=True)
