"""Expected values by routes that share no code with `core`."""

import json
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import core

CASES = Path(__file__).parent / "cases"
REFERENCE = json.loads((CASES / "reference.json").read_text())
METHODS = [
    "jacobi",
    "gauss-seidel",
    "krylov",
    "steepest-descent",
    "conjugate-gradient",
    "trust-region",
    "direct",
]


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def kronecker(A, gamma):
    """L+Π on all N·n² entries."""
    N, n, _ = A.shape
    matrix = np.kron(dense(gamma), np.eye(n * n))
    for i in range(N):
        block = slice(i * n * n, (i + 1) * n * n)
        matrix[block, block] += np.kron(A[i], np.eye(n)) + np.kron(np.eye(n), A[i])
    return matrix


def stein_kronecker(A, gamma):
    """T on all N·n² entries."""
    gamma = dense(gamma)
    return np.block(
        [[g * np.kron(mode, mode) for g in row] for mode, row in zip(A, gamma, strict=True)]
    )


def growth_factor(A, gamma):
    return abs(np.linalg.eigvals(stein_kronecker(A, gamma))).max()


def whole_operator(equation):
    """L+Π in either kind of time."""
    if isinstance(equation, core.CoupledStein):
        return stein_kronecker(equation.A, equation.gamma) - np.eye(equation.A.size)
    return kronecker(equation.A, equation.gamma)


def on_symmetric(matrix, N, n):
    """The same map in an orthonormal basis of the symmetric matrices."""
    units = np.eye(n)
    basis = [np.outer(units[p], units[q]) for p in range(n) for q in range(p, n)]
    basis = np.array([(E + E.T).ravel() / np.linalg.norm(E + E.T) for E in basis])
    basis = np.kron(np.eye(N), basis)
    return basis @ matrix @ basis.T


def splitting(equation, gauss_seidel):
    """M and K with L+Π = M + K."""
    whole = whole_operator(equation)
    pattern = np.tri(equation.N) if gauss_seidel else np.eye(equation.N)
    M = whole * np.kron(pattern, np.ones((equation.n**2,) * 2))
    return M, whole - M


def solution(equation):
    X = np.linalg.solve(whole_operator(equation), -equation.Y.ravel())
    return X.reshape(equation.Y.shape)


def abscissa(A, gamma):
    return np.linalg.eigvals(kronecker(A, gamma)).real.max()


def residual(equation, X):
    A, Y = equation.A, equation.Y
    coupling = (equation.gamma @ X.reshape(len(X), -1)).reshape(X.shape)
    if isinstance(equation, core.CoupledStein):
        return np.linalg.norm(A @ coupling @ A.mT - X + Y) / np.linalg.norm(Y)
    return np.linalg.norm(A @ X + X @ A.mT + coupling + Y) / np.linalg.norm(Y)


def distance(X, expected):
    return np.linalg.norm(X - np.asarray(expected)) / np.linalg.norm(expected)


def assert_same_points(found, expected, tolerance):
    assert len(found) == len(expected)
    gaps = abs(np.subtract.outer(found, expected))
    assert gaps[linear_sum_assignment(gaps)].max() < tolerance


def random_rates(rng, N, density=0.7):
    """A chain that is not reversible: a one-way ring, and some other jumps."""
    jumps = rng.uniform(size=(N, N)) * (rng.uniform(size=(N, N)) < density)
    jumps = (jumps + np.roll(np.eye(N), 1, axis=1)) * (1 - np.eye(N))
    return jumps - np.diag(jumps.sum(axis=1))


def random_system(seed, n, N, abscissa_at=-1.0):
    rng = np.random.default_rng(seed)
    A, rates = rng.standard_normal((N, n, n)), random_rates(rng, N)
    A += (abscissa_at - abscissa(A.mT, rates)) / 2 * np.eye(n)
    B, C = rng.standard_normal((N, n, 2)), rng.standard_normal((N, 2, n))
    return core.JumpSystem(A, rates, B, C, rng.dirichlet(np.ones(N)))


def random_discrete_system(seed, n, N, growth=0.8):
    """Its chain is not reversible, and each mode may follow itself."""
    rng = np.random.default_rng(seed)
    weights = abs(random_rates(rng, N)) + np.diag(rng.uniform(size=N))
    A, P = rng.standard_normal((N, n, n)), weights / weights.sum(axis=1, keepdims=True)
    A *= (growth / growth_factor(A.mT, P)) ** 0.5
    B, C, D = (rng.standard_normal((N, *shape)) for shape in [(n, 2), (3, n), (3, 2)])
    return core.DiscreteJumpSystem(A, P, B, C, rng.dirichlet(np.ones(N)), D=D)


def three_modes():
    case = REFERENCE["three_modes"]
    return core.JumpSystem(*(case[name] for name in ("A", "rates", "B", "C", "initial")))


def three_mode_equation():
    case = REFERENCE["three_mode_equation"]
    return core.CoupledLyapunov(case["A"], case["gamma"], case["Y"])
