"""The paper's Tables 1, 2, 3 and 5, beside its printed figures, a baseline and the floor."""

import argparse
import runpy
from collections.abc import Callable
from functools import partial
from itertools import groupby
from statistics import median
from typing import Any

import numpy as np

import core
from benchmarks.baseline import solve_with_scipy
from benchmarks.measure import announce, machine, peak_bytes, print_head, print_row, timed, typical
from core._analysis.problem_operator import operator_of
from core._analysis.spectrum import spectrum_with
from core._arrays import Array
from dashboard._tabs.solvers.printed import PRINTED, Printed

TOL = 1e-11
_OURS = [
    Printed(0, "networked_carts", given, "krylov", np.nan, np.nan, np.nan)
    for given in ({"stations": 8, "feedback": 1.0}, {"stations": 10, "memory": 4})
]
_PAPERS_STOP = {
    "steepest-descent": core.SteepestDescent(gradient_tol=1e-5),
    "conjugate-gradient": core.ConjugateGradient(gradient_tol=1e-5, exact_steps=False),
    "trust-region": core.TrustRegion(gradient_tol=1e-5),
}
_COLUMNS = [
    "problem", "method", "seconds", "iterations", "residual", "peak MB (× X)",
    "paper: seconds, iterations, residual", "floor", "verdict", "abscissa", "baseline", "listing",
]  # fmt: skip
_SPECTRA_COLUMNS = ["spectrum (eigenvalues)"]
_QUICK_SECONDS = 2  # of the paper's time
_DENSE_CHAIN_MODES = 5000  # the baseline and the listing hold Γ as a dense matrix


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the small problems")
    parser.add_argument("--no-baseline", action="store_true", help="skip the slow SciPy baseline")
    parser.add_argument(
        "--listing",
        metavar="FILE",
        help="a Python file whose run_listing(A, gamma, Y, tol) runs the paper's own code, and "
        "returns X and the seconds",
    )
    parser.add_argument(
        "--spectra",
        action="store_true",
        help="also time the rightmost eigenvalues",
    )
    parser.add_argument("--table", type=int, nargs="+", help="only these; 0 is the extra problems")
    parser.add_argument("--krylov", action="store_true", help="skip the optimisation methods")
    options = parser.parse_args()
    peers: list[Callable[..., tuple[Array, float]] | None] = [
        None if options.no_baseline else _run_baseline,
        options.listing and runpy.run_path(options.listing)["run_listing"],
    ]
    rows = [*PRINTED, *_OURS]
    if options.table:
        rows = [row for row in rows if row.table in options.table]
    if options.krylov:
        rows = [row for row in rows if row.method == "krylov"]
    if options.quick:
        rows = [row for row in rows if row.table == 1 or row.seconds < _QUICK_SECONDS]
    print(f"{machine()}. Residuals are absolute, as in the paper; the Krylov tolerance is {TOL}.")
    for table, group in groupby(rows, lambda row: row.table):
        title = f"Table {table}" if table else "Not in the paper"
        print_head(title, _COLUMNS + _SPECTRA_COLUMNS * options.spectra)
        for row in group:
            announce(f"{rows.index(row) + 1} of {len(rows)}: {_name(row)}, {row.method}")
            equation = _equation(row)
            cells = _measured(row, equation, peers, patience=0.5 if options.quick else 10)
            print_row(cells + _spectra(equation) if options.spectra else cells)


def _equation(row: Printed) -> core.CoupledLyapunov:
    problem = getattr(core.examples, row.example)(**row.arguments)
    return problem.observability_equation() if isinstance(problem, core.JumpSystem) else problem


def _measured(
    row: Printed, equation: core.CoupledLyapunov, peers: list[Any], patience: float
) -> list[str]:
    matrices = np.array(equation.A), equation.gamma, np.array(equation.Y)

    def solve() -> core.Result:
        if row.method == "krylov":
            return core.solve(core.CoupledLyapunov(*matrices), tol=TOL)
        return core.solve(core.CoupledLyapunov(*matrices), _PAPERS_STOP[row.method], tol=0)

    def seconds_of(run: Callable[[], object]) -> float:
        return typical(partial(timed, run), patience / 3)[1]

    result, seconds = typical(partial(timed, solve), patience)
    assert result.status in ("converged", "small gradient", "iteration limit"), result.message
    peak = peak_bytes(solve)
    cells = [
        _name(row),
        row.method,
        f"{seconds:.2g}",
        f"{result.iterations:g}",
        f"{_residual(equation, result.X):.0e}",
        f"{peak / 2**20:.3g} ({peak / result.X.nbytes:.0f})",
        f"{row.seconds:g}, {row.iterations:g}, {row.residual:.0e}" if row.table else "",
    ]
    if row.method != "krylov":
        return cells + [""] * 5
    cells.append(f"{seconds_of(lambda: operator_of(equation)[0].factors):.2g}")
    cells.append(f"{seconds_of(lambda: core.stability(equation)):.2g}")
    cells.append(f"{typical(partial(_abscissa, equation), patience / 3)[1] / seconds:.1f}×")
    for peer in peers:
        if not peer or equation.N > _DENSE_CHAIN_MODES:
            cells.append("")
            continue
        X, ratio = typical(partial(_ratio, partial(peer, *matrices, TOL), solve), 2 * patience)
        agrees = np.linalg.norm(X - result.X) < 1e-7 * np.linalg.norm(result.X)
        cells.append(f"{ratio:.1f}×{'' if agrees else ' (differs)'}")
    return cells


def _spectra(equation: core.CoupledLyapunov) -> list[str]:
    abscissa, _ = _abscissa(equation)
    spectrum, seconds = timed(lambda: spectrum_with(equation, True, lambda: abscissa))
    return [f"{seconds:.3g} ({len(spectrum.eigenvalues)})"]


def _abscissa(equation: core.CoupledLyapunov) -> tuple[float, float]:
    """And its seconds, after the verdict."""
    report = core.stability(equation)
    return timed(lambda: report.abscissa)


def _ratio(
    theirs: Callable[[], tuple[Array, float]], ours: Callable[[], object]
) -> tuple[Array, float]:
    """Ours runs just before and just after theirs, because a machine's speed drifts."""
    before = timed(ours)[1]
    X, seconds = theirs()
    return X, seconds / median([before, timed(ours)[1], timed(ours)[1]])


def _run_baseline(A: Array, gamma: Any, Y: Array, tol: float) -> tuple[Array, float]:
    return timed(partial(solve_with_scipy, core.CoupledLyapunov(A, gamma, Y), tol))


def _residual(equation: core.CoupledLyapunov, X: Array) -> float:
    coupling = (equation.gamma @ X.reshape(len(X), -1)).reshape(X.shape)
    return float(np.linalg.norm(equation.A @ X + X @ equation.A.mT + coupling + equation.Y))


def _name(row: Printed) -> str:
    arguments = ", ".join(f"{name}={value:g}" for name, value in row.arguments.items())
    return f"{row.example} {arguments}".strip()


if __name__ == "__main__":
    main()
