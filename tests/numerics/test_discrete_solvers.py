"""Coupled Stein equations, by every method and every fast path."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.linalg import block_diag, solve_discrete_lyapunov

import core
from tests import oracle


def equation(seed, n=3, N=3, growth=0.6):
    return oracle.random_discrete_system(seed, n, N, growth).observability_equation()


@pytest.mark.parametrize("method", oracle.METHODS)
@pytest.mark.parametrize(("n", "N"), [(1, 4), (2, 3), (4, 3), (3, 1)])
def test_every_method_finds_the_kronecker_solution(method, n, N):
    problem = equation(n + N, n, N, 0.4)
    result = core.solve(problem, method)
    assert result.converged
    assert oracle.distance(result.X, oracle.solution(problem)) < 1e-8
    assert result.history.residual[0] == 1
    assert result.residual == pytest.approx(oracle.residual(problem, result.X), abs=1e-14)


@given(
    st.integers(0, 10**6), st.integers(1, 5), st.integers(3, 5), st.sampled_from([0.1, 0.999, 3])
)
def test_the_default_method_on_either_side_of_the_boundary(seed, n, N, growth):
    problem = equation(seed, n, N, growth)
    assert oracle.distance(core.solve(problem, tol=1e-12).X, oracle.solution(problem)) < 1e-7


@pytest.mark.parametrize("method", ["jacobi", "gauss-seidel"])
@pytest.mark.parametrize("n", [1, 2, 4])
def test_a_fixed_point_step_is_that_of_the_splitting(method, n):
    problem = equation(1, n, 4, 0.05)
    M, K = oracle.splitting(problem, method == "gauss-seidel")
    X = np.zeros(problem.A.size)
    for _ in range(2):
        X = -np.linalg.solve(M, K @ X + problem.Y.ravel())
    found = core.solve(problem, method, tol=0, max_iterations=2).X
    assert oracle.distance(found.ravel(), X) < 1e-12


@pytest.mark.parametrize("n", [2, 7, 21, 70])
@pytest.mark.parametrize("shape", ["gaussian", "symmetric", "jordan", "nilpotent"])
def test_one_mode_against_scipy(n, shape):
    rng = np.random.default_rng(n)
    G = rng.standard_normal((n, n)) / (2 * n**0.5)
    U = np.linalg.qr(G)[0]
    turning = np.kron(np.eye(n), [[0.3, 0.4], [-0.4, 0.3]])[:n, :n]
    A = {
        "gaussian": G,
        "symmetric": (G + G.T) / 2,
        "jordan": U @ (turning + 0.4 * np.eye(n, k=2)) @ U.T,
        "nilpotent": U @ np.eye(n, k=1) @ U.T,
    }[shape]
    result = core.solve(core.CoupledStein(A, 1, G @ G.T), tol=1e-12)
    assert result.iterations <= 3
    assert oracle.distance(result.X[0], solve_discrete_lyapunov(A, G @ G.T)) < 1e-10


@pytest.mark.parametrize("staying", [0, 0.1, 0.9, 0.999])
def test_large_modes_in_single_precision(staying):
    rng = np.random.default_rng(0)
    gamma = staying * np.eye(3) + (1 - staying) * np.roll(np.eye(3), 1, axis=1)
    problem = core.CoupledStein(0.11 * rng.standard_normal((3, 64, 64)), gamma, np.eye(64))
    assert oracle.residual(problem, core.solve(problem, tol=1e-12).X) < 2e-12


@pytest.mark.parametrize("method", ["krylov", "gauss-seidel", "jacobi", "conjugate-gradient"])
@pytest.mark.parametrize("odd_modes", [0, 10, 250])
def test_many_sparse_modes_in_small_blocks(method, odd_modes):
    theta = core.examples.cart_transitions(5)
    A = np.tile(block_diag(*[[[0.5, 0.3], [-0.4, 0.6]]] * 5), (250, 1, 1))
    A[:odd_modes] *= np.random.default_rng(0).uniform(0.5, 1, (odd_modes, 10, 10))
    problem = core.CoupledStein(A, theta, np.eye(10))
    assert oracle.residual(problem, core.solve(problem, method).X) < 1.1e-10


@pytest.mark.parametrize("N", [12, 200])
def test_the_sweep_follows_a_ring_in_any_numbering(N):
    rng = np.random.default_rng(0)
    ring = rng.permutation(N)
    gamma = sparse.csr_array((np.ones(N), (ring, np.roll(ring, 1))))
    A = 0.9999 * np.linalg.qr(rng.standard_normal((N, 3, 3)))[0]
    problem = core.CoupledStein(A, gamma, np.diag([1.0, 2, 3]))
    result = core.solve(problem)
    assert oracle.residual(problem, result.X) < 1.1e-10
    assert result.iterations <= 8  # one sweep leaves an equation of one mode's six unknowns


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_singular_l_stops_only_the_fixed_point_schemes(n):
    problem = core.CoupledStein(
        [2 * np.eye(n), 0.5 * np.eye(n)], [[0.25, 0.75], [0.5, 0.5]], np.eye(n)
    )
    assert core.solve(problem, "jacobi").status == "singular"
    assert oracle.distance(core.solve(problem).X, oracle.solution(problem)) < 1e-9


@pytest.mark.parametrize("method", oracle.METHODS)
def test_statuses_and_cancellation(method):
    assert core.solve(equation(0), method, callback=lambda _: True).status == "cancelled"
    assert core.solve(equation(0), method, max_iterations=0).status == "iteration limit"
    with core.cancellable(lambda: True):
        assert core.solve(equation(0), method).status == "cancelled"
    on_boundary = core.CoupledStein([[[1.0]], [[-1.0]]], [[0.5, 0.5], [0.5, 0.5]], [[1.0]])
    assert not core.solve(on_boundary, method, max_iterations=200).converged


def test_the_fixed_point_schemes_diverge_beyond_the_boundary():
    problem = core.examples.deadbeat_pair(0.5).observability_equation()
    assert core.solve(problem, "gauss-seidel").status == "diverged"
