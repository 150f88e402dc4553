"""The regulator of a sparse system: the main loop, around small Riccati equations.

The quadratic term lies in the span of U = EV, so the residual keeps its form.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from core._analysis.stability import Verdict, stability
from core._arrays import Array, frozen, norm
from core._control.design import Reporter
from core._control.regulator import Regulator, lqr
from core._control.weights import input_weight
from core._dispatch import needs_dense, sparse_version_of
from core._errors import ConvergenceError, InputError, NotStabilisableError
from core._lowrank.basis import Basis
from core._lowrank.pencils import Pencils
from core._lowrank.report import Spectral, verdict_on
from core._lowrank.solver import SmallSolver, approximations, size_of
from core._operators.coupled import mix
from core._problems import CoupledLyapunov, JumpSystem
from core._problems.numbers import function
from core._problems.sparse_modes import SparsePlusLowRank
from core._problems.sparse_system import SparseJumpSystem
from core._problems.system import driven_input
from core._solvers.driver import Observer
from core._solvers.method import Stop
from core._solvers.result import Progress
from core._solvers.solve import history_of

_TOL, _USABLE = 1e-9, 1e-7  # of the residual
_NEWTON_STEPS, _ATTEMPTS, _MOST_RANK_OF_Q = 50, 3, 50
_NO_GAIN = "No gain was found in low rank, which does not prove that there is none."


@sparse_version_of(lqr)
def _lqr(
    system: Any,
    Q: Any = None,
    R: Any = None,
    S: Any = None,
    *,
    observed: Any = None,
    callback: Observer | None = None,
) -> Regulator:
    function("callback", callback, optional=True)
    if not isinstance(system, SparseJumpSystem) or S is not None or observed is not None:
        raise needs_dense("lqr with S or observed")
    B = driven_input(system)
    R = input_weight("R", R, B, "with a row for each input", discrete=False)
    C, report, rows = _factor_of(Q, system), Reporter(callback), list[Progress]()
    basis = Basis(Pencils(system), transposed=True)
    # The open loop's proof holds its unstable motions, which the cost may not see.
    verdict_on(spectral := Spectral(basis.pencils))
    for _ in range(_ATTEMPTS):
        basis.extend(spectral.prover.basis.V)
        Y = _riccati_solution(basis, B, C, R, report, rows)
        X = basis.low_rank(Y)
        K = frozen(np.linalg.solve(R, (B.mT @ basis.V) @ Y) @ X.V.T)
        modes = [
            SparsePlusLowRank(A.sparse, np.hstack([A.left, -b]), np.hstack([A.right, gain.T]))
            for A, b, gain in zip(basis.pencils.modes, B, K, strict=True)
        ]
        closed_loop = replace(system, A=tuple(modes))
        found = verdict_on(spectral := Spectral(Pencils(closed_loop)))
        if found.verdict is Verdict.STABLE:
            cost = float(system.initial @ X.diagonal().sum(axis=1))
            return Regulator(K, X, closed_loop, history_of(rows), "", cost, cost)
        if found.verdict is not Verdict.UNSTABLE:
            break
    raise ConvergenceError(f"{_NO_GAIN} The closed loop is “{found.verdict}”. {found.reason}")


def _riccati_solution(
    basis: Basis, B: Array, C: Array, R: Array, report: Reporter, rows: list[Progress]
) -> Array:
    solved, size = SmallSolver(basis.pencils.rates), size_of(basis.pencils.level(C))
    basis.include(C)
    basis.include(B)

    def small(Y: Array, aim: float) -> tuple[Array, Array, Array]:
        b, c = basis.V.T @ B, basis.V.T @ C
        return _by_newton(basis.H, solved, b, c @ c.mT, R, Y, min(aim, 1e-4 * size))

    try:
        for found in approximations(basis, small, _TOL * size, 30 * (B.shape[2] + C.shape[2])):
            residual = found.estimate / size
            if residual <= _TOL:
                residual = found.residual.norm() / size_of(C)
            report.applications = basis.pencils.solves
            rows.append(report(len(rows), residual))
            if residual <= _TOL:
                break
    except Stop as stop:
        if not found.residual.norm() <= _USABLE * size_of(C):
            raise ConvergenceError(f"{_NO_GAIN} {stop}") from None
    return found.Y


def _by_newton(
    H: Array, solved: SmallSolver, b: Array, W: Array, R: Array, Y: Array, aim: float
) -> tuple[Array, Array, Array]:
    """Y, its residual and the closed loop. H holds the transposed modes."""
    reach, rates = b @ np.linalg.solve(R, b.mT), solved.gamma
    if not stability(CoupledLyapunov(H - Y @ reach, rates, W)):
        try:  # A weight on every state gives a first gain without a doubt about unseen motions.
            weight = W + 1e-4 * norm(W) * np.eye(H.shape[-1])
            Y = lqr(JumpSystem(H.mT, rates, b), weight / 2 + weight.mT / 2, R).X
        except (NotStabilisableError, ConvergenceError):
            raise ConvergenceError(
                f"{_NO_GAIN} The input may not reach an unstable motion."
            ) from None
    before = np.inf
    for step in range(_NEWTON_STEPS):
        Y, _ = solved(H - Y @ reach, W + Y @ reach @ Y, Y, aim / 2)
        r = (HY := H @ Y) + HY.mT + mix(rates, Y) + W - Y @ reach @ Y
        if norm(r) <= aim or (step > 1 and norm(r) > 0.9 * before):
            break
        before = norm(r)
    return Y, r, H - Y @ reach


def _factor_of(Q: Any, system: SparseJumpSystem) -> Array:
    """The (N, n, p) matrices F with Q = F Fᵀ."""
    if Q is None:
        if system.C is None or not system.C.any():
            raise InputError("The cost of a sparse system is Q = CᵀC, and its C is absent or zero.")
        return system.C.mT
    weights = Q if isinstance(Q, list | tuple) or np.ndim(Q) == 3 else [Q] * system.N
    omega = np.random.default_rng(0).standard_normal((system.n, _MOST_RANK_OF_Q + 4))
    factors = []
    for weight in weights:
        if len(weights) == system.N and np.shape(weight) == (system.n, system.n):
            span = np.linalg.qr(image := weight @ omega)[0][:, :_MOST_RANK_OF_Q]
            values, vectors = np.linalg.eigh(span.T @ (weight @ span))
            F = span @ (vectors * np.sqrt(np.where(values > 1e-14 * values.max(), values, 0)))
            if norm(image - F @ (F.T @ omega)) <= 1e-10 * norm(image):
                factors.append(F)
    if len(factors) < system.N or not np.any(factors):
        raise InputError(
            f"With sparse modes Q must be n×n, semidefinite and of rank at most {_MOST_RANK_OF_Q}."
            " Leave it out for CᵀC, and scale C or R. For other weights, use its to_dense()."
        )
    return np.array(factors)[:, :, np.any(factors, axis=(0, 1))]
