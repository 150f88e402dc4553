"""The verdict, the Gramians and the H2 norm of a sparse system, from shared factorisations."""

from typing import Any

import numpy as np

from core._analysis import sweeps
from core._analysis.analysis import Analysis, analysis_type
from core._analysis.gramians import KINDS, Kind, equation_of, gramian, require_stable
from core._analysis.h2 import h2_norm
from core._analysis.stability import StabilityReport, stability
from core._arrays import norm
from core._dispatch import needs_dense, sparse_version_of
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._lazy import lazy
from core._lowrank.abscissa import leading_pair
from core._lowrank.basis import Basis
from core._lowrank.matrix import LowRank
from core._lowrank.pencils import Pencils
from core._lowrank.report import Spectral, verdict_on
from core._lowrank.solver import Run, lyapunov, size_of
from core._operators.coordinates import unit_for
from core._problems.numbers import one_of
from core._problems.sparse_system import SparseJumpSystem
from core._solvers.method import Stop

_GRAMIAN_TOL, _USABLE_RESIDUAL = 1e-10, 1e-8
_SETTLED, _NEAR = (
    3e-7,
    1e-4,
)  # two changes of the squared norm, and the residual at which they count
_FAINTEST = 1e-9  # of the squared norm beside its terms, below which rounding decides it


class SparseAnalysis(Analysis):
    problem: Any

    def __init__(self, problem: Any) -> None:
        if not isinstance(problem, SparseJumpSystem):
            raise InputError("Pass the SparseJumpSystem itself, and not one of its equations.")
        self.problem, self._gramians = problem, {}

    @lazy
    def report(self) -> StabilityReport:
        return verdict_on(self.spectral)

    @lazy
    def spectral(self) -> Spectral:
        return Spectral(self._pencils)

    @lazy
    def spectrum(self) -> Any:
        raise needs_dense("spectrum")

    @lazy
    def lyapunov_matrices(self) -> Any:
        raise needs_dense("lyapunov_matrices")

    def log_mean_square(self, times: Any) -> Any:
        raise needs_dense("log_mean_square")

    @lazy
    def leading_moments(self) -> Any:
        proved, _ = self.spectral.leading
        basis = Basis(self._pencils, transposed=False)
        basis.extend(self.spectral.prover.basis.V)
        if abs((found := leading_pair(basis)).value - proved.value) > 1e-3 * proved.scale:
            raise ConvergenceError("The leading eigenvector is too sensitive to be computed.")
        X = basis.low_rank(found.Y)
        return LowRank(X.V, X.Y / X.diagonal().sum())

    def equation(self, kind: Kind = "observability") -> Any:
        one_of("kind", kind, KINDS)
        return equation_of(self.problem, kind)

    def gramian(self, kind: Kind = "observability") -> Any:
        equation = self.equation(kind)
        if kind not in self._gramians:
            require_stable(self.report, "A Gramian")
            result = Run(self._pencils, equation).finish(_GRAMIAN_TOL)
            checkpoint()
            if result.residual > _USABLE_RESIDUAL:
                raise ConvergenceError(f"The Gramian is out of reach. {result.message}")
            self._gramians[kind] = result.X
        return self._gramians[kind]

    def h2_norm(self, formula: Kind = "observability") -> float:
        """With both ports in the basis, it settles long before the residual is small."""
        one_of("formula", formula, KINDS)
        equation, other = map(self.equation, sorted(KINDS, key=lambda kind: kind != formula))
        require_stable(self.report, "The H2 norm")
        if not (equation.B.any() and other.B.any()):
            return 0.0
        units = [unit_for(abs(port).max()) for port in (equation.B, other.B)]
        B, C = equation.B / units[0], other.B / units[1]
        (basis := Basis(self._pencils, equation.transposed)).include(C)
        squares, size = [np.inf] * 2, size_of(self._pencils.level(B))
        try:
            for found in lyapunov(basis, equation.gamma, B):
                c = basis.V.T @ C
                squares.append(square := float(np.vdot(c, found.Y @ c)))
                is_clear = square > _FAINTEST * norm(found.Y) * norm(c) ** 2
                is_settled = np.ptp(squares[-3:]) <= _SETTLED * square
                if is_clear and is_settled and found.estimate <= _NEAR * size:
                    return float(np.sqrt(square) * units[0] * units[1])
        except Stop as stop:
            cause = str(stop)
        faint = "So little passes from B to C that rounding hides it. If you can, use to_dense()."
        raise ConvergenceError(f"The H2 norm is out of reach. {cause if is_clear else faint}")

    @lazy
    def _pencils(self) -> Pencils:
        return Pencils(self.problem)


sparse_version_of(analysis_type)(lambda problem: SparseAnalysis)
sparse_version_of(stability)(lambda problem: SparseAnalysis(problem).report)


@sparse_version_of(gramian)
def _gramian(system: Any, kind: Kind = "observability") -> LowRank:
    return SparseAnalysis(system).gramian(kind)


@sparse_version_of(h2_norm)
def _h2_norm(system: Any, formula: Kind = "observability") -> float:
    return SparseAnalysis(system).h2_norm(formula)


@sparse_version_of(sweeps.leading_and_error)
def _leading_and_error(problem: Any) -> tuple[float, float]:
    found, _ = SparseAnalysis(problem).spectral.leading
    return found.value, found.error
