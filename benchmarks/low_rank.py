"""The low-rank solver, beside pyMOR's LR-ADI run once for each mode with no coupling."""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import core
from benchmarks.measure import machine, print_head, print_row, timed, typical
from benchmarks.meshes import finite_elements, on_a_square

_TOL = 1e-8
_CASES: dict[str, list[tuple[str, int, float]]] = {
    "small": [(name, 100, rate) for name in ("fan", "patch", "flow") for rate in (0.2, 20, 2e4)],
    "other": [("cube", 30, 20), ("elements", 6, 1)],
    "large": [("fan", 316, 20), ("flow", 316, 20)],
    "huge": [("fan", 1000, 20)],
}


def _system(name: str, size: int, rate: float) -> core.SparseJumpSystem:
    if name == "elements":
        return finite_elements(size, rate)
    return on_a_square("fan", size, rate, 3) if name == "cube" else on_a_square(name, size, rate)


def _ours(*case: Any) -> tuple[list[Any], float, float, float]:
    """In a process of its own, whose peak of memory is then the solve's."""
    system: Any = _system(*case)
    equation = system.controllability_equation()
    result, seconds = typical(lambda: timed(lambda: core.solve(equation, tol=_TOL)), 3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 ** (sys.platform != "darwin")
    report, verdict = timed(lambda: core.stability(system))
    assert result.converged and report, (result.message, report.reason)
    return [system.n, system.N, result.X.rank], seconds, peak, verdict


def _pymor(*case: Any) -> float:
    from pymor.core.logger import set_log_levels
    from pymor.operators.numpy import NumpyMatrixOperator
    from pymor.solvers.matrix_equations.adi import ADILyapunovSolver
    from pymor.solvers.matrix_equations.equations import LyapunovEquation

    set_log_levels({"pymor": "ERROR"})
    system: Any = _system(*case)
    E = None if system.E is None else NumpyMatrixOperator(system.E.tocsc())

    def each_mode() -> None:
        for mode, B in zip(system.A, system.B, strict=True):
            A = NumpyMatrixOperator(mode.tocsc())
            LyapunovEquation(A, E, A.source.from_numpy(B)).solve_lr(ADILyapunovSolver(adi_tol=_TOL))

    return typical(lambda: timed(each_mode), 3)[1]


def _apart(work: Any, case: tuple[Any, ...]) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *case).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["small", "other"], help=", ".join(_CASES))
    head = ["model", "rate", "n", "N", "rank", "seconds", "of pyMOR's", "GB", "verdict, in solves"]
    print_head(f"{machine()}.", head)
    for group in parser.parse_args().groups:
        for case in _CASES[group]:
            sizes, seconds, peak, verdict = _apart(_ours, case)
            ratio = "not run" if group == "huge" else f"{seconds / _apart(_pymor, case):.2f}"
            figures = [f"{seconds:.3g}", ratio, f"{peak / 1e9:.2f}", f"{verdict / seconds:.2f}"]
            print_row([case[0], f"{case[2]:g}", *sizes, *figures])


if __name__ == "__main__":
    main()
