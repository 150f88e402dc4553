"""Proofs that no gain exists.

A proof is a nonzero Z ⪰ 0 for which E[xᵀZ_r x] never falls, whatever the input: the form
[F Gᵀ; G H] of the Riccati equations without any cost is semidefinite at Z. Where a cost to go
grows without bound, its dominant part is such a Z.
"""

from dataclasses import replace

import numpy as np

from core._arrays import EPS, Array
from core._control.riccati import Riccati
from core._control.subspaces import beyond_reach
from core._lazy import lazy
from core._operators.coupled import mix, symmetrised

_CUTS = (1e-2, 1e-4, 1e-6, 1e-9)  # below which a part of X may be left out
_ROUNDING_FACTOR = 8


class Obstructions:
    def __init__(self, riccati: Riccati) -> None:
        zeros = {name: np.broadcast_to(0.0, getattr(riccati, name).shape) for name in "QRS"}
        self._free = replace(riccati, **zeros)  # type: ignore[arg-type]

    def within(self, X: Array) -> Array | None:
        """Z, if the cost to go X holds one."""
        P = self._beyond_reach
        if abs(P).max() < 0.5 / X.shape[-1]:
            return None
        values, vectors = np.linalg.eigh(P @ X @ P)
        if not values.max() > 0:
            return None
        values, vectors, tried = values / values.max(), P @ vectors, 0
        for cut in _CUTS:
            if (kept := values > cut).sum() > tried:
                tried = int(kept.sum())
                Z = symmetrised((vectors * (values * kept)[:, None, :]) @ vectors.mT)
                if abs(Z).max() > 0.5 / X.shape[-1] and self._never_falls(Z):
                    return Z
        return None

    @lazy
    def _beyond_reach(self) -> Array:
        """Without it, a system that is merely hard to steer would pass for one that is not."""
        return beyond_reach(self._free)

    def _never_falls(self, Z: Array) -> bool:
        free = self._free
        F, (G, H) = free.F(Z), free.G_and_H(Z)
        lowest = np.linalg.eigvalsh(np.block([[F, G.mT], [G, H]]))[:, 0]
        sizes = np.linalg.norm(Z, axis=(1, 2))
        following = mix(abs(free.chain), sizes[:, None])[:, 0]
        speeds = np.linalg.norm(np.concatenate([free.A, free.B], axis=-1), axis=(1, 2))
        terms = speeds**2 * following + sizes if free.discrete else 2 * speeds * sizes + following
        return bool((lowest >= -_ROUNDING_FACTOR * EPS * terms).all())
