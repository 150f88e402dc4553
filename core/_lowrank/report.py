"""The verdict on a sparse system, with its abscissa and bracket."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core._analysis.stability import Certificate, StabilityReport, Verdict
from core._dispatch import needs_dense
from core._display import html_table
from core._errors import ConvergenceError
from core._lazy import lazy
from core._lowrank.abscissa import Leading, leading_pair
from core._lowrank.basis import Basis
from core._lowrank.certificate import Proof, Prover
from core._lowrank.pencils import Pencils

_WIDTHS = 1e-4, 1e-2, 0.3  # of a bracket's half, beside the abscissa's scale
_ATTEMPTS = 3


class Spectral:
    """What is known of one system's abscissa."""

    def __init__(self, pencils: Pencils) -> None:
        self.prover = Prover(Basis(pencils, transposed=True))

    @lazy
    def leading(self) -> tuple[Leading, float]:
        """With a bound that is proved to lie above every eigenvalue."""
        for _ in range(_ATTEMPTS):
            found = leading_pair(self.prover.basis)
            # A proof to the contrary leaves the motion that was missed in the basis.
            if (bound := self.bound(found, +1)) is not None:
                if np.isfinite(bound):
                    return found, bound
                break
        raise ConvergenceError(
            f"The abscissa seems to be {found.value:.6g}, but that could not be proved. "
            + self.prover.obstacle
        )

    def bound(self, found: Leading, side: int) -> float | None:
        """The nearest that is proved on this side, perhaps infinity. None if `found` is wrong."""
        for width in _WIDTHS[: 2 if side > 0 else None]:
            shift = found.value + side * max(width * found.scale, 10 * found.error)
            if proof := self.prover.prove(shift):
                return shift if proof.is_below == (side > 0) else None
        return side * np.inf


@dataclass(frozen=True, eq=False, repr=False)
class SparseCertificate(Certificate):
    """`X` is the low-rank part of X_i = E + V Y_i Vᵀ, and its eigenvalue is relative to E."""

    smallest_eigenvalue: Any = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class SparseReport(StabilityReport):
    _operator: Any = field(repr=False)  # a `Spectral`

    @lazy
    def abscissa(self) -> float:
        value = self._operator.leading[0].value
        side = {Verdict.STABLE: min, Verdict.UNSTABLE: max}.get(self.verdict)
        return float(side(value, 0.0) if side else value)

    @lazy
    def growth_factor(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.abscissa))

    @property
    def uncertainty(self) -> float:
        return self._operator.leading[0].error

    @lazy
    def bracket(self) -> tuple[float, float]:
        low, high = -np.inf, np.inf
        with suppress(ConvergenceError):
            found, high = self._operator.leading
            low = -np.inf if (bound := self._operator.bound(found, -1)) is None else bound
        is_stable, is_unstable = self.verdict is Verdict.STABLE, self.verdict is Verdict.UNSTABLE
        return max(low, 0.0) if is_unstable else low, min(high, 0.0) if is_stable else high

    @lazy
    def uncoupled_abscissa(self) -> float:
        raise needs_dense("uncoupled_abscissa")

    @lazy
    def spectral_radius(self) -> float:
        raise needs_dense("spectral_radius")

    def _repr_html_(self) -> str:
        rows = {"reason": self.reason, "abscissa": vars(self).get("abscissa")}
        return html_table(f"Mean-square stability: {self.verdict}", rows)


def verdict_on(spectral: Spectral) -> SparseReport:
    if proof := spectral.prover.prove(0.0):
        return _proved(spectral, proof, 0.0)
    reason = f"No proof was found either way. {spectral.prover.obstacle}"
    with suppress(ConvergenceError):
        if "too many" not in reason or spectral.prover.prove(
            spectral.prover.basis.pencils.fastest / 100
        ):
            found, _ = spectral.leading
            if abs(found.value) <= 2 * found.error:
                reason = f"The abscissa is zero to within {2 * found.error:.0e}."
                return SparseReport(Verdict.MARGINAL, reason, None, spectral)
            shift = 0.917 * found.value  # an unremarkable fraction, so as to miss other eigenvalues
            if shift > 0 and (proof := spectral.prover.prove(shift)) and not proof.is_below:
                return _proved(spectral, proof, shift)
    return SparseReport(Verdict.UNDECIDED, reason, None, spectral)


def _proved(spectral: Spectral, proof: Proof, shift: float) -> SparseReport:
    X: Any = spectral.prover.basis.low_rank(proof.Y)
    certificate = SparseCertificate(X, shift, smallest_eigenvalue=proof.least_eigenvalue)
    if proof.is_below:
        reason = "There is a positive definite X with (L+Π)(X) ≺ 0."
        return SparseReport(Verdict.STABLE, reason, certificate, spectral)
    bound = f"{shift:.3g}·X" if shift else "0"
    reason = f"There is an X with (L+Π)(X) ≺ {bound} that is not positive definite."
    return SparseReport(Verdict.UNSTABLE, reason, certificate, spectral)
