"""Sparse modes, beside Kronecker solves on small meshes and reference values on large ones."""

import pickle
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import core
from benchmarks.meshes import on_a_square
from core._lowrank.inertia import repair
from tests import oracle


def random_system(seed, n=16, N=2, with_mass=False, abscissa=None):
    """Nonsymmetric modes on a line, moved so as to have that abscissa."""
    rng = np.random.default_rng(seed)

    def band(*means):
        rows = [
            mean + rng.uniform(-0.3, 0.3, n - abs(at))
            for at, mean in zip((-1, 0, 1), means, strict=True)
        ]
        return sparse.diags_array(rows, offsets=[-1, 0, 1])

    units = sparse.diags_array(10 ** rng.uniform(-1, 1, n) if with_mass else np.ones(n))
    E = units @ (band(0.5, 2, 0.5) + band(0.5, 2, 0.5).T).tocsr() @ units if with_mass else None
    E = None if E is None else (E + E.T) / 2
    A = [units @ (3 * band(1, -2.5, 1)) @ units for _ in range(N)]
    rates = rng.uniform(0.1, 3, (N, N))
    rates -= np.diag(rates.sum(axis=1))
    B, C = rng.normal(size=(N, n, 2)), rng.normal(size=(N, 1, n))
    system = core.SparseJumpSystem(A, rates, B, C, rng.dirichlet(np.ones(N)), E=E)
    if abscissa is None:
        return system
    shift = (abscissa - leading(system.to_dense())) / 2
    return replace(system, A=[mode + shift * (units if E is None else E) for mode in A])


def leading(dense):
    if dense.n > 20:  # where the Kronecker matrix would take minutes
        return core.stability(dense).abscissa
    return np.linalg.eigvals(oracle.kronecker(dense.A.mT, dense.rates)).real.max()


def residual(equation, X):
    A, Y = equation.A, equation.Y
    return np.linalg.norm(A @ X + X @ A.mT + np.tensordot(equation.gamma, X, 1) + Y)


@pytest.mark.parametrize("with_mass", [False, True])
@pytest.mark.parametrize("kind", ["observability", "controllability"])
def test_gramians_and_norms_are_those_of_the_dense_system(kind, with_mass):
    system = random_system(1, 60, 3, with_mass, None)
    expected = core.gramian(system.to_dense(), kind)
    found = core.gramian(system, kind).to_dense()
    assert np.linalg.norm(found - expected) < 1e-7 * np.linalg.norm(expected)
    assert core.h2_norm(system, kind) == pytest.approx(core.h2_norm(system.to_dense()), rel=1e-6)


@pytest.mark.parametrize("with_mass", [False, True])
@pytest.mark.parametrize("steps", [0, 2, 200])
def test_the_residual_is_the_true_one_however_the_solve_ends(with_mass, steps):
    system = random_system(2, 150, with_mass=with_mass)
    result = core.solve(system.observability_equation(), tol=1e-6, max_iterations=steps)
    equation = system.to_dense().observability_equation()  # whose residual E does not change
    expected = residual(equation, result.X.to_dense()) / np.linalg.norm(equation.Y)
    assert result.residual == pytest.approx(expected, rel=1e-4, abs=1e-11)
    assert result.converged == (steps == 200) and result.history.residual[0] == 1


def test_callbacks_and_cancellation():
    equation, rows = on_a_square("fan", 20, 20).controllability_equation(), []
    result = core.solve(equation, callback=lambda row: rows.append(row) or len(rows) == 3)
    assert (result.status, result.iterations, len(result.history)) == ("cancelled", 2, 3)
    with core.cancellable(lambda: True):
        assert core.solve(equation).status == "cancelled"
        with pytest.raises(core.Cancelled):
            core.h2_norm(equation.system)


