"""Each fast path is taken where it applies, and gives way where it does not."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag
from threadpoolctl import threadpool_info, threadpool_limits

import core
from core import examples
from core._analysis.iteration import spectral_radius
from core._analysis.problem_operator import operator_of
from core._operators import sparse_rows
from core._operators.modes import eigenbasis
from tests import oracle
from tests.rounding import each_rounding, forward_error, rerounded

RATES = np.array([[-1, 1, 0], [0, -2, 2], [0.5, 0, -0.5]])
RING = np.roll(np.eye(40), 7, axis=1) - np.eye(40)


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


@each_rounding
@pytest.mark.parametrize("above", [0, 1, 100])
def test_the_closed_form_needs_no_eigenvectors(above, rounding):
    equation = rerounded(planted([jordan(2, above)] * 3), rounding)
    result = core.solve(equation, tol=1e-13)
    assert oracle.residual(equation, result.X) < 2e-13
    assert oracle.distance(result.X, equation.solution) < forward_error(equation, 2e-13)


def test_symmetry_must_be_exact():
    A = np.array(examples.random_symmetric(6).A)
    for slip in (0, 1e-3):
        A[0, 0, 1] += slip
        assert_solved(planted(A, RATES[:2, :2]))


def test_equal_modes_are_factored_once(monkeypatch):
    factored, diagonalise = [], eigenbasis.diagonalised
    monkeypatch.setattr(eigenbasis, "diagonalised", lambda A: factored.extend(A) or diagonalise(A))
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


@pytest.mark.parametrize("rate", [0.1, 1, 300], ids=["eigenbasis", "series", "abandoned"])
def test_single_precision_costs_no_accuracy(rate):
    equation = planted(examples.random_nonsymmetric(64, 3).A, 3 * rate * RATES)
    operator = operator_of(equation)[0]
    assert bool(operator.series) == (rate >= 1)
    assert operator.factors.single_precision_error < 1e-3
    assert_solved(equation)


@pytest.mark.parametrize("gamma", [4 * RATES, 4 * RING], ids=["dense", "sparse"])
def test_the_series_gives_the_iterates_of_exact_sweeps(gamma):
    equation = planted(examples.random_nonsymmetric(64, len(gamma)).A, gamma)
    assert operator_of(equation)[0].series
    quick, exact = (
        core.solve(equation, core.Krylov(mixed_precision=mixed), max_iterations=1).X
        for mixed in (True, False)
    )
    assert oracle.distance(quick, exact) < 1e-4


@pytest.mark.parametrize("stray", [0.7, 1.0, 3.0, 3.5], ids=["slow", "singular", "growing", "pole"])
def test_one_stray_eigenvalue_turns_the_series_down(stray):
    A = np.array(examples.random_nonsymmetric(64, 3).A) / 2
    A[1] = rotated(np.diag([stray, *[-2.0] * 63]) + 0.1 * np.eye(64, k=1))
    equation = planted(A, 2 * (np.roll(np.eye(3), 1, axis=1) - np.eye(3)))
    assert operator_of(equation)[0].series is None
    assert_solved(equation)


def test_the_series_needs_no_eigenvectors():
    equation = planted([jordan(64, above) - np.eye(64) for above in (0.5, 0.6, 0.7)])
    assert operator_of(equation)[0].series
    assert_solved(equation)
    assert core.stability(equation).verdict == "stable"


@pytest.mark.parametrize("build", [examples.random_symmetric, examples.random_nonsymmetric])
@pytest.mark.parametrize("mixed", [True, False])
def test_products_by_strips_lose_nothing(build, mixed):
    equation = build(301) if build is examples.random_symmetric else build(301, 2)
    result = core.solve(equation, core.Krylov(mixed_precision=mixed), tol=1e-12)
    assert oracle.residual(equation, result.X) == pytest.approx(result.residual, rel=0.05)
    assert result.residual <= 1e-12


@pytest.mark.parametrize("method", ["gauss-seidel", "jacobi"])
@pytest.mark.parametrize("share", [0, 0.1, 0.9], ids=["all alike", "a few odd", "most odd"])
def test_blocks_that_share_a_table_and_blocks_that_do_not(method, share):
    N, rng = 1000, np.random.default_rng(0)
    A = np.tile([[-1.0, 2], [-3, -2]], (N, 1, 1))
    A[rng.random(N) < share / 2, 0, 1] += 1e-7
    leaving = np.where(rng.random(N) < share / 2, 1 + 1e-7, 1)
    gamma = leaving[:, None] * (np.roll(np.eye(N), N // 2, axis=1) - np.eye(N))
    equation = planted(A, gamma)
    first = core.solve(equation, method, max_iterations=1).X[: N // 2]
    for mode, X in enumerate(first):  # neither scheme has a new neighbour for these yet
        M = A[mode] + gamma[mode, mode] / 2 * np.eye(2)
        assert abs(M @ X + X @ M.T + equation.Y[mode]).max() < 1e-12
    assert_solved(equation, method)


@pytest.mark.parametrize("method", ["krylov", "gauss-seidel", "jacobi"])
def test_sparse_products_do_without_scipys_private_routines(monkeypatch, method):
    equation = examples.networked_carts(3, 3, feedback=1).observability_equation()
    assert sparse_rows.sparse_kernels(), "SciPy has changed: the sweeps still work, but are slower"
    quick = core.solve(equation, method, max_iterations=3).history.residual
    monkeypatch.setattr(sparse_rows, "sparse_kernels", lambda: None)
    assert core.solve(equation, method, max_iterations=3).history.residual == pytest.approx(quick)


@pytest.mark.parametrize("gauss_seidel", [False, True])
def test_the_radius_of_equal_modes_follows_from_their_slowest_eigenvalue(gauss_seidel):
    equation = planted([oracle.random_system(0, 4, 3).A[0] - np.eye(4)] * 3)
    M, K = oracle.splitting(equation, gauss_seidel)
    radius = spectral_radius(operator_of(equation)[0], gauss_seidel=gauss_seidel)
    assert radius == pytest.approx(abs(np.linalg.eigvals(np.linalg.solve(M, K))).max())


def test_blas_gets_its_threads_back_even_from_a_solve_that_fails():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    during = []
    with threadpool_limits(2, user_api="blas"):
        before = threads()
        with pytest.raises(ZeroDivisionError):
            core.solve(
                examples.random_symmetric(64), callback=lambda _: during.append(threads()) or 1 / 0
            )
        assert (during, threads()) == ([{1}], before)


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
