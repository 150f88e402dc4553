"""Proofs that no gain exists.

A proof is a nonzero Z ⪰ 0 for which E[xᵀZ_r x] never falls, whatever the input: the form
[F Gᵀ; G H] of the Riccati equations without any cost is semidefinite at Z. Where a cost to go
grows without bound, its dominant part is such a Z.
"""

from dataclasses import replace

import numpy as np

from core._arrays import EPS, Array, diagonal
from core._control.riccati import Riccati
from core._control.subspaces import beyond_reach
from core._lazy import lazy
from core._operators.coupled import symmetrised
from core._problems.definite import levelled

_CUTS = (1e-2, 1e-4, 1e-6, 1e-9, 1e-13)  # below which a part of X may be left out
_ROUNDING = 32 * EPS


class Obstructed(Exception):
    def __init__(self, Z: Array) -> None:
        self.Z = Z


class Obstructions:
    def __init__(self, riccati: Riccati) -> None:
        zeros = {name: np.broadcast_to(0.0, getattr(riccati, name).shape) for name in "QRS"}
        self._free = free = replace(riccati, **zeros)  # type: ignore[arg-type]
        self._magnitudes = replace(free, A=abs(free.A), B=abs(free.B), chain=abs(free.chain))

    def refuse_if_within(self, X: Array) -> None:
        """Raises `Obstructed` if the cost to go X holds a proof."""
        P = self._beyond_reach
        if abs(P).max() < 0.5 / X.shape[-1]:
            return
        values, vectors = np.linalg.eigh(P @ X @ P)
        if not values.max() > 0:
            return
        values, vectors, tried = values / values.max(), P @ vectors, None
        for cut in _CUTS:
            Z = (vectors * (values * (values > cut))[:, None, :]) @ vectors.mT
            states = diagonal(Z) > cut**2
            if (kept := ((values > cut).sum(), states.sum())) != tried:
                tried, Z = kept, symmetrised(Z * (states[:, :, None] & states[:, None, :]))
                if abs(Z).max() > 0.5 / X.shape[-1] and self._never_falls(Z):
                    raise Obstructed(Z)

    @lazy
    def _beyond_reach(self) -> Array:
        """Without it, a system that is merely hard to steer would pass for one that is not."""
        return beyond_reach(self._free)

    def _never_falls(self, Z: Array) -> bool:
        """Each entry of the form may be off by the rounding of its own terms, and by no more.

        Such a test does not depend on the units, and a fast motion excuses no error in a slow one.
        """
        form, terms = _form(self._free, Z), _form(self._magnitudes, abs(Z))
        if self._free.discrete:  # F subtracts Z, and a magnitude adds it
            terms[:, : Z.shape[-1], : Z.shape[-1]] += 2 * abs(Z)
        rounding = _ROUNDING * terms
        form = form * (abs(form) > rounding) + rounding * np.eye(form.shape[-1])
        is_empty = diagonal(form) <= 0
        if form[is_empty].any():
            return False
        return bool(np.linalg.eigvalsh(levelled(form)[0]).min() >= -_ROUNDING * form.shape[-1])


def refuse_if_one_mode_escapes(riccati: Riccati) -> None:
    """Raises `Obstructed` if a motion that no input drives outgrows the stay in its mode.

    Its left eigenvector w gives Z = w wᴴ. In a stiff plant the form is mostly rounding, so we
    check w itself: it must be exact for an A and a B that differ only in their last bits.
    """
    poles, vectors = np.linalg.eig(riccati.A.mT)
    stays = riccati.chain.diagonal()[:, None]
    growth = stays * abs(poles) ** 2 - 1 if riccati.discrete else stays + 2 * poles.real
    for mode, motion in np.argwhere(growth >= 0):
        w, AB = vectors[mode, :, motion], np.hstack([riccati.A[mode], riccati.B[mode]])
        w = w * (abs(w) > _CUTS[-1])
        error = w @ AB - np.pad(poles[mode, motion] * w, (0, riccati.B.shape[-1]))
        if (abs(error) <= _ROUNDING * (abs(w) @ abs(AB))).all():
            Z = np.zeros(riccati.A.shape)
            Z[mode] = np.outer(w, w.conj()).real
            raise Obstructed(Z)


def _form(riccati: Riccati, Z: Array) -> Array:
    G, H = riccati.G_and_H(Z)
    return np.block([[riccati.F(Z), G.mT], [G, H]])
