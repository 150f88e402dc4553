"""Random paths of the chain that end where they began, and so can be repeated for ever."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core._analysis.jumps import Jumps
from core._analysis.products import Scaled
from core._arrays import Array, Indices, batches
from core._interrupt import checkpoint
from core._problems import System
from core._problems.chain import with_zero_row_sums

PATHS, _LAPS = 24, 4


class Loops(NamedTuple):
    """The mode and the length of each stay, as [stay, lap, path]. Laps are loops themselves."""

    modes: Indices
    spans: Array
    is_open: NDArray[np.bool_]  # for each lap, whether no jump leads back to its beginning

    @classmethod
    def drawn(cls, system: System, shares: Array, stays: int, rng: np.random.Generator) -> "Loops":
        chain = sparse.csr_array(system._chain)
        jumps, length = Jumps(with_zero_row_sums(chain)), stays // _LAPS
        modes = np.empty((length + 1, _LAPS, PATHS), np.intp)
        modes[0] = rng.choice(system.N, PATHS, p=shares)
        for at, dice in enumerate(rng.random((length, _LAPS, PATHS))):
            checkpoint()
            modes[at + 1] = jumps.jump(modes[at], dice)
        waits, leaving = rng.standard_exponential(modes.shape), jumps.leaving[modes]
        if system.discrete:
            spans = 1 + np.floor(waits / -np.log1p(-np.minimum(leaving, 1)))
        else:
            spans = waits / leaving
        # A lap ends at its last return. Where a large chain makes none in time, it just ends.
        since_return = (modes == modes[0])[::-1].argmax(axis=0)
        end = length - np.where(since_return <= length // 2, since_return, 0)
        spans[np.arange(length + 1)[:, None, None] >= end] = 0
        last = np.take_along_axis(modes, end[None] - 1, axis=0)
        is_open = chain[last.ravel(), modes[0].ravel()].reshape(end.shape) == 0
        return cls(modes[:-1], spans[:-1], is_open)

    def missed_modes(self, shares: Array) -> Indices:
        """Those that no path met, though their share of time is worth ten stays: rare, but long."""
        visits = np.bincount(self.modes[self.spans > 0], minlength=len(shares))
        return np.flatnonzero((visits == 0) & (shares * visits.sum() > 10))

    def growth(self, A: Array, discrete: bool, scaled: type[Scaled]) -> tuple[Array, Array]:
        """The exponent of each path, repeated for ever, and the same from its laps alone."""
        whole, by_laps = np.empty((2, PATHS))
        for paths in batches(PATHS, _LAPS * A[0].size):
            modes, spans = self.modes[..., paths], self.spans[..., paths]
            laps = None
            for rows in batches(len(modes), modes[0].size * A[0].size):
                moved = _moves(A, modes[rows], spans[rows], discrete, scaled).product()
                laps = moved if laps is None else moved @ laps
            assert laps is not None
            # A jump that the chain cannot make must not end a path, so there the sizes serve.
            sizes = np.where(self.is_open[:, paths].any(axis=0), laps.log_sizes(), -np.inf)
            by_laps[paths] = _finite_or(laps.log_radii(), sizes).sum(axis=0)
            whole[paths] = _finite_or(laps.product().log_radii(), sizes.sum(axis=0))
        times = self.spans.sum(axis=(0, 1))
        return whole / times, by_laps / times


def _moves(A: Array, modes: Indices, spans: Array, discrete: bool, scaled: type[Scaled]) -> Scaled:
    """What each stay does to the state."""
    if discrete:  # where many stays are alike
        stays, places = np.unique((modes + 1j * spans).ravel(), return_inverse=True)
        moves = scaled.repeated(A[stays.real.astype(np.intp)], stays.imag)
    else:
        moves, places = scaled.exponentials(A[modes.ravel()], spans.ravel()), np.arange(modes.size)
    return moves[places.reshape(modes.shape)]


def _finite_or(values: Array, others: Array) -> Array:
    return np.where(np.isfinite(values), values, others)
