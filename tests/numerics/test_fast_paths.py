"""Each fast path is taken where it applies, and gives way where it does not."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag

import core
from core import examples
from core._analysis.subject import operator_of
from core._operators.modes import eigenbasis
from tests import oracle

RATES = np.array([[-1, 1, 0], [0, -2, 2], [0.5, 0, -0.5]])


def rotated(T, seed=0):
    U = np.linalg.qr(np.random.default_rng(seed).standard_normal(T.shape))[0]
    return U @ T @ U.T


def jordan(n, above=1.0):
    return rotated(-np.eye(n) + above * np.eye(n, k=1))


def planted(A, gamma=RATES):
    """An equation built backwards from its solution."""
    A = np.asarray(A)
    X = np.random.default_rng(1).standard_normal(A.shape)
    X = X + X.mT
    return core.CoupledLyapunov(
        A, gamma, -(A @ X + X @ A.mT + np.tensordot(gamma, X, 1)), solution=X
    )


def assert_solved(equation, method="krylov"):
    result = core.solve(equation, method, tol=1e-13)
    assert oracle.residual(equation, result.X) < 2e-13
    assert oracle.distance(result.X, equation.solution) < 1e-10


@pytest.mark.parametrize("method", ["krylov", "gauss-seidel", "jacobi"])
@pytest.mark.parametrize("n", [3, 8, 75])
def test_defective_modes_fall_back_to_schur(n, method):
    rng = np.random.default_rng(n)
    spirals = (
        np.kron(np.eye(n), [[-2, 3], [-3, -2]])[:n, :n] + np.eye(n, k=2) + 0.1 * np.eye(n, k=1)
    )
    equation = planted([jordan(n), rng.standard_normal((n, n)) / n - np.eye(n), rotated(spirals)])
    fallbacks = operator_of(equation)[0].factors.schur
    assert 0 in fallbacks and 1 not in fallbacks
    assert_solved(equation, method)


def test_strongly_non_normal_modes_fall_back_to_schur():
    T = np.diag(-np.arange(1.0, 7)) + 8 * np.eye(6, k=1)
    equation = planted([rotated(T), rotated(T) - np.eye(6), -3 * np.eye(6)])
    assert set(operator_of(equation)[0].factors.schur) == {0, 1}
    assert_solved(equation)


@pytest.mark.parametrize("above", [0, 1, 100])
def test_the_closed_form_needs_no_eigenvectors(above):
    assert_solved(planted([jordan(2, above)] * 3))


def test_symmetry_must_be_exact():
    A = np.array(examples.random_symmetric(6).A)
    for slip in (0, 1e-3):
        A[0, 0, 1] += slip
        assert_solved(planted(A, RATES[:2, :2]))


def test_equal_modes_are_factored_once(monkeypatch):
    factored, diagonalise = [], eigenbasis._diagonalise
    monkeypatch.setattr(eigenbasis, "_diagonalise", lambda A: factored.extend(A) or diagonalise(A))
    first, second, _ = oracle.random_system(0, 4, 3).A - np.eye(4)
    for modes, count in [
        ([first] * 3, 1),
        ([first, second, first], 2),
        ([first, second, first + 1e-12], 3),
    ]:
        factored.clear()
        assert_solved(planted(modes))
        assert len(factored) == count


@pytest.mark.parametrize("spoiled", [None, "A", "Y", "x0"])
def test_blocks_are_used_only_while_nothing_links_them(spoiled):
    carts = examples.networked_carts(3, 1, feedback=1).observability_equation()
    parts = {"A": np.array(carts.A), "Y": np.array(carts.Y), "x0": np.zeros(carts.A.shape)}
    if spoiled:
        parts[spoiled][-1, [0, 5], [5, 0]] = 0.01
    equation = core.CoupledLyapunov(parts["A"], carts.gamma, parts["Y"])
    assert operator_of(equation)[0].shape[1] == (1 if spoiled == "A" else 3)
    result = core.solve(equation, x0=parts["x0"])
    assert result.history.residual[0] == pytest.approx(
        oracle.residual(equation, parts["x0"]), rel=1e-12
    )
    assert oracle.distance(result.X, oracle.solution(equation)) < 1e-8


def test_large_blocks_in_any_order_of_states():
    modes = [block_diag(jordan(3), block) for block in oracle.random_system(0, 3, 3).A]
    order = [3, 0, 4, 1, 2, 5]
    equation = core.CoupledLyapunov(
        np.array(modes)[:, order][:, :, order] - np.eye(6), RATES, np.eye(6)
    )
    assert operator_of(equation)[0].shape == (3, 2, 3, 3)
    assert oracle.distance(core.solve(equation).X, oracle.solution(equation)) < 1e-9


def test_the_format_of_gamma_follows_its_density():
    carts = examples.networked_carts(3, 3).observability_equation()
    as_dense = core.CoupledLyapunov(carts.A, carts.gamma.toarray(), carts.Y)
    assert sparse.issparse(operator_of(as_dense)[0].gamma)
    assert np.allclose(core.solve(as_dense).X, core.solve(carts).X)
    full = core.CoupledLyapunov(-60, sparse.csr_array(np.ones((50, 50))), 1)
    assert not sparse.issparse(operator_of(full)[0].gamma)
    assert np.allclose(core.solve(full).X, 1 / 70)


@pytest.mark.parametrize("rate", [1, 1e3], ids=["kept", "abandoned"])
def test_single_precision_costs_no_accuracy(rate):
    equation = planted(examples.random_nonsymmetric(64, 3).A, rate * RATES)
    assert operator_of(equation)[0].factors.single_precision_error < 1e-3
    assert_solved(equation)


def test_a_line_search_costs_one_application():
    for method in (
        core.SteepestDescent(initial_step=1e6),
        core.ConjugateGradient(exact_steps=False),
    ):
        history = core.solve(examples.known_solution(), method, max_iterations=10).history
        assert np.diff(history.applications)[1:].tolist() == [2] * 9  # the other is the gradient


@pytest.mark.parametrize(
    "build",
    [
        lambda: examples.networked_carts(10, 4).observability_equation(),
        lambda: examples.random_nonsymmetric(100, 10),
    ],
    ids=["20000 modes", "dense"],
)
def test_memory_stays_within_twenty_solutions(build):
    equation = build()
    tracemalloc.start()
    result = core.solve(equation)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert oracle.residual(equation, result.X) <= 1e-10
    assert peak < 20 * result.X.nbytes
