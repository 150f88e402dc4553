"""Discrete-time solves, each beside the continuous-time one of the same size."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import expm

import core
from benchmarks.measure import machine, peak_bytes, print_head, print_row, timed, typical

TOL = 1e-11
_COLUMNS = ["problem", "seconds", "iterations", "memory, in X", "beside continuous time"]


def main() -> None:
    print_head(f"{machine()}. The tolerance is {TOL}.", _COLUMNS)
    for name, discrete, continuous in _problems():
        result, seconds = typical(partial(timed, partial(_solve, discrete)), 1.5)
        assert result.converged, result.message
        _, ratio = typical(partial(_ratio, discrete, continuous), 5)
        memory = peak_bytes(partial(_solve, discrete)) / result.X.nbytes
        cells = [f"{seconds:.2g}", f"{result.iterations:g}", f"{memory:.0f}"]
        print_row([name, *cells, f"{ratio:.2f}×"])


def _problems() -> Iterator[tuple[str, core.CoupledStein, core.CoupledLyapunov]]:
    dense = core.examples.random_nonsymmetric(200, 20)
    rng = np.random.default_rng(0)
    gaussian = 0.9 * rng.standard_normal(dense.A.shape) / dense.n**0.5
    jumps = rng.uniform(size=(dense.N, dense.N)) * (1 - np.eye(dense.N))
    jumps /= jumps.sum(axis=1, keepdims=True)
    for modes, A in (("Gaussian", gaussian), ("sampled", expm(0.1 * dense.A))):
        for staying in (0.05, 0.9, 0.999):
            chain = staying * np.eye(dense.N) + (1 - staying) * jumps
            name = f"n = 200, N = 20, {modes}, p_ii = {staying}"
            yield name, core.CoupledStein(A, chain, dense.Y), dense
    theta = core.examples.cart_transitions(10)
    for name, feedback in (("carts", 0), ("carts with feedback", 1)):
        carts = core.examples.networked_carts(10, feedback=feedback).observability_equation()
        yield f"{name}, 2000 modes", core.CoupledStein(expm(carts.A), theta, carts.Y), carts


def _solve(equation: core.CoupledStein | core.CoupledLyapunov) -> core.Result:
    """Building the equation and the history count, as in the paper's tables."""
    return core.solve(type(equation)(equation.A, equation.gamma, equation.Y), tol=TOL)


def _ratio(discrete: core.CoupledStein, continuous: core.CoupledLyapunov) -> tuple[None, float]:
    return None, timed(partial(_solve, discrete))[1] / timed(partial(_solve, continuous))[1]


if __name__ == "__main__":
    main()
