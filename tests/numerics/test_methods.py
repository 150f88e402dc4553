"""Each method finds the solution, and is the method that the paper describes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import bicgstab

import core
from core import examples
from core._operators.coordinates import Coordinates
from core._solvers.least_squares import Point
from core._solvers.workspace import Workspace
from tests import oracle

VARIANTS = [
    core.Krylov(variant=variant, preconditioner=preconditioner)
    for variant in ("bicgstab", "gmres")
    for preconditioner in ("gauss-seidel", "jacobi", "none")
] + [core.Krylov(variant="gmres", restart=3), core.ConjugateGradient(exact_steps=False)]


@pytest.mark.parametrize("method", oracle.METHODS + VARIANTS, ids=str)
def test_the_known_solution_is_recovered(method):
    equation = examples.known_solution()
    result = core.solve(equation, method)
    assert result.converged
    assert oracle.distance(result.X, equation.solution) < 1e-8
    assert result.residual == pytest.approx(oracle.residual(equation, result.X), abs=1e-15)
    assert result.error == pytest.approx(np.linalg.norm(result.X - equation.solution))


def test_krylov_takes_the_three_iterations_of_table_1():
    assert core.solve(examples.known_solution(), tol=1e-12).iterations == 3


@pytest.mark.parametrize("method", oracle.METHODS)
def test_the_reference_equation(method):
    X = core.solve(oracle.three_mode_equation(), method).X
    assert oracle.distance(X, oracle.REFERENCE["three_mode_equation"]["X"]) < 1e-8


@given(
    st.integers(0, 10**6),
    st.integers(1, 5),
    st.integers(1, 5),
    st.sampled_from([m for m in oracle.METHODS if m != "steepest-descent"] + VARIANTS[:6]),
    st.sampled_from(["observability", "controllability"]),
)
def test_random_equations_match_a_kronecker_solve(seed, n, N, method, kind):
    equation = getattr(oracle.random_system(seed, n, N), f"{kind}_equation")()
    result = core.solve(equation, method)
    assert result.converged
    assert oracle.distance(result.X, oracle.solution(equation)) < 1e-7


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 4))
def test_krylov_solves_unstable_equations_too(seed, n, N):
    equation = oracle.random_system(seed, n, N, abscissa_at=0.777).observability_equation()
    assert oracle.distance(core.solve(equation).X, oracle.solution(equation)) < 1e-6


def wide_chain(density, n):
    rng = np.random.default_rng(5)
    A = rng.standard_normal((40, n, n)) - 4 * np.eye(n)
    return core.CoupledLyapunov(
        A, sparse.csr_array(oracle.random_rates(rng, 40, density)), np.eye(n)
    )


@pytest.mark.parametrize("method", ["jacobi", "gauss-seidel"])
@pytest.mark.parametrize(
    "equation",
    [
        oracle.three_mode_equation(),
        wide_chain(0.05, 3),
        wide_chain(0.9, 3),
        wide_chain(0.05, 1),
        examples.networked_carts(2, 4, feedback=1).controllability_equation(),
    ],
    ids=["small", "sparse", "dense", "scalar", "blocks"],
)
def test_fixed_point_iterates_are_those_of_the_splitting(equation, method):
    M, K = oracle.splitting(equation, method == "gauss-seidel")
    x, residuals = np.zeros(len(M)), [1.0]
    for _ in range(4):
        x = -np.linalg.solve(M, K @ x + equation.Y.ravel())
        residuals.append(oracle.residual(equation, x.reshape(equation.Y.shape)))
    found = core.solve(equation, method, max_iterations=4).history.residual
    assert found == pytest.approx(residuals, rel=1e-8)


def test_bicgstab_iterates_are_those_of_algorithm_1():
    equation = wide_chain(0.3, 3)
    M, K = oracle.splitting(equation, gauss_seidel=True)
    x, _ = bicgstab(np.linalg.solve(M, M + K), np.linalg.solve(M, -equation.Y.ravel()), maxiter=2)
    found = core.solve(equation, max_iterations=2).history.residual[-1]
    assert found == pytest.approx(oracle.residual(equation, x.reshape(equation.Y.shape)), rel=1e-6)


def test_the_armijo_step_is_the_first_that_decreases_enough():
    equation = examples.known_solution()
    K, y = oracle.kronecker(equation.A, equation.gamma), equation.Y.ravel()
    gradient, t = 2 * K.T @ y, 2.0
    while np.sum((y - t * K @ gradient) ** 2) > y @ y - 0.4 * t * gradient @ gradient:
        t *= 0.3
    method = core.SteepestDescent(initial_step=2, shrink=0.3, sufficient_decrease=0.4)
    assert (
        oracle.distance(core.solve(equation, method, max_iterations=1).X.ravel(), -t * gradient)
        < 1e-12
    )


def test_the_trust_region_bounds_the_steps():
    method = core.TrustRegion(initial_radius=0.01, max_radius=0.02)
    lengths = [
        np.linalg.norm(core.solve(examples.known_solution(), method, max_iterations=k).X)
        for k in (1, 2, 3)
    ]
    assert lengths == pytest.approx([0.01, 0.03, 0.05], rel=1e-3)


def test_gradient_and_hessian_match_finite_differences():
    equation = oracle.random_system(1, 3, 3).controllability_equation()
    work = Workspace.of(equation, None, Coordinates.of(equation.A))
    X, d = (M + M.mT for M in np.random.default_rng(0).standard_normal((2, 3, 1, 3, 3)))

    def f(X):
        return (oracle.residual(equation, X[:, 0]) * np.linalg.norm(equation.Y)) ** 2

    def point(X):
        return Point(work, X, work.residual(X))

    h = 1e-4
    slope = (f(X + h * d) - f(X - h * d)) / (2 * h)
    assert np.vdot(point(X).gradient, d) == pytest.approx(slope, rel=1e-7)
    change = (point(X + h * d).gradient - point(X - h * d).gradient) / (2 * h)
    assert oracle.distance(point(X).hessian(d), change) < 1e-7
    assert point(X).line(-np.sign(slope) * d).change(0.3) == pytest.approx(
        f(X - 0.3 * np.sign(slope) * d) - f(X)
    )


@pytest.mark.parametrize("kind", [core.SteepestDescent, core.ConjugateGradient, core.TrustRegion])
def test_the_stop_of_the_paper(kind):
    equation = examples.known_solution()
    result = core.solve(equation, kind(gradient_tol=1e-5), tol=0)
    K = oracle.kronecker(equation.A, equation.gamma)
    assert result.status == "small gradient"
    assert np.linalg.norm(2 * K.T @ (K @ result.X.ravel() + equation.Y.ravel())) < 1e-5


def test_direct_refuses_a_large_equation():
    with pytest.raises(core.InputError, match=r"13750 unknowns.*6000"):
        core.solve(examples.networked_carts(5).observability_equation(), "direct")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (core.Krylov, {"variant": "cg"}),
        (core.Krylov, {"restart": 0}),
        (core.SteepestDescent, {"shrink": 1}),
        (core.ConjugateGradient, {"c2": 1e-5}),
        (core.TrustRegion, {"acceptance": 0.3}),
        (core.TrustRegion, {"initial_radius": 2, "max_radius": 1}),
    ],
)
def test_a_bad_option_is_named(kind, options):
    with pytest.raises(core.InputError, match=next(iter(options))):
        kind(**options)
