"""The five statements of the paper's Theorem 2.1, each evaluated by its own route."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import core
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Array, ComplexArray, stored
from dashboard._kit.numbers import figure
from dashboard._state.case import Case


class Finding(NamedTuple):
    holds: bool | None
    evidence: str


PENDING = Finding(None, "computing…")


def findings(case: Case, publish: Publish) -> list[Finding]:
    found = [PENDING] * 5
    routes: dict[int, Callable[[Case], Finding]] = {
        3: _certificate, 1: _spectrum, 4: _definiteness, 2: _splitting, 0: _decay
    }  # fmt: skip
    for place, route in routes.items():
        try:
            found[place] = route(case)
        except core.ConvergenceError:
            found[place] = Finding(None, "out of reach for this problem")
        if case.report.verdict is core.Verdict.MARGINAL:  # the signs of these numbers are rounding
            found[place] = found[place]._replace(holds=False)
        elif case.report.verdict is core.Verdict.UNDECIDED:
            found[place] = found[place]._replace(holds=None)
        publish(list(found))
    return found


def _decay(case: Case) -> Finding:
    if not case.abscissa:
        return Finding(False, "on the boundary, it has no rate of decay")
    end, variable = case.time.settling_time(case.abscissa, case.n, case.N), case.time.variable
    logs = case.analysis.log_mean_square([end, 2 * end])
    if logs[0] == -np.inf:
        return Finding(True, f"by {variable} = {end:g} it is zero")
    factor = float(np.exp(min(logs[1] - logs[0], 700)))
    span = f"from {variable} = {end:g} to {2 * end:g}"
    return Finding(factor < 1, f"{span} it is multiplied by {figure(factor)}")


def _spectrum(case: Case) -> Finding:
    return Finding(case.abscissa < 0, case.time.statement(case.leading_in_words))


def _splitting(case: Case) -> Finding:
    time, reach, radius = case.time, case.report.uncoupled_abscissa, case.report.spectral_radius
    evidence = time.splitting(time.figure(time.from_abscissa(reach)), case.radius_in_words)
    return Finding(reach < 0 and radius < 1, evidence)


def _certificate(case: Case) -> Finding:
    if (certificate := case.report.certificate) is None:
        return Finding(None, "there is no certificate")
    smallest = certificate.smallest_eigenvalue
    return Finding(smallest > 0, f"the certificate's smallest eigenvalue is {figure(smallest)}")


def _definiteness(case: Case) -> Finding:
    try:
        X = case.coupled_forms
    except core.ConvergenceError:
        stable = case.report.verdict is core.Verdict.STABLE
        return Finding(None if stable else False, "for Y = I, no solution was found")
    smallest = core.Certificate(X).smallest_eigenvalue
    return Finding(smallest > 0, f"for Y = I, the smallest eigenvalue of X is {figure(smallest)}")


def mode_eigenvalues(case: Case) -> ComplexArray:
    """(N, n), or (1, n) if one A serves all modes."""
    return np.linalg.eigvals(stored(case.problem.A)).astype(complex)


class Forms(NamedTuple):
    """Matrices X of Lyapunov functions xᵀX x, by mode."""

    own: dict[int, Array]
    coupled: dict[int, Array]


def lyapunov_forms(case: Case, modes: int) -> Forms:
    if case.n != 2:
        raise core.InputError(f"Lyapunov ellipses are drawn for n = 2, and here n = {case.n}.")
    own = {}
    equation = case.equation("observability")
    for mode, A in enumerate(equation.A[:modes]):
        alone = type(equation)(A, case.time.row_sum, np.eye(2))
        if core.stability(alone).verdict is core.Verdict.STABLE:
            own[mode] = core.solve(alone).X[0]
    stable = case.report.verdict is core.Verdict.STABLE
    coupled = dict(enumerate(case.coupled_forms[:modes])) if stable else {}
    if not own and not coupled:
        raise core.InputError(
            "There is no Lyapunov ellipse: neither a mode nor the system is stable."
        )
    return Forms(own, coupled)