@pytest.mark.parametrize("seed", range(12))
def test_the_certificate_holds_on_the_dense_matrices(seed):
    abscissa = (-1) ** seed * 10.0 ** -(1 + seed % 3)
    system = random_system(seed, N=1 + seed % 3, with_mass=seed % 4 > 1, abscissa=abscissa)
    report, dense = core.stability(system), system.to_dense()
    assert report.verdict == ("stable" if abscissa < 0 else "unstable")
    X = report.certificate.X.to_dense() + (
        np.eye(system.n) if system.E is None else system.E.toarray()
    )
    image = dense.A.mT @ X + X @ dense.A + np.tensordot(dense.rates, X, 1)
    assert np.linalg.eigvalsh(image - report.certificate.shift * X).max() < 0
    assert (np.linalg.eigvalsh(X).min() > 0) == (abscissa < 0)
    assert report.abscissa == pytest.approx(abscissa, abs=1e-6)
    assert report.bracket[0] <= abscissa <= report.bracket[1] < report.bracket[0] + 0.1


@pytest.mark.parametrize("seed", range(6))
def test_a_repair_makes_the_matrix_definite(seed):
    K = -random_system(seed, 80).A[0]
    K = K + K.T - (1 + seed) * sparse.eye_array(80)
    P, error = repair(K)
    assert P.shape[1] == (np.linalg.eigvalsh(K.toarray()) < 0).sum()
    assert np.linalg.eigvalsh(K + P @ P.T).min() > -error > -1e-6


@pytest.mark.parametrize(
    ("name", "rate", "norm", "abscissa"),
    [
        ("fan", 0.2, 1.163706013e-3, -24.87067122),
        ("fan", 2e4, 9.666652927e-4, -39.19899602),
        ("rev", 20, 1.381901820e-3, -57.04916815),
        ("hot", 100, 3.848563142e-3, -9.932823038),
        ("hot", 20, None, 2.658037536),
    ],
)
def test_reference_values_at_ten_thousand_states(name, rate, norm, abscissa):
    """They come from diagonalising one direction of the mesh."""
    system = (
        core.examples.cooled_plate(100, rate) if name == "hot" else on_a_square(name, 100, rate)
    )
    tracemalloc.start()
    analysis = core.Analysis(system)
    assert analysis.report.abscissa == pytest.approx(abscissa, rel=1e-6)
    assert bool(analysis.report) == bool(norm)
    assert not norm or analysis.h2_norm() == pytest.approx(norm, rel=1e-6)
    assert tracemalloc.get_traced_memory()[1] < 8 * system.n**2 / 4
    tracemalloc.stop()


def test_a_converged_solve_is_no_proof():
    system = on_a_square("hot", 20, 1)
    odd = replace(system, B=np.kron(np.ones(20), np.linspace(-1, 1, 20)))
    assert core.solve(odd.controllability_equation(), tol=1e-6).converged
    with pytest.raises(core.NotStableError):
        core.h2_norm(odd)


def test_a_growing_spot_that_the_first_vectors_miss():
    decays = -np.linspace(1, 1000, 3000)
    decays[2500] = 0.5
    report = core.stability(core.SparseJumpSystem(sparse.diags_array(decays), 0))
    assert (report.verdict, report.abscissa) == ("unstable", pytest.approx(1))


def test_an_insulated_rod_is_marginal():
    middle = np.r_[-1.0, np.full(38, -2.0), -1.0]
    rod = sparse.diags_array([1.0, middle, 1.0], offsets=[-1, 0, 1], shape=(40, 40))
    assert (
        core.stability(core.SparseJumpSystem([rod, 2 * rod], [[-1, 1], [1, -1]])).verdict
        == "marginal"
    )


def test_a_lightly_damped_structure_is_given_up_early():
    chain = core.examples.failing_damper(400)
    system = core.SparseJumpSystem(chain.A, chain.rates, chain.B, chain.C)
    report, result = core.stability(system), core.solve(system.controllability_equation())
    assert report.verdict == "undecided" and "vibrating" in report.reason
    assert result.status == "stalled" and "low rank" in result.message and result.X.rank < 400


