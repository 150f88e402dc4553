"""Lightly damped structures that switch at any rate, beside SciPy's solver with no coupling."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat
from scipy.linalg import eig, expm, solve_continuous_lyapunov, solve_discrete_lyapunov

import core
from benchmarks.measure import machine, print_head, print_row, timed, typical
from core._arrays import Array, dense

RATES = (0.001, 0.1, 10, 1000)
_CHAINS = {
    "damper": [[-1, 1], [3, -3]],
    "stiffness": [[-1, 1], [1, -1]],
    "three modes": [[-1, 1, 0], [1, -2, 1], [2, 0, -2]],
}
_COLUMNS = [
    "model", "change", "rate", "verdict", "H2 norm", "seconds", "× baseline", "iterations",
    "abscissa", "× solve",
]  # fmt: skip
_ADDED_DAMPING = 0.05
_PATIENCE = 0.3  # seconds of repeats for each figure


class Model(NamedTuple):
    name: str
    A: Array
    B: Array
    C: Array


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of .mat files, each with A, B and C")
    parser.add_argument("--sampled", action="store_true", help="in discrete time")
    options = parser.parse_args()
    print_head(machine(), _COLUMNS)
    for model in models(options.folder):
        for change, rate, system in systems(model):
            print_row(
                [
                    model.name,
                    change,
                    rate,
                    *_measured(sampled(system) if options.sampled else system),
                ]
            )


def models(folder: Path | None) -> Iterator[Model]:
    for masses in (10, 50):
        chain = core.examples.failing_damper(masses, damping=0.02)
        assert chain.B is not None and chain.C is not None
        order = np.r_[0 : chain.n : 2, 1 : chain.n : 2]  # the positions first
        A, B, C = chain.A[1][order][:, order], chain.B[0][order], chain.C[0][:, order]
        yield Model(f"{masses} masses", A, B, C)
    for path in sorted(folder.glob("*.mat")) if folder else []:
        variables = loadmat(path)
        yield Model(path.stem, *(dense(variables[name]).astype(float) for name in "ABC"))


def systems(model: Model) -> Iterator[tuple[str, float, core.JumpSystem]]:
    A, damped = model.A, _damped(model)
    modes = {
        "damper": [damped, A],
        "stiffness": [A, _softened(A, 0.9)],
        "three modes": [damped, _softened(A, 0.95), _softened(A, 0.8)],
    }
    for change, chain in _CHAINS.items():
        for rate in RATES:
            yield (
                change,
                rate,
                core.JumpSystem(modes[change], rate * np.array(chain), model.B, model.C),
            )


def sampled(system: core.JumpSystem) -> core.DiscreteJumpSystem:
    """At 1 radian of the fastest pole in a step."""
    period = 1 / abs(np.linalg.eigvals(system.A[-1])).max()
    A, chain = expm(period * system.A), expm(period * system.rates)
    return core.DiscreteJumpSystem(A, chain, system.B, system.C)


def _damped(model: Model) -> Array:
    """A − k B Bᵀ, where k adds 5% damping to the pole that it moves most, to first order."""
    poles, left, right = eig(model.A, left=True)
    moves = np.einsum("pi,pq,qi->i", left.conj(), model.B @ model.B.T, right)
    moves = (moves / np.einsum("pi,pi->i", left.conj(), right)).real / abs(poles)
    return model.A - _ADDED_DAMPING / abs(moves).max() * model.B @ model.B.T


def _softened(A: Array, factor: float) -> Array:
    """The stiffness is the lower left quarter, or in modal form what lies off the diagonal."""
    half, softer = len(A) // 2, A.copy()
    if not A[:half, :half].any():
        softer[half:, :half] *= factor
        return softer
    if np.count_nonzero(A) <= 2 * len(A):
        return np.where(np.eye(len(A)), A, factor**0.5 * A)
    return factor * A


def _measured(system: core.JumpSystem | core.DiscreteJumpSystem) -> list[str]:
    def time_of(run: Callable[[], object]) -> float:
        return typical(partial(timed, run), _PATIENCE)[1]

    def abscissa() -> tuple[float, float]:
        report = core.stability(system)
        return timed(lambda: report.abscissa)

    equation = system.observability_equation()
    alone = solve_discrete_lyapunov if system.discrete else solve_continuous_lyapunov
    baseline = time_of(lambda: [alone(A, Y) for A, Y in zip(equation.A, equation.Y, strict=True)])
    verdict = core.stability(system).verdict
    norm, seconds = typical(partial(timed, partial(_norm, system)), _PATIENCE)
    result, solve = typical(partial(timed, partial(core.solve, equation)), _PATIENCE)
    value, more = typical(abscissa, _PATIENCE)
    iterations = f"{result.iterations:g}" + ", averaged" * (result.preconditioner == "averaged")
    cells = [f"{norm:.10g}", f"{seconds:.2g}", f"{seconds / baseline:.1f}", iterations]
    return [verdict, *cells, f"{value:.6g}", f"{more / solve:.1f}"]


def _norm(system: core.JumpSystem | core.DiscreteJumpSystem) -> float:
    try:
        return core.h2_norm(system)
    except core.NotStableError:
        return np.inf


if __name__ == "__main__":
    main()
