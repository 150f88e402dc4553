"""The usual LMIs for jump systems, in cvxpy, to compare with."""

from contextlib import suppress
from typing import Any

import cvxpy
import numpy as np

MOST_SECONDS = 60
_LIMITS: dict[str, Any] = {
    "CLARABEL": {"time_limit": MOST_SECONDS},
    "SCS": {"time_limit_secs": MOST_SECONDS},
}


def least_cost(system: Any) -> float:
    """The Riccati equations' solution is the largest X that keeps their form semidefinite."""
    X, forms = _forms(system)
    goal, identity = cvxpy.Maximize(sum(map(cvxpy.trace, X))), np.eye(forms[0].shape[0])
    return float(cvxpy.Problem(goal, [form + identity >> 0 for form in forms]).solve("SCS"))


def norm(system: Any) -> float:
    """The bounded real lemma. Stability makes its X semidefinite."""
    (_, forms), square, (N, n, m) = _forms(system), cvxpy.Variable(), system.B.shape
    outputs = np.concatenate([system.C, np.zeros((N, system.C.shape[1], m))], axis=2)
    inputs = np.diag([0.0] * n + [1.0] * m)
    bounds = [M + C.T @ C << square * inputs for M, C in zip(forms, outputs, strict=True)]
    return _least(square, bounds, "SCS") ** 0.5


def hidden_gains(system: Any, labels: list[int], solver: str = "CLARABEL") -> Any:
    """With a slack G for each label (do Val, Geromel and Gonçalves, 2002); in discrete time."""
    (N, n, m), P = system.control.shape, system.probabilities
    G, F = ([cvxpy.Variable((rows, n)) for _ in set(labels)] for rows in (n, m))
    R, W = ([cvxpy.Variable((side, side), symmetric=True) for _ in range(N)] for side in (n, n + m))
    bounds = []
    for i, label in enumerate(labels):
        slack = (
            G[label]
            + G[label].T
            - sum(P[j, i] * R[j] for j in range(N))
            - system.initial[i] * np.eye(n)
        )
        step = system.A[i] @ G[label] - system.control[i] @ F[label]
        for bound, image in ((R[i], step), (W[i], cvxpy.vstack([G[label], F[label]]))):
            bounds.append(cvxpy.bmat([[bound, image], [image.T, slack]]) >> 0)
    if np.isnan(_least(sum(map(cvxpy.trace, W)), bounds, solver)):
        return None
    return np.array([f.value @ np.linalg.inv(g.value) for f, g in zip(F, G, strict=True)])


def least_level(system: Any, solver: str = "CLARABEL") -> float:
    """The bounded real lemma in Y = X⁻¹ and F = KY, for Q = I and R = I."""
    (N, n, m), q, square = system.control.shape, system.B.shape[2], cvxpy.Variable()
    Y, F = [cvxpy.Variable((n, n), symmetric=True) for _ in range(N)], cvxpy.Variable((N * m, n))
    bounds = [y >> 0 for y in Y]
    for i, row in enumerate(system.probabilities if system.discrete else system.rates):
        gain, B = F[i * m : (i + 1) * m], system.B[i]
        step, blank = system.A[i] @ Y[i] - system.control[i] @ gain, np.zeros((n, q))
        if system.discrete:
            head = [[Y[i], blank], [blank.T, square * np.eye(q)]]
            links = [(np.sqrt(row[j]) * cvxpy.hstack([step, B]), Y[j]) for j in np.flatnonzero(row)]
        else:
            head = [[-step - step.T - row[i] * Y[i], -B], [-B.T, square * np.eye(q)]]
            links = [
                (np.sqrt(row[j]) * cvxpy.hstack([Y[i], blank]), Y[j])
                for j in np.flatnonzero(row > 0)
            ]
        links.append(
            (cvxpy.hstack([cvxpy.vstack([Y[i], gain]), np.zeros((n + m, q))]), np.eye(n + m))
        )
        sides = [link.shape[0] for link, _ in links]
        rows = [
            [
                link,
                *(block if a == b else np.zeros((sides[a], side)) for b, side in enumerate(sides)),
            ]
            for a, (link, block) in enumerate(links)
        ]
        bounds.append(cvxpy.bmat([[cvxpy.bmat(head), *(link.T for link, _ in links)], *rows]) >> 0)
    return _least(square, bounds, solver) ** 0.5


def _least(goal: Any, bounds: list[Any], solver: str) -> float:
    """NaN where the solver fails, or finds no solution."""
    with suppress(cvxpy.SolverError):
        if np.isfinite(
            value := cvxpy.Problem(cvxpy.Minimize(goal), bounds).solve(solver, **_LIMITS[solver])
        ):
            return float(value)
    return np.nan


def _forms(system: Any) -> tuple[list[Any], list[Any]]:
    """The unknown X_i, and the expected change of xᵀX_i x as a form in x and u."""
    X = [cvxpy.Variable((system.n, system.n), symmetric=True) for _ in range(system.N)]
    state, forms = np.eye(system.n, system.n + system.B.shape[2]), []
    for i, row in enumerate(system.probabilities if system.discrete else system.rates):
        E = sum(weight * other for weight, other in zip(row, X, strict=True))
        motion = np.hstack([system.A[i], system.B[i]])
        if system.discrete:
            forms.append(motion.T @ E @ motion - state.T @ X[i] @ state)
        else:
            forms.append(motion.T @ X[i] @ state + state.T @ X[i] @ motion + state.T @ E @ state)
    return X, forms