@pytest.mark.parametrize("with_mass", [False, True])
def test_the_regulator_is_the_dense_one(with_mass):
    system = random_system(3, 50, with_mass=with_mass, abscissa=0.05)
    dense = system.to_dense()
    found, expected = core.lqr(system, R=2), core.lqr(dense, dense.C.mT @ dense.C, 2)
    assert not core.stability(system)
    np.testing.assert_allclose(found.K, expected.K, atol=1e-6 * abs(expected.K).max())
    np.testing.assert_allclose(
        found.closed_loop.to_dense().A, dense.A - dense.B @ found.K, atol=1e-8
    )
    assert core.h2_norm(found.closed_loop) == pytest.approx(
        core.h2_norm(expected.closed_loop), 1e-5
    )
    again = core.lqr(system, dense.C.mT @ dense.C, 2)
    np.testing.assert_allclose(again.K, expected.K, atol=1e-6 * abs(expected.K).max())


def test_the_regulator_holds_a_motion_that_its_cost_cannot_see():
    system = core.examples.cooled_plate(12, 5)
    system = replace(system, C=np.kron(np.ones(12), np.linspace(-1, 1, 12)))
    assert core.stability(core.lqr(system).closed_loop.to_dense())
    with pytest.raises(core.ConvergenceError, match="does not prove"):
        core.lqr(replace(system, control=system.C.mT))


def test_sweeps():
    plate = partial(core.examples.cooled_plate, 6)
    expected = core.critical_values(lambda rate: plate(rate).to_dense(), 1, 100, samples=4)
    assert core.critical_values(plate, 1, 100, samples=4) == pytest.approx(expected, rel=1e-6)
    norms = core.sweep(plate, [1, 100], quantity="h2_norm")
    assert norms == pytest.approx([np.inf, core.h2_norm(plate(100).to_dense())], rel=1e-6)
    assert pickle.loads(pickle.dumps(plate(3))).rates[0, 1] == 3


@pytest.mark.parametrize(
    "name", ["spectrum", "hinf_norm", "lqe", "lyapunov_exponent", "simulate", "singular_values"]
)
def test_other_functions_refuse_by_name(name):
    with pytest.raises(core.InputError, match=f"{name} needs dense.*to_dense"):
        getattr(core, name)(core.examples.cooled_plate(5))


def test_so_does_closing_a_loop():
    with pytest.raises(core.InputError, match=r"with_feedback needs dense.*to_dense"):
        core.examples.cooled_plate(5).with_feedback(np.ones((1, 25)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"E": [[1, 1], [1, 1]]}, "singular"),
        ({"E": [[1, 0], [0, 0]]}, "definite"),
        ({"E": [[1, 2], [2, 1]]}, "indefinite"),
        ({"E": [[2, 1], [0, 2]]}, "symmetric"),
        ({"E": np.eye(3)}, "2×2"),
        ({"A": [sparse.eye_array(2)] * 3}, "3 modes"),
        ({"A": [sparse.eye_array(2), sparse.eye_array(3)]}, "same size"),
        ({"A": sparse.eye_array(2) * np.nan}, "finite"),
        ({"A": sparse.eye_array(10**5), "B": sparse.eye_array(10**5)}, "thin"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(core.InputError, match=words):
        core.SparseJumpSystem(**{"A": sparse.eye_array(2), "rates": np.zeros((2, 2))} | changes)


def test_inputs_may_differ_in_width():
    system = core.SparseJumpSystem(
        -sparse.eye_array(3), np.zeros((2, 2)), [np.ones((3, 1)), np.eye(3)], np.eye(3)
    )
    assert core.h2_norm(system) == pytest.approx(np.sqrt(3 / 2))


def test_memory_is_checked_before_it_is_taken():
    rng = np.random.default_rng(0)
    tangle = sparse.random_array((50_000, 50_000), density=1e-4, rng=rng)
    system = core.SparseJumpSystem(tangle - 9 * sparse.eye_array(50_000), 0)
    with core.memory_limit(2), pytest.raises(core.ConvergenceError, match="limit of 2 GB"):
        core.stability(system)
